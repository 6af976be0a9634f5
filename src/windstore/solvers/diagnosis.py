"""Why a program has no optimum, in terms of the model's own constraints and variables."""

import numpy as np
from scipy import sparse

from windstore.components import meaning
from windstore.errors import listing
from windstore.solvers import highs
from windstore.solvers.compiler import Compiled
from windstore.solvers.program import Program, Settings

_SETTINGS = Settings(time_limit=20, gap=0.05)
_TOLERANCE = 1e-6


def diagnose(compiled: Compiled, reported: str) -> tuple[str, str]:
    """The status, corrected where solvers confuse infeasible with unbounded, and a sentence on the place."""
    if conflict := _conflict(compiled):
        return "infeasible", conflict
    if ray := _ray(compiled):
        return "unbounded", ray
    return reported, ""


def _conflict(compiled: Compiled) -> str:
    """Let every row be broken at a price, and name the rows that the cheapest repair breaks."""
    program = compiled.program
    for column in np.flatnonzero(program.lower > program.upper)[:1]:
        return f"{compiled.variables[column].name} has a lower bound above its upper bound."
    rows, columns = program.matrix.shape
    identity = sparse.identity(rows)
    elastic = Program(
        cost=np.r_[np.zeros(columns), np.ones(2 * rows)],
        matrix=sparse.hstack([program.matrix, identity, -identity]),
        row_lower=program.row_lower,
        row_upper=program.row_upper,
        lower=np.r_[program.lower, np.zeros(2 * rows)],
        upper=np.r_[program.upper, np.full(2 * rows, np.inf)],
        integer=None if program.integer is None else np.r_[program.integer, np.zeros(2 * rows, dtype=bool)],
    )
    outcome = highs.solve(elastic, _SETTINGS)
    if outcome.status != "optimal" or outcome.x is None:
        return ""
    misses = outcome.x[columns:].reshape(2, rows).sum(axis=0)
    broken = np.flatnonzero(misses > _TOLERANCE)
    if not len(broken):
        return ""
    worst = compiled.constraints[misses.argmax()]
    about = f" ({meaning(worst)})" if meaning(worst) else ""
    others = f", and {len(broken) - 1:,} more constraints" if len(broken) > 1 else ""
    return f"The nearest it comes breaks {worst.name}{about} by {misses.max():.4g}{others}."


def _ray(compiled: Compiled) -> str:
    """Look for a direction in which the objective improves for ever."""
    program = compiled.program

    def cone(bound: np.ndarray, box: float) -> np.ndarray:
        return np.where(np.isfinite(bound), 0.0, box)

    curved = np.zeros(len(program.cost), dtype=bool) if program.hessian is None else program.hessian.diagonal() > 0
    directions = Program(
        cost=program.cost,
        matrix=program.matrix,
        row_lower=cone(program.row_lower, -np.inf),
        row_upper=cone(program.row_upper, np.inf),
        lower=np.where(curved, 0, cone(program.lower, -1)),
        upper=np.where(curved, 0, cone(program.upper, 1)),
    )
    outcome = highs.solve(directions, _SETTINGS)
    if outcome.x is None or program.cost @ outcome.x > -_TOLERANCE:
        return ""
    gaining = np.flatnonzero(program.cost * outcome.x < 0)
    names = listing((compiled.variables[column].name for column in gaining), 4)
    return f"Nothing limits {names}: a bound or a cost is probably missing, or has the wrong sign."
