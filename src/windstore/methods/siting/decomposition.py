"""The optimum of `siting` without its one large LP.

For a few sites, cutting planes on the days' costs find the best sizes, a lower bound, and prices that prove it. If
no other bus could pay for a store at those prices, the bound holds for all of them. Otherwise the most promising
join the sites, and the cuts begin again.
"""

import time
from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from windstore.errors import NoOptimumError
from windstore.methods.siting.dispatch import Dispatched, Dispatcher
from windstore.methods.siting.rents import rents
from windstore.methods.siting.system import System
from windstore.runtime.arrays import Vector
from windstore.solvers import highs
from windstore.solvers.program import Program, Settings

NAME = "decomposition by days (highs)"
_MOST_CUTS, _MOST_GROUPS, _SITES_AT_ONCE = 1000, 30, 4
_ROUGH = 0.03  # of the saving: the gap at which to look for more sites
_CRUMBS = (1e-2, 1e-3, 1e-4)  # of all the power that is built
_PAYS = 1 + 1e-6


class Plan(NamedTuple):
    """The sites with their power and capacity, the days as they then run, a lower bound, and prices that prove it."""

    sites: np.ndarray
    sizes: Vector
    days: Dispatched
    lower_bound: float
    prices: Vector

    def cost(self, system: System) -> float:
        return float((self.sizes @ system.costs).sum() + system.probability @ self.days.cost)


def best_plan(dispatcher: Dispatcher, without: Dispatched, gap: float, time_limit: float | None) -> Plan:
    system, deadline = dispatcher.system, time.monotonic() + (time_limit or np.inf)
    base = float(system.probability @ without.cost)
    plan, cuts = Plan(np.zeros(0, dtype=int), np.zeros((0, 2)), without, base, without.prices), None

    def allowed(cost: float) -> float:
        return max(gap, 1e-9) * max(1.0, abs(cost))

    while True:
        if len(joining := _promising(system, plan)):
            sites, sizes = np.r_[plan.sites, joining], np.r_[plan.sizes, np.zeros((len(joining), 2))]
            cuts = _Cuts(dispatcher, sites, sizes, deadline)
            plan = cuts.close(lambda cost: max(allowed(cost), _ROUGH * (base - cost)))
        elif cuts is None or plan.cost(system) - plan.lower_bound <= allowed(plan.cost(system)):
            return _without_crumbs(dispatcher, plan, allowed(plan.cost(system)), deadline)
        else:
            plan = cuts.close(lambda cost: allowed(cost) / 3)


def _without_crumbs(dispatcher: Dispatcher, plan: Plan, allowed: float, deadline: float) -> Plan:
    """Cuts leave tiny stores at buses that nearly pay. Drop them, if the others can then stay within the gap."""
    system, kept_before = dispatcher.system, np.zeros(0, dtype=bool)
    for share in _CRUMBS:
        kept = plan.sizes[:, 0] > share * plan.sizes[:, 0].sum()
        if kept.all():
            break
        if np.array_equal(kept, kept_before):
            continue
        cuts, kept_before = _Cuts(dispatcher, plan.sites[kept], plan.sizes[kept], deadline), kept
        with suppress(NoOptimumError):  # the plan is already good, so running out of time here is no failure
            cuts.close(lambda cost: np.inf if cost <= plan.lower_bound + allowed else allowed / 10)
        if cuts.best.cost(system) <= plan.lower_bound + allowed:
            return plan._replace(sites=cuts.best.sites, sizes=cuts.best.sizes, days=cuts.best.days)
    return plan


def _promising(system: System, plan: Plan) -> list[int]:
    """The best few buses at which a store would pay, one for each pattern of prices."""
    found = rents(system, plan.prices, np.setdiff1d(system.candidates, plan.sites), _PAYS)
    paying = {rent: bus for bus, rent in sorted(found.items(), reverse=True) if rent.bound > _PAYS}
    return [paying[rent] for rent in sorted(paying, reverse=True)[:_SITES_AT_ONCE]]


