"""On a large network, build only the line limits that a solution would otherwise break."""

from collections.abc import Callable
from dataclasses import replace
from typing import TypeVar

import numpy as np
import pyomo.environ as pyo
from scipy import sparse

from windstore.arrays import Vector
from windstore.components import as_array
from windstore.models.unit_commitment import limit_line
from windstore.progress import announce
from windstore.solvers.compiler import compile_instance
from windstore.solvers.highs import Resolver

Answer = TypeVar("Answer")
_NEARLY_FULL = 0.9  # a line this loaded is limited too, which saves solving again for it


class _Lines:
    """The lines whose limits have not been built."""

    def __init__(self, m: pyo.ConcreteModel) -> None:
        self.names = [line for line in m.shares if line not in m.LIMITED_LINES and m.line_limit[line] < np.inf]
        self.shares = np.array([m.shares[line] for line in self.names]).reshape(-1, len(m.BUSES))
        self.loop_flow, self.limit = (
            np.array([values[line] for line in self.names], dtype=float) for values in (m.loop_flow, m.line_limit)
        )

    def flows(self, injection: Vector) -> Vector:
        """By scenario and hour together, and line."""
        return np.abs(injection.reshape(-1, self.shares.shape[1]) @ self.shares.T + self.loop_flow)

    def build(self, m: pyo.ConcreteModel, injection: Vector) -> None:
        for number in np.flatnonzero((self.flows(injection) >= _NEARLY_FULL * self.limit).any(axis=0)):
            limit_line(m, self.names[number])


def build_likely_limits(m: pyo.ConcreteModel) -> None:
    """Those of the lines that are nearly full in the linear relaxation, which is solved on its matrices alone."""
    lines = _Lines(m)
    if not lines.names:
        return
    announce("Finding the lines that bind")
    compiled = compile_instance(m)
    solver, columns = (
        Resolver(replace(compiled.program, integer=None)),
        compiled.columns(m.injection).reshape(-1, len(m.BUSES)),
    )
    added = np.zeros((len(columns), len(lines.names)), dtype=bool)
    while (x := solver.solve().x) is not None:
        excess = np.where(added, 0, lines.flows(x[columns]) - lines.limit)
        # The worst few in each hour often relieve the rest.
        worst = excess >= np.sort(excess, axis=1)[:, [-min(10, len(lines.names))]]
        cases, broken = np.nonzero(worst & (excess > 1e-6))
        if not len(broken):
            lines.build(m, x[columns])
            return
        added[cases, broken] = True
        starts = np.arange(len(broken) + 1) * columns.shape[1]
        rows = sparse.csr_matrix(
            (lines.shares[broken].ravel(), columns[cases].ravel(), starts), shape=(len(broken), len(x))
        )
        solver.add_rows(rows, *(side * lines.limit[broken] - lines.loop_flow[broken] for side in (-1, 1)))


def within_all_limits(m: pyo.ConcreteModel, solve: Callable[[], Answer]) -> Answer:
    """Solve, and again with more limits, until the solution breaks none."""
    while True:
        answer, lines, injection = solve(), _Lines(m), as_array(m.injection)
        if not (lines.flows(injection) > lines.limit + 1e-5).any():
            return answer
        lines.build(m, injection)
