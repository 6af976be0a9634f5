"""Each day's least cost with given stores. This is `siting`'s second stage, with the PTDF in place of its angles.

Only the buses with a store get its variables, and a line gets its limit in an hour only once that has been broken.
Shedding load takes a variable for each bus and period, most of the LP, so a day gets those only if it needs them.
"""

from contextlib import suppress
from dataclasses import replace
from functools import cache, partial
from typing import NamedTuple

import numpy as np
from scipy import sparse

from windstore.errors import NoOptimumError
from windstore.methods.line_limits import NetworkLP, WarmStart
from windstore.methods.siting.compiling import SUPPLIES, Part
from windstore.methods.siting.problem import SitingProblem
from windstore.runtime.arrays import Vector
from windstore.runtime.execution import run_all
from windstore.solvers.program import Optimum

_DAYS_IN_A_TASK = 15  # at new sites, each starts from the basis of the one before
_LINES_AT_ONCE = 4
_WITHOUT_SHEDDING = tuple(name for name in SUPPLIES if name != "unserved")


class NetworkDispatch(NamedTuple):
    """By day: the cost and its slope in each size of each site, and the prices by period and bus.

    `is_full` says by period and line whether the limit binds. The rest are MWh.
    """

    cost: Vector
    slopes: Vector
    prices: Vector
    is_full: np.ndarray
    spilt: Vector
    unserved: Vector
    burnt: Vector


class _Start(NamedTuple):
    """Where a day's last solve ended, in the LP with or without load shedding."""

    may_shed: bool
    basis: WarmStart


class _Task(NamedTuple):
    """Some days, with the limits that last bound on any of them, and the days that then shed load.

    There are `starts` only if the sites are those of the last pass.
    """

    problem: SitingProblem
    was_full: np.ndarray
    has_shed: np.ndarray
    starts: list[_Start]


class Dispatcher:
    """Dispatches all the days, and starts each pass from what the last one found."""

    def __init__(self, problem: SitingProblem) -> None:
        self.problem = problem
        self._was_full = np.zeros((*problem.demand.shape[:2], len(problem.line_limit)), dtype=bool)
        self._has_shed = np.zeros(len(problem.demand), dtype=bool)
        self._sites: list[int] = []
        self._starts: list[_Start] = []

    def run(self, sites: np.ndarray, sizes: Vector, stage: str) -> NetworkDispatch:
        """`sizes` has a power and a capacity for each of the sites."""
        problem, tasks = self.problem, {}
        starts = self._starts if sites.tolist() == self._sites else []
        for first in range(0, len(problem.probability), _DAYS_IN_A_TASK):
            days = slice(first, first + _DAYS_IN_A_TASK)
            some = replace(problem, demand=problem.demand[days], wind=problem.wind[days])
            task = _Task(some, np.asarray(self._was_full[days].any(axis=0)), self._has_shed[days], starts[days])
            tasks[f"the days from number {first + 1}"] = task
        parts = {False: problem.day.part(sites, _WITHOUT_SHEDDING), True: problem.day.part(sites, SUPPLIES)}
        answers = run_all(partial(_run_days, parts, sizes), tasks, stage)
        by_day, ends = zip(*(day for days in answers for day in days), strict=True)
        found = NetworkDispatch(*map(np.array, zip(*by_day, strict=True)))
        self._was_full, self._has_shed = found.is_full, self._has_shed | (found.unserved > 0)
        self._sites, self._starts = sites.tolist(), list(ends)
        return found

    def without_stores(self) -> NetworkDispatch:
        """All NaN if some day cannot be met without a store."""
        try:
            return self.run(np.zeros(0, dtype=int), np.zeros((0, 2)), "Dispatching without storage")
        except NoOptimumError as error:
            if error.status != "infeasible":
                raise
        days = len(self.problem.probability)
        shapes = days, (days, 0), self.problem.demand.shape, self._was_full.shape, days, days, days
        return NetworkDispatch(*(np.full(shape, np.nan) for shape in shapes))


