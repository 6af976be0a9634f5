"""The optimum of `siting` without its one large LP.

For a few sites, Benders cuts on the days' costs find the best sizes, a lower bound, and prices that prove it. If
no other bus could pay for a store at those prices, the bound holds for all of them. Otherwise the most promising
join the sites, and the cuts begin again.

Neighbouring buses often have nearly the same prices, and cuts need many passes to split a store among them, for no
gain. So only one of them joins at a time. The cuts also take the capital to be cheaper by a small *margin*, which
uses up part of the gap. Their bound still holds, and at their prices a bus that only ties with a site does not pay.
"""

import time
from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from windstore.errors import NoOptimumError
from windstore.methods.benders import FEW_SCENARIOS, Bounds, Cuts, TrustRegion
from windstore.methods.siting.dispatch import Dispatcher, NetworkDispatch
from windstore.methods.siting.problem import SitingProblem
from windstore.methods.siting.rents import rents
from windstore.runtime.arrays import Vector

NAME = "decomposition by days (highs)"
_MOST_ROUNDS, _SITES_AT_ONCE = 1000, 4
_ROUGH = 0.03  # of the saving: the gap at which to look for more sites
_TINY_SHARES = (0.05, 1e-2, 1e-3, 1e-4)  # of all the power: a smaller store is dropped if the gap allows it
_PAYS = 1 + 1e-6
_ALIKE = 0.1  # two buses' prices are alike if their difference varies by less than this share of what one does
_MOST_MARGIN = 2e-3


class Plan(NamedTuple):
    """The sites with their power and capacity, the days as they then run, a lower bound, and prices that prove it."""

    sites: np.ndarray
    sizes: Vector
    days: NetworkDispatch
    lower_bound: float
    prices: Vector

    def cost(self, problem: SitingProblem) -> float:
        return float((self.sizes @ problem.costs).sum() + problem.probability @ self.days.cost)


def best_plan(dispatcher: Dispatcher, without: NetworkDispatch, gap: float, time_limit: float | None) -> Plan:
    problem, deadline = dispatcher.problem, time.monotonic() + (time_limit or np.inf)
    base = float(problem.probability @ without.cost)
    plan, search = Plan(np.zeros(0, dtype=int), np.zeros((0, 2)), without, base, without.prices), None

    def allowed(cost: float) -> float:
        return max(gap, 1e-9) * max(1.0, abs(cost))

    while True:
        if len(joining := _promising(problem, plan)):
            sites, sizes = np.r_[plan.sites, joining], np.r_[plan.sizes, np.zeros((len(joining), 2))]
            search = _SizeSearch(dispatcher, sites, sizes, deadline)
            plan = search.prove(lambda cost: max(allowed(cost), _ROUGH * (base - cost)))
        elif search is None or plan.cost(problem) - plan.lower_bound <= allowed(plan.cost(problem)):
            return _without_tiny_stores(dispatcher, plan, allowed(plan.cost(problem)), deadline)
        else:
            plan = search.prove(lambda cost: allowed(cost) / 3)


def _without_tiny_stores(dispatcher: Dispatcher, plan: Plan, allowed: float, deadline: float) -> Plan:
    """Cuts leave tiny stores at buses that nearly pay. Drop them, if the others can then stay within the gap."""
    good_enough, kept_before = plan.lower_bound + allowed, np.zeros(0, dtype=bool)
    for share in _TINY_SHARES:
        kept = plan.sizes[:, 0] > share * plan.sizes[:, 0].sum()
        if kept.all():
            break
        if np.array_equal(kept, kept_before):
            continue
        search, kept_before = _SizeSearch(dispatcher, plan.sites[kept], plan.sizes[kept], deadline), kept
        with suppress(NoOptimumError):  # the plan is already good, so running out of time here is no failure
            search.close_gap(lambda found: allowed / 10 if found.lower <= good_enough < found.upper else np.inf)
        if search.best.cost(dispatcher.problem) <= good_enough:
            return search.best._replace(lower_bound=plan.lower_bound, prices=plan.prices)
    return plan


