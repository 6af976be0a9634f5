"""Each day's least cost with given stores. This is `siting`'s second stage, with the PTDF in place of its angles.

Only the buses with a store get its variables, and a line gets its limit in an hour only once that has been broken.
"""

from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy import sparse

from windstore.errors import NoOptimumError
from windstore.methods.line_limits import NetworkLP
from windstore.methods.siting.compiling import SUPPLIES, Part
from windstore.methods.siting.problem import SitingProblem
from windstore.runtime.arrays import Vector
from windstore.runtime.execution import run_all
from windstore.solvers.program import Optimum

_DAYS_IN_A_TASK = 15  # each starts from the basis of the one before
_LINES_AT_ONCE = 4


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


class Dispatcher:
    """Dispatches all the days, and remembers which limits have mattered."""

    def __init__(self, problem: SitingProblem) -> None:
        self.problem = problem
        self._was_full = np.zeros((*problem.demand.shape[:2], len(problem.line_limit)), dtype=bool)

    def run(self, sites: np.ndarray, sizes: Vector, stage: str) -> NetworkDispatch:
        """`sizes` has a power and a capacity for each of the sites."""
        problem, tasks = self.problem, {}
        for first in range(0, len(problem.probability), _DAYS_IN_A_TASK):
            days = slice(first, first + _DAYS_IN_A_TASK)
            some = replace(problem, demand=problem.demand[days], wind=problem.wind[days])
            tasks[f"the days from number {first + 1}"] = some, self._was_full[days].any(axis=0)
        answers = run_all(partial(_run_days, problem.day.part(sites, SUPPLIES), sizes), tasks, stage)
        found = NetworkDispatch(*map(np.array, zip(*(day for days in answers for day in days), strict=True)))
        self._was_full = found.is_full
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


def _run_days(part: Part, sizes: Vector, task: tuple[SitingProblem, np.ndarray]) -> list[NetworkDispatch]:
    problem, was_full = task
    day = _Day(problem, part)
    part.resize(day.solver, sizes)
    day.solver.add_limits(*np.nonzero(was_full))
    return [day.solve(demand, wind) for demand, wind in zip(problem.demand, problem.wind, strict=True)]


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

    def solve(self, demand: Vector, wind: Vector) -> NetworkDispatch:
        self.solver.set_columns(self.part.columns["wind_used"], 0.0, wind)
        self.solver.set_columns(self.part.columns["unserved"], 0.0, demand.clip(0))
        loads = (demand @ self.members.T).ravel()
        self.solver.set_rows(self.balance_rows, loads, loads)
        self.solver.set_fixed_flow(self.problem.loop_flow - demand @ self.problem.ptdf.T)
        return self._summary(self.solver.solve().optimum("A day cannot be dispatched"), wind)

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
            unserved=step * values["unserved"].sum(),
            burnt=step * np.minimum(values["charge"] * round_trip, values["discharge"]).sum() * (1 / round_trip - 1),
        )
