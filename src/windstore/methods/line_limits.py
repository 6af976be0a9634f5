"""An LP on a network, in which a line gets its limit in an hour only once that has been broken.

A line's flow is its power transfer distribution factors (PTDF) times the buses' injections, plus a fixed flow.
"""

from dataclasses import dataclass

import highspy
import numpy as np
from scipy import sparse

from windstore.runtime.arrays import Vector
from windstore.solvers.highs import Resolver
from windstore.solvers.lazy import until_none_broken
from windstore.solvers.program import Outcome, Program

_NEARLY_FULL = 0.95  # of a line's limit
_TOLERANCE = 1e-6  # MW


@dataclass
class WarmStart:
    """The limits that an LP had by hour and line, and its basis with them."""

    hours: np.ndarray
    lines: np.ndarray
    basis: highspy.HighsBasis

    def __getstate__(self) -> tuple[np.ndarray, ...]:
        """HiGHS's basis cannot be pickled, and is slow to convert. So that is left until it goes to another process."""
        statuses = (np.array(each, dtype=np.int8) for each in (self.basis.col_status, self.basis.row_status))
        return self.hours, self.lines, *statuses

    def __setstate__(self, state: tuple[np.ndarray, ...]) -> None:
        self.hours, self.lines, self.basis = *state[:2], highspy.HighsBasis()
        by_number = {int(status): status for status in highspy.HighsBasisStatus.__members__.values()}
        self.basis.col_status, self.basis.row_status = ([by_number[n] for n in each.tolist()] for each in state[2:])
        self.basis.valid, self.basis.alien = True, False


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

    def warm_start(self, x: Vector) -> WarmStart:
        """From the last solve, whose answer was `x`. It leaves out the limits that were far from binding."""
        basis, first = self.highs.getBasis(), len(self.program.row_lower)
        statuses = basis.row_status
        kept = np.flatnonzero(
            (np.abs(self._flows(x)) >= _NEARLY_FULL * self.limit - _TOLERANCE)[self.hours, self.lines]
        )
        basis.row_status = statuses[:first] + [statuses[first + row] for row in kept.tolist()]
        return WarmStart(self.hours[kept], self.lines[kept], basis)

    def start_from(self, start: WarmStart) -> None:
        """In place of the present limits and basis."""
        added = len(self.program.row_lower) + np.arange(len(self.lines), dtype=np.int32)
        self.highs.deleteRows(len(added), added)
        self.hours, self.lines = np.zeros((2, 0), dtype=int)
        self.add_limits(start.hours, start.lines)
        self.highs.setBasis(start.basis)  # if HiGHS refuses it, the solve is only slower

    def line_duals(self, duals: Vector) -> Vector:
        """By hour and line."""
        by_line = np.zeros(self.fixed_flow.shape)
        by_line[self.hours, self.lines] = duals[len(self.program.row_lower) :]
        return by_line

    def _room(self, hours: np.ndarray, lines: np.ndarray) -> tuple[Vector, Vector]:
        return -self.limit[lines] - self.fixed_flow[hours, lines], self.limit[lines] - self.fixed_flow[hours, lines]

    def _flows(self, x: Vector) -> Vector:
        injected = (self.injections @ x).reshape(len(self.fixed_flow), -1)
        return np.asarray(injected @ self.ptdf.T + self.fixed_flow)

    def _add_broken(self, outcome: Outcome) -> bool:
        if outcome.x is None:
            return False
        excess = np.abs(self._flows(outcome.x)) - self.limit
        excess[self.hours, self.lines] = 0
        if not (excess > _TOLERANCE).any():
            return False
        worst = excess >= np.sort(excess, axis=1)[:, [-self.at_once]]
        self.add_limits(*np.nonzero(worst & (excess > _TOLERANCE)))
        return True
