"""PIQP, an interior-point solver for convex QP, fed with matrices.

It can stall on a problem with no interior, or call it infeasible or unbounded. So only its optima are taken on trust.
"""

import time
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np
import piqp
from scipy import sparse

from windstore.errors import InputError, suggest
from windstore.runtime.arrays import Vector
from windstore.runtime.child import child_process
from windstore.solvers.program import Outcome, Program, Settings

_SAFER = {"preconditioner_scale_cost": True, "iterative_refinement_always_enabled": True, "tau": 0.9}
_KKT_SOLVERS = {name: kind for name, kind in piqp.KKTSolver.__members__.items() if name.startswith("sparse")}
_START_SECONDS = 2  # allowed for starting Python, on top of the limit


def solve(program: Program, settings: Settings) -> Outcome:
    if settings.time_limit is None:
        return Session(settings).solve(program)
    # PIQP has no clock, so a limited solve runs in a process that can be stopped.
    _configured(settings)
    logs = settings.stream or bool(settings.options.get("verbose"))
    with child_process(partial(_timed_solve, program, settings), shows_output=logs) as child:
        try:
            outcome, seconds = child.receive(settings.time_limit + _START_SECONDS)
        except TimeoutError:
            return Outcome("time_limit")
        except ChildProcessError as error:
            return Outcome("failed", detail=str(error))
        child.process.wait()  # for the end of its log
    return outcome if seconds <= settings.time_limit else Outcome("time_limit")


def _timed_solve(program: Program, settings: Settings) -> Iterator[tuple[Outcome, float]]:
    start = time.perf_counter()
    yield Session(settings).solve(program), time.perf_counter() - start


def _configured(settings: Settings) -> piqp.SparseSolver:
    solver = piqp.SparseSolver()
    solver.settings.verbose = settings.stream
    for name, value in settings.options.items():
        try:
            setattr(solver.settings, name, _kkt_solver(value) if name == "kkt_solver" else value)
        except (AttributeError, TypeError):
            raise InputError(f"PIQP does not take the option {name}={value}.") from None
    return solver


def _kkt_solver(given: object) -> piqp.KKTSolver:
    """PIQP takes only its own enumeration, and a command line can give only a name or a number."""
    for name, kind in _KKT_SOLVERS.items():
        if given in (name, kind, kind.value):
            return kind
    raise InputError(f"PIQP does not take the option kkt_solver={given}. {suggest(given, _KKT_SOLVERS)}")


class Session:
    """Solves programs in turn. One that differs from the last only in its vectors is spared PIQP's setup."""

    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self._last: tuple[Program, _Shape, piqp.SparseSolver] | None = None

    def solve(self, program: Program) -> Outcome:
        outcome = self.attempt(program)
        was_cut_short = outcome.detail == "PIQP_MAX_ITER_REACHED" and "max_iter" in self.settings.options
        return outcome if outcome.status == "optimal" or was_cut_short else _confirmed(outcome, program, self.settings)

    def attempt(self, program: Program) -> Outcome:
        """One run, which is optimal or else counts as failed."""
        rows, pattern = program.matrix, _pattern(program.matrix)
        bounds = _RowBounds(program, pattern)
        # PIQP has no presolve, and a variable with equal bounds leaves it no interior.
        free = bounds.lower < bounds.upper
        x = np.where(free, 0.0, bounds.lower)
        lower, upper = program.row_lower - rows @ x, program.row_upper - rows @ x
        empty = pattern @ free == 0
        if (bounds.lower > bounds.upper + 1e-9).any() or (empty & ((lower > 1e-7) | (upper < -1e-7))).any():
            return Outcome("failed", detail="its bounds conflict")
        equal = ~empty & ~bounds.absorbed & (lower == upper)
        ranged = ~empty & ~bounds.absorbed & ~equal & (np.isfinite(lower) | np.isfinite(upper))
        duals = np.zeros(len(lower))
        if free.any():
            vectors = {
                "c": program.reduced_costs(x, duals)[free],
                "b": lower[equal],
                "h_l": lower[ranged],
                "h_u": upper[ranged],
                "x_l": bounds.lower[free],
                "x_u": bounds.upper[free],
            }
            finite = np.isfinite(np.concatenate(list(vectors.values())))
            solver = self._loaded(program, _Shape(free, equal, ranged, finite), vectors)
            if (reported := solver.solve().name) != "PIQP_SOLVED":
                self._last = None
                return Outcome("failed", detail=reported)
            result = solver.result
            x[free] = result.x
            duals[equal], duals[ranged] = -result.y, result.z_l - result.z_u
        bounds.restore_duals(duals, program.reduced_costs(x, duals))
        objective = program.evaluate(x)
        return Outcome("optimal", objective, x, duals, objective)

    def _loaded(self, program: Program, shape: "_Shape", vectors: dict[str, Vector]) -> piqp.SparseSolver:
        if self._last:
            last, last_shape, solver = self._last
            same_matrices = last.matrix is program.matrix and last.hessian is program.hessian
            if same_matrices and all(map(np.array_equal, last_shape, shape)):
                solver.update(**vectors)
                return solver
        free, size = shape.free, len(program.cost)
        hessian = sparse.csc_matrix((size, size)) if program.hessian is None else program.hessian
        rows = program.matrix[:, free]
        solver = _configured(self.settings)
        solver.setup(
            P=hessian[free][:, free].tocsc(), A=rows[shape.equal].tocsc(), G=rows[shape.ranged].tocsc(), **vectors
        )
        self._last = program, shape, solver
        return solver


