"""The highest net present value that any size could have, by cutting planes.

Revenue under foresight is concave in the size. So its value and slopes at one size give a plane that lies above it
at every size, and the highest point under all such planes is a proven ceiling.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from windstore.errors import NoOptimumError
from windstore.methods.subhorizons import Subhorizon
from windstore.runtime.arrays import Vector
from windstore.runtime.progress import announce
from windstore.solvers import highs
from windstore.solvers.program import Program, Settings

_GAP = 1e-4  # of the money at stake
_MOST_ROUNDS = 80


class Ceiling(NamedTuple):
    """The ceiling, and the best size under foresight that was found."""

    npv: float
    power_rating: float
    energy_capacity: float


def ceiling(
    subhorizons: Sequence[Subhorizon], alone: float, worth: float, costs: Vector, start: Vector, least: Vector
) -> Ceiling:
    """The most of `worth` times the revenue beyond `alone`, less the `costs` of power and capacity.

    A store that is built has the `least` size or more.
    """
    planes, size, best, best_size, reach = [], start, 0.0, np.zeros(2), 0.5 * start
    for number in range(_MOST_ROUNDS):
        announce(f"Proving the ceiling: round {number + 1}")
        revenues, slopes = zip(*(subhorizon.revenue(size) for subhorizon in subhorizons), strict=True)
        npv, slope = worth * (sum(revenues) - alone) - costs @ size, worth * sum(slopes) - costs
        planes.append(np.r_[slope, npv - slope @ size])
        if npv > best:
            best, best_size = float(npv), size
        centre = best_size if best else size
        allowed = _GAP * (best + costs @ np.maximum(best_size, 0.01 * start)) + 1e-9 * worth * abs(alone) + 1e-9
        top = _highest(planes, least, np.full(2, np.inf))[0]
        if top - best <= allowed:
            return Ceiling(max(best, top) if top > allowed / 10 else 0.0, *best_size.tolist())
        # Short steps keep each solve near the last. Widen them until the planes promise a gain.
        for _ in range(_MOST_ROUNDS):
            promised, size = _highest(planes, (centre - reach).clip(least), centre + reach)
            if promised - best > allowed / 2:
                break
            reach = 2 * reach
    return Ceiling(top, *best_size.tolist())


def _highest(planes: list[Vector], low: Vector, high: Vector) -> tuple[float, Vector]:
    """The highest point in a box that lies under all the planes."""
    table = np.array(planes)
    unit = max(1.0, float(np.abs(table[:, :2]).max()))
    rows = np.c_[-table[:, :2] / unit, np.ones(len(table))]
    master = Program(
        np.array([0, 0, -1.0]),
        rows,
        np.full(len(table), -np.inf),
        table[:, 2] / unit,
        np.r_[low, -np.inf],
        np.r_[high, np.inf],
    )
    outcome = highs.solve(master, Settings(options={"presolve": "off"}))
    if outcome.status in ("unbounded", "infeasible"):  # it is never infeasible, but HiGHS may not tell which
        return math.inf, high
    if outcome.x is None:
        raise NoOptimumError(f"The ceiling could not be found: {outcome.detail}.", outcome.status)
    return unit * float(outcome.x[2]), outcome.x[:2].clip(low)
