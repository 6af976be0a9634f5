"""The highest net present value that any size could have.

Revenue under foresight is concave in the size, so Benders decomposition gives a proven bound on it.
"""

from collections.abc import Sequence
from itertools import count
from typing import NamedTuple

import numpy as np

from windstore.methods.benders import Bounds, Cuts, TrustRegion
from windstore.methods.subhorizons import Subhorizon
from windstore.runtime.arrays import Vector
from windstore.runtime.execution import on_threads
from windstore.runtime.progress import announce

_GAP = 1e-4  # of the money at stake
_FIRST_STEP, _MOST_ROUNDS = 0.1, 80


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
    unit = max(1.0, float(costs.max()))  # of money, so that the master's entries are near 1
    cuts, rounds = Cuts(costs / unit), count(1)

    def try_size(size: Vector, _gap: float = np.inf) -> float:
        announce(f"Proving the ceiling: round {next(rounds)}")
        revenues, slopes = zip(*on_threads(lambda subhorizon: subhorizon.revenue(size), subhorizons), strict=True)
        cost = -worth * (sum(revenues) - alone) / unit
        cuts.add_trial(size, np.array([cost]), -worth * np.array([sum(slopes)]) / unit)
        return float(cuts.capital @ size + cost)

    def built(bounds: Bounds) -> Vector:
        return bounds.size if bounds.upper < 0 else np.zeros(2)

    def tolerance(bounds: Bounds) -> float:
        at_stake = max(0.0, -bounds.upper) + cuts.capital @ np.maximum(built(bounds), 0.01 * start)
        return float(_GAP * at_stake + 1e-9 * (worth * abs(alone) + 1) / unit)

    try_size(start)
    # A solve takes the longer the further it is from the last, so the first steps are short.
    search = TrustRegion(cuts, np.ones(1), least, np.full(2, np.inf), try_size, lambda _: _FIRST_STEP * start)
    # Building nothing costs 0, so the bound need not come near a size that loses money.
    found, _ = search.close_gap(lambda bounds: tolerance(bounds) + max(0.0, bounds.upper), _MOST_ROUNDS, np.inf)
    npv = -unit * found.lower if -found.lower > tolerance(found) / 10 else 0.0
    return Ceiling(npv, *built(found).tolist())