class _Shape(NamedTuple):
    """Which of a program's columns and rows PIQP is given, and which of their bounds are finite."""

    free: np.ndarray
    equal: np.ndarray
    ranged: np.ndarray
    finite: np.ndarray


def _pattern(rows: sparse.csr_matrix) -> sparse.csr_matrix:
    """A one for each entry."""
    return sparse.csr_matrix((np.ones(rows.nnz), rows.indices, rows.indptr), rows.shape)


def _confirmed(first: Outcome, program: Program, settings: Settings) -> Outcome:
    """A proof that there is no optimum, or else the optimum by safer settings, or else by HiGHS."""
    from windstore.solvers import highs, verdicts  # late, since worker processes seldom need them

    if status := verdicts.verdict(program):
        return Outcome(status)
    outcome = Session(replace(settings, options={**settings.options, **_SAFER})).attempt(program)
    if outcome.status == "optimal":
        return outcome
    outcome = highs.solve(program, Settings(stream=settings.stream))
    if outcome.status == "optimal":
        return replace(outcome, stand_in="highs")
    return Outcome("failed", detail=f"{first.detail}, and HiGHS did no better")


class _RowBounds:
    """Rows with one free variable, turned into bounds on it. A fixed size makes most of `sizing`'s rows so."""

    def __init__(self, program: Program, pattern: sparse.csr_matrix) -> None:
        rows, free = program.matrix, program.lower != program.upper
        fixed_part = rows @ np.where(free, 0.0, program.lower)
        self.absorbed = pattern @ free == 1
        self.rows = np.flatnonzero(self.absorbed)
        # In such a row, a sum over the free variables has one term.
        self.columns = (pattern @ (free * np.arange(len(free))))[self.rows].astype(int)
        self.weights = (rows @ free)[self.rows]
        ends = (np.array([program.row_lower, program.row_upper]) - fixed_part)[:, self.rows] / self.weights
        self.low, self.high = np.where(self.weights > 0, ends, ends[::-1])
        self.lower, self.upper = program.lower.copy(), program.upper.copy()
        np.maximum.at(self.lower, self.columns, self.low)
        np.minimum.at(self.upper, self.columns, self.high)

    def restore_duals(self, duals: np.ndarray, reduced_costs: np.ndarray) -> None:
        """A variable's reduced cost belongs to the first row that gave the bound on which it presses."""
        pressure = reduced_costs[self.columns]
        gave = np.where(pressure > 0, self.low == self.lower[self.columns], self.high == self.upper[self.columns])
        first = np.flatnonzero(gave)[np.unique(self.columns[gave], return_index=True)[1]]
        duals[self.rows[first]] = pressure[first] / self.weights[first]
