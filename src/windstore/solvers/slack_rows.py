"""Leave out the rows that a free slack can always satisfy, as those of a CVaR with no weight.

HiGHS's presolve finds them too, but only after it has spent seconds on the dense rows that they keep alive.
"""

from dataclasses import replace

import numpy as np
from scipy import sparse

from windstore.solvers.program import Outcome, Program, Run, Settings


def solve(run: Run, program: Program, settings: Settings) -> Outcome:
    if program.kind != "LP":
        return run(program, settings)
    rows, columns, weights = _slacks(program)
    if not len(rows):
        return run(program, settings)
    row_lower, row_upper = program.row_lower.copy(), program.row_upper.copy()
    row_lower[rows], row_upper[rows] = -np.inf, np.inf
    outcome = run(replace(program, row_lower=row_lower, row_upper=row_upper), settings)
    if outcome.x is not None:
        activity = program.matrix[rows] @ outcome.x
        outcome.x[columns] += (activity.clip(program.row_lower[rows], program.row_upper[rows]) - activity) / weights
    return outcome


def _slacks(program: Program) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Rows with a column that costs nothing, is in no other row, and only helps as it grows; and its weights."""
    matrix = sparse.csc_matrix(program.matrix)
    columns = np.flatnonzero((np.diff(matrix.indptr) == 1) & (program.cost == 0) & (program.upper == np.inf))
    rows, weights = matrix.indices[matrix.indptr[columns]], matrix.data[matrix.indptr[columns]]
    helps = np.flatnonzero(np.where(weights > 0, program.row_upper[rows], -program.row_lower[rows]) == np.inf)
    chosen = helps[np.unique(rows[helps], return_index=True)[1]]
    return rows[chosen], columns[chosen], weights[chosen]
