"""A MATPOWER unit's cost, as straight pieces from its least output to its greatest."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.interpolate import make_interp_spline

from windstore.runtime.arrays import Vector

_ROUNDING = 0.005  # of a slope: the most by which it may be changed to make a list of points convex


class Curve(NamedTuple):
    """The cost at each output, the slope after it, and the most by which the pieces overstate the true cost.

    `lowered` is the most by which a point was moved to make the curve convex.
    """

    outputs: Vector
    costs: Vector
    slopes: Vector
    error: float
    lowered: float = 0.0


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
    between = np.linspace(low, high, 8 * len(outputs) - 7)
    error = float((np.interp(between, outputs, costs) - cost(between)).max())
    convex = _convex_envelope(outputs, costs)
    given, slopes = (np.diff(y) / np.diff(outputs) if len(outputs) > 1 else np.zeros(1) for y in (costs, convex))
    if (np.abs(slopes - given) > 1e-6 * (1 + np.abs(given).max()) + (kind == 1) * _ROUNDING * np.abs(given)).any():
        raise ValueError("is not convex: its marginal cost falls as the output rises")
    noise = 1e-9 * (1 + abs(costs[-1]))
    error, lowered = (change if change > noise else 0.0 for change in (error, float((costs - convex).max())))
    return Curve(outputs, convex, np.maximum.accumulate(slopes), error, lowered)


def joined(first: Curve, second: Curve) -> Curve:
    """`second` starts where `first` ends. The error is that of `first`, and a straight cost stays one piece."""
    is_straight_on = int(np.isclose(first.slopes[-1], second.slopes[0], rtol=1e-9))
    if second.slopes[0] < first.slopes[-1] - _ROUNDING * abs(first.slopes[-1]) - 1e-6:
        raise ValueError("is not convex: its marginal cost falls as the output rises")
    return first._replace(
        outputs=np.r_[first.outputs[:-1], second.outputs[is_straight_on:]],
        costs=np.r_[first.costs[:-1], second.costs[is_straight_on:]],
        slopes=np.maximum.accumulate(np.r_[first.slopes, second.slopes[is_straight_on:]]),
    )


def _convex_envelope(x: Vector, y: Vector) -> Vector:
    """At each x, the highest convex curve that is above no point."""
    corners: list[int] = []
    for new in range(len(x)):
        while len(corners) > 1:
            before, last = corners[-2:]
            if (y[last] - y[before]) * (x[new] - x[last]) <= (y[new] - y[last]) * (x[last] - x[before]):
                break
            corners.pop()
        corners.append(new)
    return np.asarray(np.interp(x, x[corners], y[corners]))


def _piecewise(x: Vector, y: Vector, low: float, high: float) -> tuple[Vector, Callable[[Vector], Vector]]:
    """Beyond its points, the curve goes straight on."""
    if (np.diff(x) <= 0).any():
        raise ValueError("has points whose outputs do not rise")
    return np.unique(np.r_[low, x.clip(low, high), high]), make_interp_spline(x, y, k=1)
