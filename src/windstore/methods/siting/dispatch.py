"""Each day's least cost with given stores. This is `siting`'s second stage, with shift factors for its angles.

Only the buses with a store get its variables, and a line gets its limit in an hour only once that has been broken.
"""

from functools import partial
from typing import NamedTuple

import numpy as np
from scipy import sparse

from windstore.errors import NoOptimumError
from windstore.methods.siting.system import System, storage_rows
from windstore.runtime.arrays import Vector
from windstore.runtime.execution import run_all
from windstore.solvers.highs import Resolver
from windstore.solvers.program import Program

_DAYS_IN_A_TASK = 15  # each starts from the basis of the one before
_LINES_AT_ONCE = 4  # in each hour; the worst few often relieve the rest


class Dispatched(NamedTuple):
    """By day: the cost and its slopes by site and size, the prices by period and bus, and hours or MWh of the rest."""

    cost: Vector
    slopes: Vector
    prices: Vector
    hours_full: Vector
    spilt: Vector
    unserved: Vector
    burnt: Vector


class Dispatcher:
    """Dispatches all the days, and remembers which limits have mattered."""

    def __init__(self, system: System) -> None:
        self.system = system
        firsts = range(0, len(system.probability), _DAYS_IN_A_TASK)
        self._parts = {
            f"the days from number {first + 1}": system.on(slice(first, first + _DAYS_IN_A_TASK)) for first in firsts
        }
        self._limited = [np.zeros((system.demand.shape[1], len(system.line_limit)), dtype=bool) for _ in firsts]

    def run(self, sites: np.ndarray, sizes: Vector, stage: str) -> Dispatched:
        """`sizes` has a power and a capacity for each of the sites."""
        tasks = {
            name: (part, limited) for (name, part), limited in zip(self._parts.items(), self._limited, strict=True)
        }
        answers = run_all(partial(_run_days, sites, sizes), tasks, stage)
        self._limited = [limited for _, limited in answers]
        return Dispatched(*map(np.array, zip(*(day for days, _ in answers for day in days), strict=True)))

    def without_stores(self) -> Dispatched:
        """All NaN if some day cannot be met without a store."""
        try:
            return self.run(np.zeros(0, dtype=int), np.zeros((0, 2)), "Dispatching without storage")
        except NoOptimumError as error:
            if error.status != "infeasible":
                raise
        days, lines = len(self.system.probability), len(self.system.line_limit)
        shapes = days, (days, 0, 2), self.system.demand.shape, (days, lines), days, days, days
        return Dispatched(*(np.full(shape, np.nan) for shape in shapes))


def _run_days(sites: np.ndarray, sizes: Vector, task: tuple[System, np.ndarray]) -> tuple[list[Dispatched], np.ndarray]:
    system, limited = task
    day = _Day(system, sites, sizes)
    day.limit(*np.nonzero(limited))
    return [day.solve(demand, wind) for demand, wind in zip(system.demand, system.wind, strict=True)], day.has_bound


