"""Continuous piecewise-linear functions, which need not be concave, and the best way to share a sum between two."""

from typing import NamedTuple

import numpy as np

from windstore.runtime.arrays import Vector, within


class Polyline(NamedTuple):
    """Corners (`x`, `y`), and the slope of each piece.

    Slopes are copied, never recomputed from corners, so pieces in one line are found exactly.
    """

    x: Vector
    y: Vector
    slopes: Vector

    @classmethod
    def of(cls, x: Vector, slopes: Vector) -> "Polyline":
        """The function with these corners and slopes that starts from 0."""
        y = np.zeros(len(x))
        np.cumsum((x[1:] - x[:-1]) * slopes, out=y[1:])
        return cls(x, y, slopes)

    def scaled(self, factor: float) -> "Polyline":
        return self if factor == 1 else Polyline(factor * self.x, self.y, self.slopes / factor)

    def between(self, low: float, high: float) -> "Polyline":
        """The part from `low` to `high`, or the nearer of those two points. It may move by a constant."""
        x = self.x
        if x[0] >= low and x[-1] <= high:
            return self
        first, last = max(0, int(x.searchsorted(low, "right")) - 1), min(len(x) - 1, int(x.searchsorted(high)))
        return Polyline.of(within(x[first : last + 1], low, high), self.slopes[first:last])


def best_sum(f: Polyline, g: Polyline, noise: float) -> Polyline:
    """The function z ↦ max f(x) + g(z − x), up to a constant. Pieces shorter than `noise` are dropped.

    The best split puts g at a corner, or f at a corner where its slope falls past g's. Each such choice
    traces a copy of the other function, and the answer is the upper envelope of the copies.
    """
    if len(g.x) == 1:
        return Polyline(f.x + g.x[0], f.y, f.slopes)
    if len(f.x) == 1:
        return Polyline(g.x + f.x[0], g.y, g.slopes)
    corners = np.sort((f.x + g.x[:, None]).ravel())
    corners = corners[np.concatenate([[True], corners[1:] - corners[:-1] > noise])]
    if len(corners) == 1:
        return Polyline.of(corners, np.empty(0))
    middles = (corners[1:] + corners[:-1]) / 2
    around = np.concatenate([[np.inf], f.slopes, [-np.inf]])[:, None]
    peaks = np.flatnonzero(((around[:-1] > g.slopes) & (around[1:] <= g.slopes)).any(axis=1))
    copies = _copies(f, g.x, g.y, middles), _copies(g, f.x[peaks], f.y[peaks], middles)
    heights, slopes = (np.concatenate(pair) for pair in zip(*copies, strict=True))
    starts, winners = _upper_envelope(corners[:-1], corners[1:], middles, heights, slopes, noise)
    turns = np.concatenate([[True], winners[1:] != winners[:-1]])
    return Polyline.of(np.concatenate([starts[turns], corners[-1:]]), winners[turns])


def best_split(f: Polyline, g: Polyline, z: float) -> float:
    """The x at which f(x) + g(z − x) is greatest."""
    low, high = max(f.x[0], z - g.x[-1]), min(f.x[-1], z - g.x[0])
    if len(g.x) == 1 or low >= high:
        return float(high)
    x = within(np.concatenate([f.x, z - g.x]), low, high)
    return float(x[(np.interp(x, f.x, f.y) + np.interp(z - x, g.x, g.y)).argmax()])


def _copies(f: Polyline, right: Vector, up: Vector, at: Vector) -> tuple[Vector, Vector]:
    """The height and slope at some points of copies of f, moved right and up, one in each row."""
    x = at - right[:, None]
    heights = np.interp(x, f.x, f.y, left=-np.inf, right=-np.inf) + up[:, None]
    return heights, f.slopes[f.x[1:-1].searchsorted(x)]


def _upper_envelope(
    left: Vector, right: Vector, middles: Vector, heights: Vector, slopes: Vector, noise: float
) -> tuple[Vector, Vector]:
    """Where each piece of the envelope starts, and its slope. A column has the lines over one interval."""
    starts, winners = [], []
    while len(left):
        columns = np.arange(len(left))
        at_left = heights + slopes * (left + noise / 4 - middles)
        top = at_left.argmax(axis=0)
        starts.append(left)
        winners.append(slopes[top, columns])
        # A steeper line takes over where it has made up its lag.
        lag, faster = at_left[top, columns] - at_left, slopes - winners[-1]
        reach = np.divide(lag, faster, out=np.full(lag.shape, np.inf), where=faster > 0).min(axis=0)
        left = left + reach + noise / 2
        more = left < right - noise
        left, right, middles = left[more], right[more], middles[more]
        heights, slopes = np.where(faster > 0, heights, -np.inf)[:, more], slopes[:, more]
    if len(starts) == 1:
        return starts[0], winners[0]
    order = np.concatenate(starts).argsort()
    return np.concatenate(starts)[order], np.concatenate(winners)[order]
