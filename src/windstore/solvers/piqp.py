"""PIQP, an interior-point solver for convex QP, fed with matrices."""

import pickle
import subprocess
import sys
import time
from dataclasses import replace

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
_CHILD = "from windstore.solvers.piqp import serve; serve()"
_START_SECONDS = 2  # allowed for starting Python, on top of the limit


def solve(program: Program, settings: Settings) -> Outcome:
    if settings.time_limit is None:
        return _solve_here(program, settings)
    # PIQP has no clock, so a limited solve runs in a process that can be stopped.
    _configured(settings)
    request = pickle.dumps((program, replace(settings, stream=False)))
    try:
        child = subprocess.run(
            [sys.executable, "-P", "-c", _CHILD],
            input=request,
            capture_output=True,
            timeout=settings.time_limit + _START_SECONDS,
        )
    except subprocess.TimeoutExpired:
        return Outcome("time_limit")
    if child.returncode:
        return Outcome("failed", detail=f"its process ended with status {child.returncode}")
    outcome, seconds = pickle.loads(child.stdout)
    return outcome if seconds <= settings.time_limit else Outcome("time_limit")


def serve() -> None:
    """The other end of a time-limited solve."""
    request = pickle.load(sys.stdin.buffer)
    start = time.perf_counter()
    outcome = _solve_here(*request)
    pickle.dump((outcome, time.perf_counter() - start), sys.stdout.buffer)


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
    # PIQP has no presolve, and a variable with equal bounds leaves it no interior.
    free = program.lower != program.upper
    x = np.where(free, 0.0, program.lower)
    hessian = sparse.csc_matrix((len(x), len(x))) if program.hessian is None else program.hessian
    rows = sparse.csr_matrix(program.matrix)
    lower, upper = program.row_lower - rows @ x, program.row_upper - rows @ x
    rows = rows[:, free]
    empty = np.diff(rows.indptr) == 0
    if (program.lower > program.upper).any() or (empty & ((lower > 1e-7) | (upper < -1e-7))).any():
        return Outcome("infeasible")
    equal = ~empty & (lower == upper)
    ranged = ~empty & ~equal & (np.isfinite(lower) | np.isfinite(upper))
    duals = np.zeros(len(lower))
    if free.any():
        solver = _configured(settings)
        solver.setup(
            hessian[free][:, free].tocsc(),
            (program.cost + hessian @ x)[free],
            rows[equal].tocsc(),
            lower[equal],
            rows[ranged].tocsc(),
            lower[ranged],
            upper[ranged],
            program.lower[free],
            program.upper[free],
        )
        reported = solver.solve().name
        if reported != "PIQP_SOLVED":
            return Outcome(_STATUS.get(reported, "failed"), detail=reported)
        result = solver.result
        x[free] = result.x
        duals[equal], duals[ranged] = -result.y, result.z_l - result.z_u
    objective = program.evaluate(x)
    return Outcome("optimal", objective, x, duals, objective)