def _promising(problem: SitingProblem, plan: Plan) -> list[int]:
    """The best few buses at which a store would pay, one for each pattern of prices."""
    found = rents(problem, plan.prices, np.setdiff1d(problem.candidates, plan.sites), _PAYS)
    paying = {rent: bus for bus, rent in sorted(found.items(), reverse=True) if rent.bound > _PAYS}
    is_capped, chosen = problem.site_power_max < np.inf, list[int]()  # a cap may call for several alike
    for bus in (paying[rent] for rent in sorted(paying, reverse=True)):
        if is_capped or not any(_are_alike(plan.prices[..., bus], plan.prices[..., other]) for other in chosen):
            chosen.append(bus)
    return chosen[:_SITES_AT_ONCE]


def _are_alike(prices: Vector, others: Vector) -> bool:
    """By day and period. A store earns only from changes within a day."""
    return bool((prices - others).std(axis=1).sum() <= _ALIKE * prices.std(axis=1).sum())


class _SizeSearch:
    """For the best sizes at some sites. The days form a few groups, which are the master problem's scenarios."""

    def __init__(self, dispatcher: Dispatcher, sites: np.ndarray, sizes: Vector, deadline: float) -> None:
        problem = self.problem = dispatcher.problem
        self.dispatcher, self.sites, self.deadline = dispatcher, sites, deadline
        self.group = np.arange(len(problem.probability)) % FEW_SCENARIOS
        self.in_groups = problem.probability * (self.group == np.unique(self.group)[:, None])
        self.prices: list[Vector] = []
        self.capital, self.margin = np.tile(problem.costs, len(sites)), _MOST_MARGIN
        # No store can use more power than the whole system has, nor hold more than a day of that.
        power = problem.generation + problem.wind.sum(axis=2).max() + np.abs(problem.demand).sum(axis=2).max()
        hours = problem.step_hours * problem.demand.shape[1]
        self.region = TrustRegion(
            Cuts(self.capital),
            weights=np.ones(len(self.in_groups)),
            least=np.zeros(sizes.size),
            most=np.tile([min(problem.site_power_max, 100 * power), 100 * power * hours], len(sites)),
            try_size=self._try,
            reach=lambda _: 0.001 * power * np.tile([1, hours / 6], len(sites)),
        )
        self._try(sizes.ravel())

    def prove(self, allowed: Callable[[float], float]) -> Plan:
        """Close the gap to what is `allowed` at a cost, with a margin that adds about as much again.

        The margin never grows, so that repeated calls end within both.
        """
        cuts = self.region.cuts
        sizes, cost = cuts.best(self.region.weights)
        self.margin = min(self.margin, allowed(cost) / max(float(self.capital @ sizes), 1e-9))
        cuts.capital = (1 - self.margin) * self.capital
        return self.close_gap(lambda bounds: allowed(bounds.upper))

    def close_gap(self, allowed: Callable[[Bounds], float]) -> Plan:
        """Try sizes near the best until the gap is what is `allowed`."""
        region = self.region
        found, status = region.close_gap(allowed, _MOST_ROUNDS, self.deadline)
        if status == "time_limit":
            cost = self.best.cost(self.problem)
            message = f"The decomposition reached its time limit. The best cost found was {cost:,.2f}."
            raise NoOptimumError(message, status)
        if status == "stalled":
            raise NoOptimumError("The decomposition stalled. Ask for a larger --gap.")
        # The master's duals mix the cuts into the bound, and so mix their prices into those that prove it.
        mix = region.cuts.solve_master(region.weights, region.least, region.most).multipliers[:, self.group, None, None]
        prices = sum(weight * prices for weight, prices in zip(mix, self.prices, strict=True))
        return self.best._replace(lower_bound=found.lower, prices=np.asarray(prices))

    def _try(self, sizes: Vector, _gap: float = np.inf) -> float:
        by_site = sizes.reshape(-1, 2)
        buses = "1 bus" if len(self.sites) == 1 else f"{len(self.sites)} buses"
        stage = f"Trying sizes at {buses}, cut {len(self.prices) + 1}"
        days = self.dispatcher.run(self.sites, by_site, stage)
        self.region.cuts.add_trial(sizes, self.in_groups @ days.cost, self.in_groups @ days.slopes)
        trial = Plan(self.sites, by_site, days, -np.inf, days.prices)
        if not self.prices or trial.cost(self.problem) < self.best.cost(self.problem):
            self.best: Plan = trial
        self.prices.append(days.prices)
        return float(self.region.cuts.capital @ sizes + self.problem.probability @ days.cost)
