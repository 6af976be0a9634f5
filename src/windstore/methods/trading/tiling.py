"""The matrices of `trading` on many periods, from those of one. They have the optimum of the compiled model.

Neighbours share a column where the model ties them: for the level between them, and for a bid that holds over both.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse

from windstore.methods.trading.period import Period, Setup, compile_period
from windstore.methods.trading.problem import Rules
from windstore.runtime.arrays import Vector
from windstore.solvers.program import Program


@dataclass(frozen=True)
class Horizon:
    """`places[t]` says where each column of the one period is in period t. The program has no costs yet.

    `row_periods` has the period of each row, but for the last ones, which are the `budgets` of cycles.
    """

    program: Program
    period: Period
    places: np.ndarray
    row_periods: np.ndarray

    @property
    def budgets(self) -> np.ndarray:
        return np.arange(len(self.row_periods), len(self.program.row_lower))

    def columns(self, name: str) -> np.ndarray:
        """By period, and then by product or schedule."""
        return self.places[:, self.period.columns[name]]

    @cached_property
    def levels(self) -> np.ndarray:
        """The columns by instant and schedule."""
        ends = self.columns("level")
        return np.vstack([ends[0, 0::2], ends[:, 1::2]])

    def costs(self, terms: Vector) -> Vector:
        return _sums(self.places, terms @ self.period.unit_costs)

    def priced(self, terms: Vector, wind: Vector) -> Program:
        """A program of its own, with these costs and this wind."""
        lower, upper, used = self.program.lower.copy(), self.program.upper.copy(), self.columns("wind_used")
        lower[used], upper[used] = self.wind_limits(wind)
        return replace(self.program, cost=self.costs(terms), lower=lower, upper=upper)

    def wind_limits(self, wind: Vector) -> tuple[Vector, Vector]:
        """Of `wind_used`, by period and schedule."""
        one, columns = self.period.program, self.period.columns["wind_used"]
        return np.outer(wind, one.lower[columns]), np.outer(wind, one.upper[columns])


def tiled(setup: Setup, rules: Rules, per_bid: int = 1) -> Horizon:
    """Bids hold for `per_bid` periods."""
    durations, kinds = np.unique(np.nan_to_num(rules.durations), axis=0, return_inverse=True)
    periods = [compile_period(setup, tuple(hours)) for hours in durations.tolist()]
    one, count = periods[0], len(rules.clock)
    places, rows = _column_places(one, rules, per_bid), _row_places(one, count)
    lower, upper = np.zeros((2, places.max() + 1))
    lower[places], upper[places] = one.program.lower, one.program.upper
    upper[places[:, one.columns["award"]][np.isnan(rules.durations)]] = 0
    bounds = one.program.row_lower, one.program.row_upper
    row_lower, row_upper = (_sums(rows, np.tile(bound, count)) for bound in bounds)
    matrix = _blocks(periods, kinds.ravel(), rows, places)
    program = Program(np.zeros(len(lower)), matrix, row_lower, row_upper, lower, upper, sign=-1)
    own = len(row_lower) - len(one.budgets)
    kept = _distinct_rows(program, own)
    return Horizon(program.with_rows(np.r_[kept, own : len(row_lower)]), one, places, kept // (own // count))


def opens_bids(rules: Rules, per_bid: int) -> np.ndarray:
    """By period, whether the position is free to differ from the one before, and then whether each award is."""
    opens = np.ones((len(rules.clock), 1 + len(rules.products)), dtype=bool)
    for column, product in enumerate(rules.products, 1):
        if product.block_hours:
            opens[1:, column] = np.diff((rules.clock - product.block_start + 1e-6) // product.block_hours) != 0
    return opens & (np.arange(len(opens)) % per_bid == 0)[:, None]


def _sums(places: np.ndarray, values: Vector) -> Vector:
    """Of the values that fall on each place."""
    return np.asarray(np.bincount(places.ravel(), values.ravel()), dtype=float)


def _column_places(one: Period, rules: Rules, per_bid: int) -> np.ndarray:
    count, starts, ends = len(rules.clock), one.columns["level"][0::2], one.columns["level"][1::2]
    is_new = np.ones((count, len(one.program.cost)), dtype=bool)
    is_new[:, np.r_[one.columns["position"], one.columns["award"]]] = opens_bids(rules, per_bid)
    is_new[1:, starts] = is_new[1:, one.columns.get("size", [])] = False
    places = np.maximum.accumulate(np.where(is_new, is_new.cumsum().reshape(is_new.shape) - 1, 0))
    places[1:, starts] = places[:-1, ends]
    return places


def _row_places(one: Period, count: int) -> np.ndarray:
    """All periods add to the same rows of the cycle budget."""
    is_own = ~np.isin(np.arange(len(one.program.row_lower)), one.budgets)
    rows = np.empty((count, len(is_own)), dtype=int)
    rows[:, is_own] = np.arange(count * is_own.sum()).reshape(count, -1)
    rows[:, one.budgets] = count * is_own.sum() + np.arange(len(one.budgets))
    return rows


def _blocks(periods: Sequence[Period], kinds: np.ndarray, rows: np.ndarray, places: np.ndarray) -> sparse.csr_matrix:
    """Each period has the entries of its kind. Those that fall on the same place add up."""
    matrix = sparse.csr_matrix((rows.max() + 1, places.max() + 1))
    for kind, period in enumerate(periods):
        one, alike = period.program.matrix.tocoo(), np.flatnonzero(kinds == kind)[:, None]
        entries = np.tile(one.data, len(alike)), (rows[alike, one.row].ravel(), places[alike, one.col].ravel())
        matrix = matrix + sparse.csr_matrix(entries, shape=matrix.shape)
    return matrix


def _distinct_rows(program: Program, count: int) -> np.ndarray:
    """Of the first `count` rows, the tightest of each kind of inequality. Two random sums tell the kinds apart."""
    random = np.random.default_rng(0).random((len(program.cost), 2))
    lower, upper = program.row_lower[:count], program.row_upper[:count]
    equation_number = np.where(np.isfinite(upper - lower), np.arange(count), -1)  # each is of a kind of its own
    keys = np.c_[(program.matrix @ random)[:count], np.isinf(lower), np.isinf(upper), equation_number]
    order = np.lexsort((np.where(np.isinf(lower), upper, -lower), *keys.T))
    is_first = np.append(True, np.diff(keys[order], axis=0).any(axis=1))
    return np.sort(order[is_first])
