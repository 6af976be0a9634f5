"""The Markov model of prices and wind on which the adaptive policy plans.

Price levels drift, and their pattern drifts much less. So each price is divided by a *reference*, made
of recent medians, and by the usual shape of the day. The chain's state is that ratio's class, together
with the class of its mean over the last hours. Its moves depend on the time of day. Wind has a small
chain of its own.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from windstore.markets.calendar import periods_in
from windstore.policies.saving import require_shape
from windstore.policies.store_or_sell.live import Observed
from windstore.runtime.arrays import Vector

# A saved policy's states are defined by these three windows and the clip: changing one changes the format.
_SHORT_HOURS, _LONG_HOURS, _RECENT_HOURS = 24, 14 * 24, 6
_CLIP = (-1, 3)  # keeps one spike from passing for a dear day
MEMORY_HOURS = _LONG_HOURS + _RECENT_HOURS

# Classes are finer at the top, because that is where a store earns.
_PRICE_QUANTILES = [0.1, 0.3, 0.5, 0.7, 0.85, 0.95, 0.99]
_RECENT_QUANTILES = [0.2, 0.45, 0.65, 0.8, 0.93]
_DAILY_SHARE = 0.2  # of the output's variance
_WIND_QUANTILES = [0.25, 0.5, 0.75]
_HISTORY_DAYS = 365
_HALF_LIFE_DAYS, _SHAPE_HALF_LIFE_DAYS = 90, 14
_NEIGHBOUR_HOURS = 2  # an hour's moves are pooled with those of its neighbours, by a bell of this width
_PRIOR_HOURS = 5  # and with this many hours' worth of the moves at any time of day


class States(NamedTuple):
    slot: np.ndarray
    wind: np.ndarray
    price: np.ndarray


@dataclass(frozen=True)
class Classes:
    """How an observation becomes a state. The day is cut into slots of about an hour, by UTC."""

    step_hours: float
    shape: Vector
    price_edges: Vector
    recent_edges: Vector
    wind_edges: Vector

    def __post_init__(self) -> None:
        require_shape("shape", self.shape, slot_count(self.step_hours))

    @property
    def price_states(self) -> int:
        return (len(self.price_edges) + 1) * (len(self.recent_edges) + 1)

    def states(self, observed: Observed, reference: Vector) -> States:
        slot = _slots(observed.seconds, self.step_hours)
        ratio, recent = _ratios(observed.price / reference / self.shape[slot], self.step_hours)
        price_class, recent_class = (
            np.searchsorted(self.price_edges, ratio),
            np.searchsorted(self.recent_edges, recent),
        )
        price = price_class * (len(self.recent_edges) + 1) + recent_class
        return States(slot, np.searchsorted(self.wind_edges, observed.wind), price)


@dataclass(frozen=True)
class MarketChain:
    """`price[slot, state]` is in units of the reference, and the moves are from one slot to the next."""

    classes: Classes
    price: Vector
    price_moves: Vector
    wind: Vector
    wind_moves: Vector
    last_reference: float


def slot_count(step_hours: float) -> int:
    return min(24, periods_in(24, step_hours))


def reference_price(price: Vector, step_hours: float) -> Vector:
    """The geometric mean of the last day's and the last fortnight's median price, as known in each period."""
    size = pd.Series(np.abs(price))
    short, long = (size.rolling(periods_in(hours, step_hours), min_periods=1) for hours in (_SHORT_HOURS, _LONG_HOURS))
    floor = 0.1 * long.mean().to_numpy() + 1e-9  # for runs of prices near 0
    return np.maximum(np.sqrt(short.median().to_numpy() * long.median().to_numpy()), floor)


def fit_chain(history: Observed, reference: Vector, step_hours: float) -> MarketChain:
    """Count the moves of up to a year of history, the recent ones weighing most."""
    start = max(0, len(reference) - periods_in(24 * _HISTORY_DAYS, step_hours))
    history, reference = history.cut(start), reference[start:]
    age_days = (history.seconds[-1] - history.seconds) / 86400
    slots, slot = slot_count(step_hours), _slots(history.seconds, step_hours)
    relative = history.price / reference
    shape = _means(slot, relative.clip(*_CLIP), 0.5 ** (age_days / _SHAPE_HALF_LIFE_DAYS), slots).clip(0.2)
    ratio, recent = _ratios(relative / shape[slot], step_hours)
    classes = Classes(
        step_hours,
        shape,
        np.quantile(ratio, _PRICE_QUANTILES),
        np.quantile(recent, _RECENT_QUANTILES),
        np.quantile(history.wind, _WIND_QUANTILES),
    )
    states, lag = classes.states(history, reference), periods_in(24 / slots, step_hours)
    weight = 0.5 ** (age_days / _HALF_LIFE_DAYS) / lag
    recents, winds = len(_RECENT_QUANTILES) + 1, len(_WIND_QUANTILES) + 1
    class_price = _means(states.price // recents, ratio, weight, len(_PRICE_QUANTILES) + 1)

    counts = _count_moves(states.price, classes.price_states, lag, weight, states.slot, slots)
    overall = _rows_to_one(counts.sum(axis=0) + 1e-3 * _rows_to_one(np.bincount(states.price, weight, len(counts[0]))))
    hours_apart = (np.subtract.outer(np.arange(slots), np.arange(slots)) * 24 / slots + 12) % 24 - 12
    pooled = np.tensordot(np.exp(-0.5 * (hours_apart / _NEIGHBOUR_HOURS) ** 2), counts, axes=1)
    return MarketChain(
        classes,
        price=np.outer(shape, np.repeat(class_price, recents)),
        price_moves=_rows_to_one(pooled + _PRIOR_HOURS * overall),
        wind=_means(states.wind, history.wind, weight, winds),
        wind_moves=_wind_moves(history.wind, states, lag, weight, slots),
        last_reference=float(reference[-1]),
    )


def _wind_moves(wind: Vector, states: States, lag: int, weight: Vector, slots: int) -> Vector:
    """By slot. They differ only if the time of day explains much of the output, as it does with sun."""
    winds = len(_WIND_QUANTILES) + 1
    counts = _count_moves(states.wind, winds, lag, weight, states.slot, slots)
    overall = _rows_to_one(counts.sum(axis=0) + 1e-3 * _rows_to_one(np.bincount(states.wind, weight, winds)))
    follows_the_sun = _means(states.slot, wind, weight, slots).var() > _DAILY_SHARE * wind.var()
    return _rows_to_one(counts * follows_the_sun + _PRIOR_HOURS / slots * overall)


def _slots(seconds: np.ndarray, step_hours: float) -> np.ndarray:
    return seconds % 86400 * slot_count(step_hours) // 86400


def _ratios(ratio: Vector, step_hours: float) -> tuple[Vector, Vector]:
    """The ratio and its recent mean, rounded so that a running sum's last digits cannot pick a class."""
    window = pd.Series(ratio.clip(*_CLIP)).rolling(periods_in(_RECENT_HOURS, step_hours), min_periods=1)
    return ratio.round(6), window.mean().to_numpy().round(6)


def _means(group: np.ndarray, values: Vector, weight: Vector, size: int) -> Vector:
    """Weighted means by group. A group never seen gets the overall mean."""
    total = np.bincount(group, weight, size)
    overall = np.full(size, np.average(values, weights=weight))
    return np.divide(np.bincount(group, weight * values, size), total, out=overall, where=total > 0)


def _count_moves(path: np.ndarray, size: int, lag: int, weight: Vector, slot: np.ndarray, slots: int) -> Vector:
    moves = (slot[:-lag] * size + path[:-lag]) * size + path[lag:]
    return np.bincount(moves, weight[lag:], slots * size**2).astype(float).reshape(slots, size, size)


def _rows_to_one(counts: np.ndarray) -> Vector:
    return counts / counts.sum(axis=-1, keepdims=True)
