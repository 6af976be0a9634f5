"""An LP on a network, in which a line gets its limit in an hour only once that has been broken.

A line's flow is its power transfer distribution factors (PTDF) times the buses' injections, plus a fixed flow.
"""

import numpy as np
from scipy import sparse

from windstore.runtime.arrays import Vector
from windstore.solvers.highs import Resolver
from windstore.solvers.lazy import until_none_broken
from windstore.solvers.program import Outcome, Program


class NetworkLP(Resolver):
    """`injections` turns the program's variables into MW by hour and bus. An hour is one period of one scenario.

    In each hour only the worst few lines are limited `at_once`, since that often relieves the rest.
    """

    def __init__(
        self, program: Program, injections: sparse.csr_matrix, ptdf: Vector, limit: Vector, at_once: int
    ) -> None:
        super().__init__(program)
        self.injections, self.ptdf, self.limit, self.at_once = injections, ptdf, limit, min(at_once, len(limit))
        self.fixed_flow = np.zeros((injections.shape[0] // ptdf.shape[1], len(limit)))
        self.hours, self.lines = np.zeros((2, 0), dtype=int)  # of the rows that have been added

    def set_fixed_flow(self, flow: Vector) -> None:
        """By line, or by hour and line."""
        self.fixed_flow[:] = flow
        self.set_rows(len(self.program.row_lower) + np.arange(len(self.lines)), *self._room(self.hours, self.lines))

    def add_limits(self, hours: np.ndarray, lines: np.ndarray) -> None:
        buses = self.ptdf.shape[1]
        places = hours[:, None] * buses + np.arange(buses)
        entries = self.ptdf[lines].ravel(), places.ravel(), np.arange(len(lines) + 1) * buses
        flows = sparse.csr_matrix(entries, shape=(len(lines), self.injections.shape[0])) @ self.injections
        self.add_rows(flows, *self._room(hours, lines))
        self.hours, self.lines = np.r_[self.hours, hours], np.r_[self.lines, lines]

    def solve(self) -> Outcome:
        return until_none_broken(super().solve, self._add_broken)

    def line_duals(self, duals: Vector) -> Vector:
        """By hour and line."""
        by_line = np.zeros(self.fixed_flow.shape)
        by_line[self.hours, self.lines] = duals[len(self.program.row_lower) :]
        return by_line

    def _room(self, hours: np.ndarray, lines: np.ndarray) -> tuple[Vector, Vector]:
        return -self.limit[lines] - self.fixed_flow[hours, lines], self.limit[lines] - self.fixed_flow[hours, lines]

    def _add_broken(self, outcome: Outcome) -> bool:
        if outcome.x is None:
            return False
        injected = (self.injections @ outcome.x).reshape(len(self.fixed_flow), -1)
        excess = np.abs(injected @ self.ptdf.T + self.fixed_flow) - self.limit
        excess[self.hours, self.lines] = 0
        if not (excess > 1e-6).any():
            return False
        worst = excess >= np.sort(excess, axis=1)[:, [-self.at_once]]
        self.add_limits(*np.nonzero(worst & (excess > 1e-6)))
        return True
