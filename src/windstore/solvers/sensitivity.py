"""The duals that price one particular change to a solved LP.

At a degenerate optimum many duals are valid, and a solver returns any of them. The cost of a small step in a given
direction is the optimum of a second LP, in which only the binding rows and bounds remain and every limit is 0. That
LP's duals are valid duals of the first, and they price that step exactly.
"""

import numpy as np

from windstore.runtime.arrays import Vector
from windstore.solvers.highs import Resolver
from windstore.solvers.program import Program

_BINDING = 1e-6  # a row or a variable this close to its limit counts as at it


class Sensitivity:
    def __init__(self, program: Program, x: Vector) -> None:
        row_lower, row_upper = _limits_at(program.matrix @ x, program.row_lower, program.row_upper)
        self.binds = np.isfinite(row_lower) | np.isfinite(row_upper)
        self._position = np.cumsum(self.binds) - 1
        matrix, bounds = program.matrix[self.binds], _limits_at(x, program.lower, program.upper)
        self._steps = Resolver(Program(program.cost, matrix, row_lower[self.binds], row_upper[self.binds], *bounds))

    def duals(self, equations: np.ndarray, columns: np.ndarray, steps: Vector | float = 1.0) -> Vector:
        """Every row's dual, as the constants of some equations rise together with the upper bounds of some columns."""
        self._shift(equations, columns, steps)
        outcome = self._steps.solve()
        self._shift(equations, columns, 0.0)
        duals = np.zeros(len(self.binds))
        duals[self.binds] = outcome.optimum("The prices could not be found").duals
        return duals

    def _shift(self, equations: np.ndarray, columns: np.ndarray, step: Vector | float) -> None:
        steps, constants = self._steps, np.full(len(equations), step)
        steps.set_rows(self._position[equations], constants, constants)
        steps.set_columns(columns, steps.program.lower[columns], steps.program.upper[columns] + np.maximum(step, 0))


def _limits_at(values: Vector, lower: Vector, upper: Vector) -> tuple[Vector, Vector]:
    """The limits on a small change of each value: 0 on a side where it is at its limit, and otherwise none."""
    at_lower = (values <= lower + _BINDING) | (lower == upper)
    at_upper = (values >= upper - _BINDING) | (lower == upper)
    return np.where(at_lower, 0.0, -np.inf), np.where(at_upper, 0.0, np.inf)
