"""Linear programs that settle whether a program is infeasible or unbounded, whatever its solver said."""

from dataclasses import replace

import numpy as np
from scipy import sparse

from windstore.runtime.arrays import Vector
from windstore.solvers import highs
from windstore.solvers.program import Program, Settings

_SETTINGS = Settings(time_limit=20, gap=0.05)
_LEAST_GAIN = 1e-6


def verdict(program: Program) -> str | None:
    """Infeasible or unbounded, or None if neither could be shown."""
    status = highs.solve(replace(program, cost=0 * program.cost, hessian=None), _SETTINGS).status
    if status == "infeasible":
        return status
    return "unbounded" if status == "optimal" and improving_ray(program) is not None else None


def elastic(program: Program, slacks: sparse.csr_matrix) -> Program:
    """The program with more columns, each from 0 up, whose sum is the only cost."""
    count = slacks.shape[1]
    return Program(
        cost=np.r_[0 * program.cost, np.ones(count)],
        matrix=sparse.hstack([program.matrix, slacks], format="csr"),
        row_lower=program.row_lower,
        row_upper=program.row_upper,
        lower=np.r_[program.lower, np.zeros(count)],
        upper=np.r_[program.upper, np.full(count, np.inf)],
        integer=None if program.integer is None else np.r_[program.integer, np.zeros(count, dtype=bool)],
    )


def least_misses(program: Program) -> Vector | None:
    """How far the cheapest repair breaks each row, when any may be broken at a price. None if it was not found."""
    rows, columns = program.matrix.shape
    identity = sparse.identity(rows, format="csr")
    outcome = highs.solve(elastic(program, sparse.hstack([identity, -identity], format="csr")), _SETTINGS)
    if outcome.status != "optimal" or outcome.x is None:
        return None
    return np.asarray(outcome.x[columns:].reshape(2, rows).sum(axis=0))


def improving_ray(program: Program) -> Vector | None:
    """A direction in which the objective improves for ever, if one is found."""
    curvature = _curvature(program)
    flat = np.zeros(curvature.shape[0])
    directions = Program(
        cost=program.cost,
        matrix=sparse.vstack([program.matrix, curvature], format="csr"),
        row_lower=np.r_[_cone(program.row_lower, -np.inf), flat],
        row_upper=np.r_[_cone(program.row_upper, np.inf), flat],
        lower=_cone(program.lower, -1),
        upper=_cone(program.upper, 1),
    )
    x = highs.solve(directions, _SETTINGS).x
    return x if x is not None and program.cost @ x <= -_LEAST_GAIN else None


def _cone(bound: Vector, box: float) -> Vector:
    return np.where(np.isfinite(bound), 0.0, box)


def _curvature(program: Program) -> sparse.csr_matrix:
    """The Hessian's rows, scaled so that a slight curve counts as much as a steep one."""
    if program.hessian is None:
        return sparse.csr_matrix((0, len(program.cost)))
    diagonal = program.hessian.diagonal()
    curved = np.flatnonzero(diagonal > 0)
    return sparse.csr_matrix(sparse.diags(1 / diagonal[curved]) @ sparse.csr_matrix(program.hessian)[curved])
