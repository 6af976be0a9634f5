"""On a large network, build only the line limits that a solution would otherwise break."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
import pyomo.environ as pyo
from scipy import sparse

from windstore.data.components import as_array
from windstore.methods.line_limits import NetworkLP
from windstore.models.unit_commitment import limit_line
from windstore.runtime.arrays import Vector
from windstore.runtime.progress import announce
from windstore.solvers.compiler import compile_instance
from windstore.solvers.lazy import Answer, until_none_broken
from windstore.solvers.program import Program
from windstore.solvers.solve import load_values

_LINES_AT_ONCE = 10
_NEARLY_FULL = 0.9  # a line this loaded is limited too, which saves solving again for it


class _Lines:
    """The lines whose limits have not been built."""

    def __init__(self, m: pyo.ConcreteModel) -> None:
        self.names = [line for line in m.ptdf if line not in m.LIMITED_LINES and m.line_limit[line] < np.inf]
        self.ptdf = np.array([m.ptdf[line] for line in self.names]).reshape(-1, len(m.BUSES))
        self.loop_flow = np.array([m.loop_flow[line] for line in self.names], dtype=float)
        self.limit = np.array([m.line_limit[line] for line in self.names], dtype=float)

    def flows(self, injection: Vector) -> Vector:
        """By scenario and hour together, and line."""
        return np.abs(injection.reshape(-1, self.ptdf.shape[1]) @ self.ptdf.T + self.loop_flow)

    def build(self, m: pyo.ConcreteModel, injection: Vector) -> None:
        for number in np.flatnonzero((self.flows(injection) >= _NEARLY_FULL * self.limit).any(axis=0)):
            limit_line(m, self.names[number])


def build_likely_limits(m: pyo.ConcreteModel) -> None:
    """Those of the lines that are nearly full in the relaxation, or in a first commitment, which is left as a start."""
    lines = _Lines(m)
    if not lines.names:
        return
    announce("Finding the lines that bind")
    compiled = compile_instance(m)
    program = compiled.program
    injections = sparse.eye(len(program.cost), format="csr")[compiled.columns(m.injection)]
    relaxation = NetworkLP(replace(program, integer=None), injections, lines.ptdf, lines.limit, _LINES_AT_ONCE)
    relaxation.set_fixed_flow(lines.loop_flow)
    relaxed = relaxation.solve().x
    first = _dive(relaxation, program, relaxed)
    if found := [x[compiled.columns(m.injection)] for x in (relaxed, first) if x is not None]:
        lines.build(m, np.concatenate(found))
    if first is not None:
        load_values(compiled, first)
        m.starts_from_values = True


def _dive(relaxation: NetworkLP, program: Program, x: Vector | None) -> Vector | None:
    """A whole commitment, by switching on the units that are most nearly on, a few at a time."""
    whole = np.flatnonzero(np.asarray(program.integer))
    while x is not None and (parts := x[whole] - np.floor(x[whole] + 1e-6)).max(initial=0) > 1e-6:
        chosen = whole[np.argsort(-parts)[: max(1, int((parts > 1e-6).sum()) // 10)]]
        relaxation.set_columns(chosen, np.ceil(x[chosen]), program.upper[chosen])
        x = relaxation.solve().x
    return x


def within_all_limits(m: pyo.ConcreteModel, solve: Callable[[], Answer]) -> Answer:
    """Solve, and again with more limits, until the solution breaks none."""

    def build_broken(_: Answer) -> bool:
        lines, injection = _Lines(m), as_array(m.injection)
        if is_broken := bool((lines.flows(injection) > lines.limit + 1e-5).any()):
            lines.build(m, injection)
        return is_broken

    return until_none_broken(solve, build_broken)