def _run_days(parts: dict[bool, Part], sizes: Vector, task: _Task) -> list[tuple[NetworkDispatch, _Start]]:
    problem = task.problem

    @cache
    def day_lp(may_shed: bool) -> _Day:
        day = _Day(problem, parts[may_shed])
        day.part.resize(day.solver, sizes)
        if not task.starts:
            day.solver.add_limits(*np.nonzero(task.was_full))
        return day

    def solve(day: int, may_shed: bool) -> tuple[NetworkDispatch, _Start]:
        lp = day_lp(may_shed)
        if task.starts and task.starts[day].may_shed == may_shed:
            lp.solver.start_from(task.starts[day].basis)
        found, basis = lp.solve(problem.demand[day], problem.wind[day])
        return found, _Start(may_shed, basis)

    def solve_in_least_lp(day: int) -> tuple[NetworkDispatch, _Start]:
        """A day that is met at prices no higher than the cost of shedding would gain nothing by it."""
        if not task.has_shed[day]:
            with suppress(NoOptimumError):
                found, end = solve(day, may_shed=False)
                if (found.prices[problem.demand[day] > 0] <= problem.unserved_cost).all():
                    return found, end
        return solve(day, may_shed=True)

    return [solve_in_least_lp(day) for day in range(len(problem.demand))]


class _Day:
    """The stores' rows, and then a row for each period and island, in which the injections add up to the load."""

    def __init__(self, problem: SitingProblem, part: Part) -> None:
        self.problem, self.part = problem, part
        stores, periods = part.program, problem.demand.shape[1]
        self.members = 1.0 * (problem.island == np.unique(problem.island)[:, None])  # by island and bus
        totals = sparse.kron(sparse.eye(periods), sparse.csr_matrix(self.members), format="csr") @ part.injections
        program = replace(
            stores,
            matrix=sparse.vstack([stores.matrix, totals], format="csr"),
            row_lower=np.r_[stores.row_lower, np.zeros(totals.shape[0])],
            row_upper=np.r_[stores.row_upper, np.zeros(totals.shape[0])],
        )
        self.balance_rows = len(stores.row_lower) + np.arange(totals.shape[0])
        self.solver = NetworkLP(program, part.injections, problem.ptdf, problem.line_limit, _LINES_AT_ONCE)

    def solve(self, demand: Vector, wind: Vector) -> tuple[NetworkDispatch, WarmStart]:
        self.solver.set_columns(self.part.columns["wind_used"], 0.0, wind)
        if "unserved" in self.part.columns:
            self.solver.set_columns(self.part.columns["unserved"], 0.0, demand.clip(0))
        loads = (demand @ self.members.T).ravel()
        self.solver.set_rows(self.balance_rows, loads, loads)
        self.solver.set_fixed_flow(self.problem.loop_flow - demand @ self.problem.ptdf.T)
        optimum = self.solver.solve().optimum("A day cannot be dispatched")
        return self._summary(optimum, wind), self.solver.warm_start(optimum.x)

    def _summary(self, optimum: Optimum, wind: Vector) -> NetworkDispatch:
        step, round_trip = self.problem.step_hours, self.problem.round_trip
        values = {name: optimum.x[columns] for name, columns in self.part.columns.items()}
        line_duals = self.solver.line_duals(optimum.duals)
        island_duals = optimum.duals[self.balance_rows].reshape(-1, len(self.members))
        return NetworkDispatch(
            cost=np.array(optimum.objective),
            slopes=self.part.slopes(optimum).ravel(),
            prices=(island_duals[:, self.problem.island] + line_duals @ self.problem.ptdf) / step,
            is_full=np.abs(line_duals) > 1e-7,
            spilt=step * (wind - values["wind_used"]).sum(),
            unserved=step * np.sum(values.get("unserved", 0.0)),
            burnt=step * np.minimum(values["charge"] * round_trip, values["discharge"]).sum() * (1 / round_trip - 1),
        )