class _Cuts:
    """Planes below the cost of each group of days, in the sizes of some sites."""

    def __init__(self, dispatcher: Dispatcher, sites: np.ndarray, sizes: Vector, deadline: float) -> None:
        system = self.system = dispatcher.system
        self.dispatcher, self.sites, self.deadline = dispatcher, sites, deadline
        self.group = np.arange(len(system.probability)) % _MOST_GROUPS
        self.weights = system.probability * (self.group == np.unique(self.group)[:, None])
        self.planes: list[Vector] = []
        self.prices: list[Vector] = []
        # No store can use more power than the whole system has, nor hold more than a day of that.
        power = system.power_max.sum() + system.wind.sum(axis=2).max() + np.abs(system.demand).sum(axis=2).max()
        hours = system.store.step_hours * system.demand.shape[1]
        self.largest = np.tile([min(system.site_power_max, 100 * power), 100 * power * hours], (len(sites), 1))
        self.reach = 0.003 * power * np.array([1, hours / 6])
        self.best = self._try(sizes)
        self.shift = self.weights @ self.best.days.cost

    def close(self, allowed: Callable[[float], float]) -> Plan:
        """Try sizes near the best until the gap is what is `allowed` at its cost."""
        for _ in range(_MOST_CUTS):
            cost = self.best.cost(self.system)
            lower, _, mix = self._lowest(0 * self.largest, self.largest)
            if cost - lower <= allowed(cost):
                prices = sum(
                    share[self.group, None, None] * prices for share, prices in zip(mix, self.prices, strict=True)
                )
                return self.best._replace(lower_bound=min(lower, cost), prices=np.asarray(prices))
            if time.monotonic() > self.deadline:
                raise NoOptimumError(
                    f"The decomposition reached its time limit. The best cost found was {cost:,.2f}.", "time_limit"
                )
            self._step(cost, min(allowed(cost), cost - lower) / 2)
        raise NoOptimumError("The decomposition stalled. Ask for a larger --gap.")

    def _step(self, cost: float, worthwhile: float) -> None:
        while True:
            near = (self.best.sizes - self.reach).clip(0), np.minimum(self.best.sizes + self.reach, self.largest)
            promised, sizes, _ = self._lowest(*near)
            if cost - promised >= worthwhile:
                break
            self.reach = 2 * self.reach
        trial = self._try(sizes)
        gained = (cost - trial.cost(self.system)) / (cost - promised)
        self.best = trial if gained > 0 else self.best
        self.reach = self.reach * (2 if gained > 0.6 else 0.6 if gained < 0 else 1)

    def _try(self, sizes: Vector) -> Plan:
        days = self.dispatcher.run(
            self.sites, sizes, f"Trying sizes at {len(self.sites)} buses, cut {len(self.planes) + 1}"
        )
        slopes = days.slopes.reshape(len(days.cost), -1)
        self.planes.append(self.weights @ np.c_[slopes, days.cost - slopes @ sizes.ravel()])
        self.prices.append(days.prices)
        return Plan(self.sites, sizes, days, -np.inf, days.prices)

    def _lowest(self, low: Vector, high: Vector) -> tuple[float, Vector, Vector]:
        """The least of capital plus the highest planes in a box, its sizes, and the weights of each group's planes."""
        planes, groups, tries = np.concatenate(self.planes), len(self.weights), len(self.planes)
        master = Program(
            cost=np.r_[np.tile(self.system.costs, len(self.sites)), np.ones(groups)],
            matrix=np.c_[-planes[:, :-1], np.tile(np.eye(groups), (tries, 1))],
            row_lower=planes[:, -1] - np.tile(self.shift, tries),
            row_upper=np.full(len(planes), np.inf),
            lower=np.r_[low.ravel(), np.full(groups, -np.inf)],
            upper=np.r_[high.ravel(), np.full(groups, np.inf)],
            offset=float(self.shift.sum()),
        )
        outcome = highs.solve(master, Settings(options={"presolve": "off"}))
        if outcome.x is None or outcome.objective is None or outcome.duals is None:
            raise NoOptimumError(f"The master problem of the decomposition failed: {outcome.detail}.")
        sizes = outcome.x[:-groups].reshape(-1, 2)
        return outcome.objective, np.where(sizes < 1e-7, 0, sizes), outcome.duals.reshape(tries, groups)
