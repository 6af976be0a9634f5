"""On a large network, build only the line limits that a solution would otherwise break."""

from collections.abc import Callable
from dataclasses import replace
from typing import TypeVar

import numpy as np
import pyomo.environ as pyo
from scipy import sparse

from windstore.data.components import as_array
from windstore.models.unit_commitment import limit_line
from windstore.runtime.arrays import Vector
from windstore.runtime.progress import announce
from windstore.solvers.compiler import compile_instance
from windstore.solvers.highs import Resolver
from windstore.solvers.solve import load_values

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


class _Relaxation:
    """The linear relaxation on its matrices alone, with a line's row added in an hour once it is broken there."""

    def __init__(self, m: pyo.ConcreteModel, lines: _Lines) -> None:
        self.lines, self.compiled = lines, compile_instance(m)
        self.solver = Resolver(replace(self.compiled.program, integer=None))
        self.injections = self.compiled.columns(m.injection).reshape(-1, len(m.BUSES))
        self.added = np.zeros((len(self.injections), len(lines.names)), dtype=bool)

    def solve(self) -> Vector | None:
        lines, buses = self.lines, self.injections.shape[1]
        while (x := self.solver.solve().x) is not None:
            excess = np.where(self.added, 0, lines.flows(x[self.injections]) - lines.limit)
            # The worst few in each hour often relieve the rest.
            worst = excess >= np.sort(excess, axis=1)[:, [-min(10, len(lines.names))]]
            cases, broken = np.nonzero(worst & (excess > 1e-6))
            if not len(broken):
                return x
            self.added[cases, broken] = True
            entries = lines.shares[broken].ravel(), self.injections[cases].ravel(), np.arange(len(broken) + 1) * buses
            ends = (side * lines.limit[broken] - lines.loop_flow[broken] for side in (-1, 1))
            self.solver.add_rows(sparse.csr_matrix(entries, shape=(len(broken), len(x))), *ends)
        return None

    def dive(self, x: Vector | None) -> Vector | None:
        """A whole commitment, by switching on the units that are most nearly on, a few at a time."""
        program = self.compiled.program
        whole = np.flatnonzero(np.asarray(program.integer))
        while x is not None and (parts := x[whole] - np.floor(x[whole] + 1e-6)).max(initial=0) > 1e-6:
            chosen = whole[np.argsort(-parts)[: max(1, int((parts > 1e-6).sum()) // 10)]]
            self.solver.set_columns(chosen, np.ceil(x[chosen]), program.upper[chosen])
            x = self.solve()
        return x


def build_likely_limits(m: pyo.ConcreteModel) -> None:
    """Those of the lines that are nearly full in the relaxation, or in a first commitment, which is left as a start."""
    lines = _Lines(m)
    if not lines.names:
        return
    announce("Finding the lines that bind")
    relaxation = _Relaxation(m, lines)
    relaxed = relaxation.solve()
    first = relaxation.dive(relaxed)
    if found := [x[relaxation.injections] for x in (relaxed, first) if x is not None]:
        lines.build(m, np.concatenate(found))
    if first is not None:
        load_values(relaxation.compiled, first)
        m.starts_from_values = True


def within_all_limits(m: pyo.ConcreteModel, solve: Callable[[], Answer]) -> Answer:
    """Solve, and again with more limits, until the solution breaks none."""
    while True:
        answer, lines, injection = solve(), _Lines(m), as_array(m.injection)
        if not (lines.flows(injection) > lines.limit + 1e-5).any():
            return answer
        lines.build(m, injection)
