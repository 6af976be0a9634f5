"""A MATPOWER unit's cost, as straight pieces from its least output to its greatest."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.interpolate import make_interp_spline

from windstore.runtime.arrays import Vector


class Curve(NamedTuple):
    """The cost at each output, the slope after it, and the most by which the pieces overstate the true cost."""

    outputs: Vector
    costs: Vector
    slopes: Vector
    error: float


def cost_curve(row: Vector, low: float, high: float, segments: int) -> Curve:
    """`row` is from mpc.gencost. Raises ValueError if it is not a convex cost."""
    kind, count = row[0], row[3]
    terms = row[4 : 4 + int(count * (2 if kind == 1 else 1))] if np.isfinite(row).all() else row[:0]
    if kind not in (1, 2) or len(terms) != count * (2 if kind == 1 else 1) or (kind == 1 and count < 2):
        raise ValueError("is neither a whole polynomial nor a whole list of points")
    if kind == 1:
        outputs, cost = _piecewise(terms[0::2], terms[1::2], low, high)
    else:
        is_straight = len(np.trim_zeros(terms, "f")) <= 2
        outputs, cost = np.unique(np.linspace(low, high, 2 if is_straight else segments + 1)), np.poly1d(terms)
    costs = np.asarray(cost(outputs), dtype=float)
    slopes = np.diff(costs) / np.diff(outputs) if len(outputs) > 1 else np.zeros(1)
    if (np.diff(slopes) < -1e-6 * (1 + np.abs(slopes).max())).any():
        raise ValueError("is not convex: its marginal cost falls as the output rises")
    between = np.linspace(low, high, 8 * len(outputs) - 7)
    error = float((np.interp(between, outputs, costs) - cost(between)).max())
    return Curve(outputs, costs, np.maximum.accumulate(slopes), error if error > 1e-9 * (1 + abs(costs[-1])) else 0.0)


def _piecewise(x: Vector, y: Vector, low: float, high: float) -> tuple[Vector, Callable[[Vector], Vector]]:
    """Beyond its points, the curve goes straight on."""
    if (np.diff(x) <= 0).any():
        raise ValueError("has points whose outputs do not rise")
    return np.unique(np.r_[low, x.clip(low, high), high]), make_interp_spline(x, y, k=1)
