"""Why a program has no optimum, in terms of the model's own constraints and variables."""

import numpy as np

from windstore.data.components import meaning
from windstore.errors import listing
from windstore.runtime.arrays import Vector
from windstore.solvers.compiler import Compiled
from windstore.solvers.verdicts import improving_ray, least_misses

_TOLERANCE = 1e-6
_ROUND_OFF = 1e-9


def diagnose(compiled: Compiled, reported: str) -> tuple[str, str]:
    """The status, corrected where a solver misjudged the problem, and a sentence on the place."""
    program = compiled.program
    if (crossed := program.lower > program.upper).any():
        return "infeasible", f"{compiled.variables[crossed.argmax()].name} has a lower bound above its upper bound."
    misses = least_misses(program)
    if misses is not None and (misses > _TOLERANCE).any():
        return "infeasible", _conflict(compiled, misses)
    if (ray := improving_ray(program)) is not None:
        return "unbounded", _unlimited(compiled, ray)
    is_feasible = misses is not None and (misses <= _ROUND_OFF).all()
    return "failed" if is_feasible and reported == "infeasible" else reported, ""


def _conflict(compiled: Compiled, misses: Vector) -> str:
    """Name the rows that the cheapest repair breaks."""
    broken, worst = int((misses > _TOLERANCE).sum()), compiled.constraints[misses.argmax()]
    about = f" ({meaning(worst)})" if meaning(worst) else ""
    others = f", and {broken - 1:,} more constraints" if broken > 1 else ""
    return f"The nearest it comes breaks {worst.name}{about} by {misses.max():.4g}{others}."


def _unlimited(compiled: Compiled, ray: Vector) -> str:
    gaining = np.flatnonzero(compiled.program.cost * ray < 0)
    names = listing((compiled.variables[column].name for column in gaining), 4)
    return f"Nothing limits {names}: a bound or a cost is probably missing, or has the wrong sign."
