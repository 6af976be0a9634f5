"""Write an LP as sparse matrices. An expression has a row for each of its indices, and a column for each variable."""

import numpy as np
from scipy import sparse

from windstore.runtime.arrays import Vector
from windstore.solvers.program import Program

Bound = Vector | float


class LinearModel:
    """All expressions are as wide as `most_columns`, so that those of earlier and later variables can be added."""

    def __init__(self, most_columns: int) -> None:
        self.width, self.used = most_columns, 0
        self.bounds = np.zeros((2, most_columns))
        self.rows: list[sparse.csr_array] = []
        self.row_bounds: list[Vector] = []

    def variables(self, count: int, lower: Bound, upper: Bound) -> sparse.csr_array:
        return self.variables_where(np.ones(count, dtype=bool), lower, upper)

    def variables_where(self, is_wanted: np.ndarray, lower: Bound, upper: Bound) -> sparse.csr_array:
        """The other indices get 0. The bounds are those of the wanted ones."""
        columns = self.used + np.arange(is_wanted.sum())
        self.bounds[0, columns], self.bounds[1, columns] = lower, upper
        self.used += len(columns)
        entries = np.ones(len(columns)), columns, np.append(0, is_wanted.cumsum())
        return sparse.csr_array(entries, shape=(len(is_wanted), self.width))

    def require(self, expression: sparse.csr_array, lower: Bound = -np.inf, upper: Bound = np.inf) -> None:
        self.rows.append(expression)
        self.row_bounds.append(np.array([np.full(expression.shape[0], bound, dtype=float) for bound in (lower, upper)]))

    def maximising(self, weights: Vector, constant: float = 0.0) -> Program:
        matrix = sparse.csr_matrix(sparse.vstack(self.rows, format="csr")[:, : self.used])
        (row_lower, row_upper), (lower, upper) = np.hstack(self.row_bounds), self.bounds[:, : self.used]
        return Program(-weights[: self.used], matrix, row_lower, row_upper, lower, upper, offset=-constant, sign=-1)

    def point(self, x: Vector) -> Vector:
        """A solution of the program, by which expressions can be multiplied."""
        return np.pad(x, (0, self.width - self.used))
