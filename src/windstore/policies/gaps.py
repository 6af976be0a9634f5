"""The gap between the real-time price and the day-ahead one: its regular part, and a Markov chain for the rest.

The day-ahead price plus the regular part is the *guide*. A *slot* is a period's place in the local day.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.ndimage import gaussian_filter1d

from windstore.markets.calendar import DAY, periods_in
from windstore.policies.saving import require_shape
from windstore.runtime.arrays import Vector

REACH_HOURS = 2  # the guide draws on day-ahead prices so far before and after
_SHIFTS = 6
_HALF_LIFE_DAYS = 45
_RIDGE = 1e-3
_HUBER_QUANTILE, _HUBER_ROUNDS = 0.9, 3  # errors beyond this quantile weigh less, so that spikes are left to the chain
_QUANTILES = [0.02, 0.08, 0.2, 0.35, 0.5, 0.65, 0.8, 0.9, 0.96, 0.99]
_PRIOR_STAGES = 2  # each class's moves are pooled with this many stages' worth of the overall shares


def usual_size(day_ahead: Vector) -> float:
    return float(np.median(np.abs(day_ahead[~np.isnan(day_ahead)]))) or 1.0


def gap_unit(day_ahead: Vector, usual_price: float) -> Vector:
    """Real-time prices stray further from a day-ahead price the higher that is."""
    return np.abs(day_ahead) + usual_price


def slots_of(wall: np.ndarray, step_hours: float) -> np.ndarray:
    """From seconds on the local clock."""
    return wall % DAY // round(3600 * step_hours)


def recency_weights(periods: int, step_hours: float, half_life_days: float) -> Vector:
    return 0.5 ** (np.arange(periods)[::-1] * step_hours / 24 / half_life_days)


def least_squares(features: Vector, target: Vector, weight: Vector) -> Vector:
    """With a slight ridge, so that features that repeat each other share their weight."""
    weighted = features.T * weight
    gram = weighted @ features
    ridge = np.diag(_RIDGE * gram.diagonal() + 1e-9)
    return np.asarray(np.linalg.solve(gram + ridge, weighted @ target), dtype=float)


@dataclass(frozen=True)
class RegularGap:
    """What the day-ahead prices and the clock say of the gap.

    `ramps` has a row for each period of an hour, with weights on the neighbouring day-ahead prices. An hourly price on
    a steep ramp is too high at one end of its hour and too low at the other. `by_slot` is the mean of what is left.
    """

    usual_price: float
    ramps: Vector
    by_slot: Vector

    def __post_init__(self) -> None:
        require_shape("ramps", self.ramps, max(1, len(self.ramps)), _SHIFTS)
        require_shape("by_slot", self.by_slot, max(1, len(self.by_slot)))

    def guide(self, day_ahead: Vector, slots: np.ndarray) -> Vector:
        """For consecutive periods along the last axis."""
        per_hour = len(self.ramps)
        ramp = (_differences(day_ahead, per_hour) * self.ramps[slots % per_hour]).sum(axis=-1)
        return day_ahead + ramp + gap_unit(day_ahead, self.usual_price) * self.by_slot.take(slots, mode="clip")


def fit_regular_gap(price: Vector, day_ahead: Vector, slots: np.ndarray, step_hours: float) -> RegularGap:
    """On consecutive periods, by Huber's robust regression, with the last days weighing most."""
    usual_price, per_hour = usual_size(day_ahead), periods_in(1, step_hours)
    unit = gap_unit(day_ahead, usual_price)
    gap, features = (price - day_ahead) / unit, _differences(day_ahead, per_hour) / unit[:, None]
    weight = recency = recency_weights(len(price), step_hours, _HALF_LIFE_DAYS)
    phases = [np.flatnonzero(slots % per_hour == phase) for phase in range(per_hour)]
    for _ in range(_HUBER_ROUNDS):
        ramps = np.array([least_squares(features[rows], gap[rows], weight[rows]) for rows in phases])
        rest = gap - (features * ramps[slots % per_hour]).sum(axis=1)
        by_slot = shrunk_means(rest, weight, slots, step_hours)
        error = np.abs(rest - by_slot[slots]) + 1e-12
        weight = recency * np.minimum(1, np.quantile(error, _HUBER_QUANTILE) / error)
    return RegularGap(usual_price, ramps, by_slot)


def _differences(day_ahead: Vector, per_hour: int) -> Vector:
    """To the prices a period, an hour and two hours away, along a new last axis. Beyond the ends, the ends go on."""
    shifts = np.outer([1, per_hour, REACH_HOURS * per_hour], [-1, 1]).ravel()
    others = np.arange(day_ahead.shape[-1])[:, None] + shifts
    return day_ahead.take(others, axis=-1, mode="clip") - day_ahead[..., None]


def means_by_slot(values: Vector, weight: Vector, slots: np.ndarray, step_hours: float) -> tuple[Vector, Vector]:
    """Each slot's own mean, and the mean over the hour or so around it."""
    count = math.ceil(24 / step_hours - 1e-9)
    sums, weights = np.bincount(slots, weight * values, count), np.bincount(slots, weight, count)
    pooled_sums, pooled_weights = gaussian_filter1d([sums, weights], 1 / step_hours, mode="wrap")
    return sums / weights.clip(1e-12), pooled_sums / pooled_weights.clip(1e-12)


def shrunk_means(values: Vector, weight: Vector, slots: np.ndarray, step_hours: float) -> Vector:
    """Each slot keeps as much of its difference from its neighbours as chance does not explain.

    The values are in order of time, and chance is judged by how far odd and even days disagree.
    """
    own, pooled = means_by_slot(values, weight, slots, step_hours)
    is_odd = np.cumsum(np.diff(slots, prepend=0) < 0) % 2
    odd, even = (np.subtract(*means_by_slot(values, weight * half, slots, step_hours)) for half in (is_odd, 1 - is_odd))
    by_chance = ((odd - even) ** 2).sum() / max(((odd + even) ** 2).sum(), 1e-12)
    return pooled + (own - pooled) * max(0.0, 1 - by_chance)


class Chain(NamedTuple):
    """Classes of a signal between `edges`, the mean gap in each, and the chances of moving between them."""

    edges: Vector
    means: Vector
    moves: Vector


def fit_chain(signal: Vector, gap: Vector, weight: Vector, lag: int = 1) -> Chain:
    """The chain moves once in `lag` periods."""
    edges, weight = np.unique(np.quantile(signal, _QUANTILES)), weight / lag
    classes, count = np.searchsorted(edges, signal), len(edges) + 1
    shares = np.bincount(classes, weight, count)
    means = np.bincount(classes, weight * gap, count) / np.maximum(shares, 1e-12)
    counts = np.bincount(classes[:-lag] * count + classes[lag:], weight[lag:], count**2).reshape(count, count)
    pooled = counts + _PRIOR_STAGES * shares / shares.sum()
    return Chain(edges, means, pooled / pooled.sum(axis=1, keepdims=True))