class _Day:
    """An LP whose columns are by kind and then period: units, farms, load shed, and each site's three."""

    def __init__(self, system: System, sites: np.ndarray, sizes: Vector) -> None:
        self.system, self.periods = system, system.demand.shape[1]
        periods, self.loads = self.periods, np.flatnonzero((system.demand > 0).any(axis=(0, 1)))
        sources = np.r_[system.generator_bus, system.farm_bus, self.loads]
        self.bus, self.sign = (
            np.r_[sources, sites.repeat(3)].astype(int),
            np.r_[np.ones(len(sources)), np.tile([-1, 1, 0], len(sites))],
        )
        self.farms, self.first_site = len(system.generator_bus) + np.arange(len(system.farm_bus)), len(sources)
        prices = np.r_[
            system.cost_linear, 0 * self.farms, np.full(len(self.loads), system.unserved_cost), np.zeros(3 * len(sites))
        ]
        upper = np.r_[
            system.power_max,
            0 * self.farms,
            0 * self.loads,
            np.c_[np.full((len(sites), 2), np.inf), sizes[:, 1]].ravel(),
        ]
        stores = sparse.kron(sparse.eye(len(sites)), storage_rows(system.store, periods), format="csr")
        stores = sparse.hstack([sparse.csr_matrix((stores.shape[0], len(sources) * periods)), stores])
        matrix = sparse.vstack([sparse.kron(self.sign[None], sparse.eye(periods)), stores], format="csr")
        matrix.eliminate_zeros()
        row_lower, row_upper = (
            np.r_[0, np.c_[np.zeros(len(sites)), end].ravel()].repeat(periods)
            for end in (np.full(len(sites), -np.inf), sizes[:, 0])
        )
        cost = system.store.step_hours * prices.repeat(periods)
        self.solver = Resolver(Program(cost, matrix, row_lower, row_upper, 0 * cost, upper.repeat(periods)))
        self.first_line_row, (self.hours, self.lines) = len(row_lower), np.zeros((2, 0), dtype=int)
        self.has_bound = np.zeros((periods, len(system.line_limit)), dtype=bool)

    def limit(self, hours: np.ndarray, lines: np.ndarray) -> None:
        """Add the rows of some lines in some periods. `solve` gives them their bounds."""
        weights = self.system.shares[lines][:, self.bus] * self.sign
        row, kind = np.nonzero(weights)
        shape = len(lines), len(self.bus) * self.periods
        rows = sparse.csr_matrix((weights[row, kind], (row, kind * self.periods + hours[row])), shape=shape)
        self.solver.add_rows(rows, *np.full((2, len(lines)), [[-np.inf], [np.inf]]))
        self.hours, self.lines = np.r_[self.hours, hours], np.r_[self.lines, lines]

    def solve(self, demand: Vector, wind: Vector) -> Dispatched:
        system, total = self.system, demand.sum(axis=1)
        available = np.r_[wind.T.ravel(), demand[:, self.loads].clip(0).T.ravel()]
        self.solver.set_columns(
            len(system.generator_bus) * self.periods + np.arange(len(available)), 0 * available, available
        )
        self.solver.set_rows(np.arange(self.periods), total, total)
        unsupplied = system.loop_flow - demand @ system.shares.T
        while True:
            limit, given = system.line_limit[self.lines], unsupplied[self.hours, self.lines]
            self.solver.set_rows(self.first_line_row + np.arange(len(limit)), -limit - given, limit - given)
            outcome = self.solver.solve()
            if outcome.status != "optimal" or outcome.x is None or outcome.duals is None:
                raise NoOptimumError(f"A day cannot be dispatched: {outcome.detail}.", outcome.status)
            values = outcome.x.reshape(-1, self.periods)
            excess = np.abs(unsupplied + values.T @ (system.shares[:, self.bus] * self.sign).T) - system.line_limit
            excess[self.hours, self.lines] = 0
            if not (excess > 1e-6).any():
                return self._summary(values, outcome.duals, wind)
            worst = excess >= np.sort(excess, axis=1)[:, [-min(_LINES_AT_ONCE, excess.shape[1])]]
            self.limit(*np.nonzero(worst & (excess > 1e-6)))

    def _summary(self, values: Vector, duals: Vector, wind: Vector) -> Dispatched:
        system, program, step = self.system, self.solver.program, self.system.store.step_hours
        by_line = np.zeros(self.has_bound.shape)
        by_line[self.hours, self.lines] = duals[self.first_line_row :]
        binds = np.abs(by_line) > 1e-7
        self.has_bound |= binds
        prices = (duals[: self.periods, None] + by_line @ system.shares) / step
        laws, converters = duals[self.periods : self.first_line_row].reshape(-1, 2, self.periods).swapaxes(0, 1)
        slopes = np.c_[converters.sum(axis=1), (np.roll(laws, -1, axis=1) - laws).clip(None, 0).sum(axis=1)]
        charge, discharge, _ = values[self.first_site :].reshape(-1, 3, self.periods).swapaxes(0, 1)
        round_trip = system.store.charge_efficiency * system.store.discharge_efficiency
        burnt = np.minimum(charge * round_trip, discharge).sum() * (1 / round_trip - 1)
        spilt, shed = (
            wind.sum() - values[self.farms].sum(),
            values[self.first_site - len(self.loads) : self.first_site].sum(),
        )
        return Dispatched(
            program.cost @ values.ravel(),
            slopes,
            prices,
            step * binds.sum(axis=0),
            step * spilt,
            step * shed,
            step * burnt,
        )
