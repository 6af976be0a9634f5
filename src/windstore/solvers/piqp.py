"""PIQP, an interior-point solver for convex QP, fed with matrices."""

import pickle
import subprocess
import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path

import numpy as np
import piqp
from scipy import sparse

from windstore.errors import InputError
from windstore.solvers.program import Outcome, Program, Settings

_STATUS = {
    "PIQP_SOLVED": "optimal",
    "PIQP_PRIMAL_INFEASIBLE": "infeasible",
    "PIQP_DUAL_INFEASIBLE": "unbounded",
}
CHILD = "from windstore.solvers.piqp import serve; serve()"
_START_SECONDS = 2  # allowed for starting Python, on top of the limit


def solve(program: Program, settings: Settings) -> Outcome:
    if settings.time_limit is None:
        return _solve_here(program, settings)
    # PIQP has no clock, so a limited solve runs in a process that can be stopped.
    _configured(settings)
    with tempfile.TemporaryDirectory() as folder:
        answer = Path(folder, "answer")  # not standard output, where the solver may write its log
        try:
            child = subprocess.run(
                [sys.executable, "-P", "-c", CHILD, answer],
                input=pickle.dumps((program, settings)),
                stdout=None if settings.stream or settings.options.get("verbose") else subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
                timeout=settings.time_limit + _START_SECONDS,
            )
        except subprocess.TimeoutExpired:
            return Outcome("time_limit")
        if child.returncode:
            return Outcome("failed", detail=f"its process ended with status {child.returncode}")
        outcome, seconds = pickle.loads(answer.read_bytes())
    return outcome if seconds <= settings.time_limit else Outcome("time_limit")


def serve() -> None:
    """The other end of a time-limited solve."""
    request = pickle.load(sys.stdin.buffer)
    start = time.perf_counter()
    outcome = _solve_here(*request)
    Path(sys.argv[1]).write_bytes(pickle.dumps((outcome, time.perf_counter() - start)))


def _configured(settings: Settings) -> piqp.SparseSolver:
    solver = piqp.SparseSolver()
    solver.settings.verbose = settings.stream
    for name, value in settings.options.items():
        try:
            setattr(solver.settings, name, value)
        except (AttributeError, TypeError):
            raise InputError(f"PIQP does not take the option {name}={value}.") from None
    return solver


def _solve_here(program: Program, settings: Settings) -> Outcome:
    rows = sparse.csr_matrix(program.matrix)
    bounds = _RowBounds(program, rows)
    # PIQP has no presolve, and a variable with equal bounds leaves it no interior.
    free = bounds.lower < bounds.upper
    x = np.where(free, 0.0, bounds.lower)
    hessian = sparse.csc_matrix((len(x), len(x))) if program.hessian is None else program.hessian
    lower, upper = program.row_lower - rows @ x, program.row_upper - rows @ x
    left = rows[:, free]
    empty = np.diff(left.indptr) == 0
    if (bounds.lower > bounds.upper + 1e-9).any() or (empty & ((lower > 1e-7) | (upper < -1e-7))).any():
        return Outcome("infeasible")
    equal = ~empty & ~bounds.absorbed & (lower == upper)
    ranged = ~empty & ~bounds.absorbed & ~equal & (np.isfinite(lower) | np.isfinite(upper))
    duals = np.zeros(len(lower))
    if free.any():
        solver = _configured(settings)
        solver.setup(
            hessian[free][:, free].tocsc(),
            (program.cost + hessian @ x)[free],
            left[equal].tocsc(),
            lower[equal],
            left[ranged].tocsc(),
            lower[ranged],
            upper[ranged],
            bounds.lower[free],
            bounds.upper[free],
        )
        reported = solver.solve().name
        if reported == "PIQP_PRIMAL_INFEASIBLE" and _has_linear_optimum(replace(program, cost=0 * program.cost)):
            return Outcome("failed", detail="it took a feasible problem for infeasible; try --solver highs")
        if reported == "PIQP_DUAL_INFEASIBLE" and _has_linear_optimum(program):
            return Outcome("failed", detail="it took a bounded problem for unbounded; try --solver highs")
        if reported != "PIQP_SOLVED":
            return Outcome(_STATUS.get(reported, "failed"), detail=f"{reported}; try --solver highs")
        result = solver.result
        x[free] = result.x
        duals[equal], duals[ranged] = -result.y, result.z_l - result.z_u
    bounds.restore_duals(duals, program.reduced_costs(x, duals))
    objective = program.evaluate(x)
    return Outcome("optimal", objective, x, duals, objective)


def _has_linear_optimum(program: Program) -> bool:
    """PIQP can mistake a problem with no interior for an infeasible or unbounded one, so its word is checked."""
    from windstore.solvers import highs  # late, since worker processes seldom need it

    return highs.solve(replace(program, hessian=None), Settings(time_limit=20)).status == "optimal"


class _RowBounds:
    """Rows with one free variable, turned into bounds on it. A fixed size makes most of `sizing`'s rows so."""

    def __init__(self, program: Program, rows: sparse.csr_matrix) -> None:
        free = program.lower != program.upper
        fixed_part, left = rows @ np.where(free, 0.0, program.lower), rows[:, free]
        self.absorbed = np.diff(left.indptr) == 1
        self.rows = np.flatnonzero(self.absorbed)
        entries = left.indptr[self.rows]
        self.columns, self.weights = np.flatnonzero(free)[left.indices[entries]], left.data[entries]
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
