"""The matrices of `sizing` on all days, from those of one. They equal the compiled model's, without building it."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from windstore.methods.sizing.days import Days
from windstore.runtime.arrays import Vector
from windstore.solvers.program import Program


class Tiled(NamedTuple):
    """`columns[day]` and `rows[day]` say where each column and row of the one day's program is."""

    program: Program
    columns: np.ndarray
    rows: np.ndarray


def tiled(days: Days) -> Tiled:
    model, one, count = days.model, days.model.program, len(days.labels)
    columns = _places(model.column_kinds, count, model.size_columns)
    rows = _places(model.row_kinds, count, np.zeros(0, dtype=int))
    lower, upper, row_lower, row_upper = (
        _spread(values, places)
        for values, places in ((one.lower, columns), (one.upper, columns), (one.row_lower, rows), (one.row_upper, rows))
    )
    upper[columns[:, model.columns["spill"]]] = days.wind
    row_lower[rows[:, model.balance_rows]] = row_upper[rows[:, model.balance_rows]] = days.demand - days.wind
    cost = _spread(np.outer(days.probability, one.cost), columns)
    cost[columns[0, model.size_columns]] = model.capital
    matrix = _blocks(one.matrix, rows, columns, np.ones(count))
    hessian = None if one.hessian is None else _blocks(one.hessian, columns, columns, days.probability).tocsc()
    offset = one.offset * float(days.probability.sum())
    return Tiled(Program(cost, matrix, row_lower, row_upper, lower, upper, None, hessian, offset), columns, rows)


def _places(kinds: np.ndarray, days: int, shared: np.ndarray) -> np.ndarray:
    """By day and item. Pyomo orders by kind, and within a kind by day. The `shared` items come once, for all days."""
    is_own = ~np.isin(np.arange(len(kinds)), shared)
    sizes = np.bincount(kinds)
    totals = np.bincount(kinds, np.where(is_own, days, 1)).astype(int)
    on_first_day = (totals.cumsum() - totals)[kinds] + np.arange(len(kinds)) - (sizes.cumsum() - sizes)[kinds]
    return np.asarray(on_first_day + np.outer(np.arange(days), sizes[kinds] * is_own))


def _spread(values: Vector, places: np.ndarray) -> Vector:
    whole = np.empty(places.max() + 1)
    whole[places] = values
    return whole


def _blocks(
    block: sparse.csr_matrix | sparse.csc_matrix, rows: np.ndarray, columns: np.ndarray, weights: Vector
) -> sparse.csr_matrix:
    one = block.tocoo()
    entries = np.outer(weights, one.data).ravel(), (rows[:, one.row].ravel(), columns[:, one.col].ravel())
    return sparse.csr_matrix(entries, shape=(rows.max() + 1, columns.max() + 1))
