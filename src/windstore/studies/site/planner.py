"""The best stores for all the days, or for a few that stand for them."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np
import pyomo.environ as pyo

from windstore.data import Data, load_instance
from windstore.data.components import as_array
from windstore.errors import NoOptimumError
from windstore.methods.siting import decomposition
from windstore.methods.siting.decomposition import Plan, best_plan
from windstore.methods.siting.dispatch import Dispatcher, NetworkDispatch
from windstore.methods.siting.problem import SitingProblem
from windstore.methods.solving import solve_with
from windstore.runtime.arrays import Vector
from windstore.runtime.progress import announce
from windstore.scenario_tools import Reduction
from windstore.solvers.program import Settings, remark_on_gap
from windstore.solvers.solve import Solution
from windstore.studies.site.clusters import choose_days

BUILT_MW = 1e-5
_USUAL_GAP = 1e-6
_SMALL = 500  # days × periods × buses, up to which the one LP is quickest
_MARGINS = (0, 1e-7, 1e-5)
_BY_DAY = ("probability", "demand", "wind")


class Planned(NamedTuple):
    """`kept` is None if the stores were chosen on all the days."""

    plan: Plan
    method: str
    notes: list[str]
    kept: Reduction | None = None


class Planner:
    """`parameters` are the data with the changes made."""

    def __init__(self, data: Data, changes: Mapping[str, object], parameters: pyo.Block, settings: Settings) -> None:
        self.data, self.changes, self.parameters, self.settings = data, changes, parameters, settings
        self.problem = SitingProblem.of(parameters)
        self.dispatcher = Dispatcher(self.problem)
        self.without = self.dispatcher.without_stores()

    def optimum(self) -> Planned:
        return self._solve(self.dispatcher, self.without, partial(load_instance, "siting", self.data, **self.changes))

    def on_clusters(self, count: int, by: str, keep_peaks: int) -> Planned:
        """Choose the stores on `count` days, and then dispatch every day with them."""
        problem = self.problem
        if count == len(problem.probability):
            return self.optimum()
        kept = choose_days(self.dispatcher, self.without, lambda days: self._on(days).plan, count, by, keep_peaks)
        few, method, notes, _ = self._on(kept)
        days = self.dispatcher.run(few.sites, few.sizes, "Dispatching all the days") if len(few.sites) else self.without
        plan = Plan(few.sites, few.sizes, days, -np.inf, days.prices)
        notes.append(
            f"The stores were chosen on {count} days, picked by {by}, and every figure is for all "
            f"{len(problem.probability):,}. Other stores may save more, "
            "and a bus whose cost need not fall would pay for one."
        )
        base = float(problem.probability @ self.without.cost)
        if plan.cost(problem) - base > 1e-8 * abs(base):
            notes.append("The days kept mislead: building nothing costs less. Keep more days, or leave out --clusters.")
        return Planned(plan, method, notes, kept)

    def _on(self, kept: Reduction) -> Planned:
        rows, whole = kept.representatives, self.problem
        announce(f"Siting on {len(rows)} days")
        few = replace(whole, probability=kept.weights, demand=whole.demand[rows], wind=whole.wind[rows])
        without = NetworkDispatch(*(by_day[rows] for by_day in self.without))
        return self._solve(Dispatcher(few), without, partial(self._instance_of, few, rows))

    def _instance_of(self, few: SitingProblem, rows: np.ndarray) -> pyo.ConcreteModel:
        changes = {name: value for name, value in self.changes.items() if name.split("[")[0] not in _BY_DAY}
        changes["SCENARIOS"] = [self.parameters.SCENARIOS.at(row + 1) for row in rows.tolist()]
        return load_instance("siting", self.data, **changes, **{name: getattr(few, name) for name in _BY_DAY})

    def _solve(
        self, dispatcher: Dispatcher, without: NetworkDispatch, instance: Callable[[], pyo.ConcreteModel]
    ) -> Planned:
        settings = self.settings
        is_large = self.parameters.most_sites.value == np.inf and dispatcher.problem.demand.size > _SMALL
        if settings.solver is None and is_large and not np.isnan(without.cost).any():
            gap = _USUAL_GAP if settings.gap is None else settings.gap
            return Planned(best_plan(dispatcher, without, gap, settings.time_limit), decomposition.NAME, [])
        plan, solution = _by_model(instance(), dispatcher, settings)
        return Planned(plan, solution.solver, list(remark_on_gap(solution.problem_class, settings)))


def _by_model(m: pyo.ConcreteModel, dispatcher: Dispatcher, settings: Settings) -> tuple[Plan, Solution]:
    problem, solution = dispatcher.problem, solve_with(m, settings)
    sizes = np.c_[as_array(m.power_rating), as_array(m.energy_capacity)]
    built = sizes[:, 0] > BUILT_MW
    days = _dispatch_with(dispatcher, problem.candidates[built], sizes[built])
    prices = days.prices
    if solution.has_duals:  # unlike those of the days alone, these are prices at which the stores just pay
        duals = np.array(list(solution.dual(m.balance).values())).reshape(prices.shape)
        weights = problem.step_hours * problem.probability[:, None, None]
        prices = np.divide(duals, weights, out=prices.copy(), where=weights > 0)
    lower = solution.objective if solution.bound is None else solution.bound
    return Plan(problem.candidates[built], sizes[built], days, lower, prices), solution


def _dispatch_with(dispatcher: Dispatcher, sites: np.ndarray, sizes: Vector) -> NetworkDispatch:
    """A store that a day needs is only just large enough, and a solver's tolerance may leave it a trace short."""
    for margin in _MARGINS:
        try:
            return dispatcher.run(sites, sizes * (1 + margin) + margin, "Dispatching with the stores")
        except NoOptimumError as error:
            if error.status != "infeasible":
                raise
    raise NoOptimumError("The sizes found are too inexact to meet every day. Try another --solver.")
