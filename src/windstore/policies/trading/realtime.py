"""What a trader expects of real-time prices, from the day-ahead ones and the real-time ones that it has seen.

A *surprise* is a price less its guide, in units of its usual spread. The latest known surprises give a *signal* of
those to come, whose classes are the states of a Markov chain. A late price is never taken for the current one: the
same surprises give what to expect of that.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from windstore.errors import InputError
from windstore.markets.calendar import periods_in
from windstore.markets.timetable import Known
from windstore.policies import gaps
from windstore.policies.trading.forecast import HISTORY_DAYS
from windstore.runtime.arrays import Vector

_FITTED_DAYS, _HALF_LIFE_DAYS = 180, 90
_LAG_HOURS, _MEAN_HOURS = 2, (6, 24)  # each of the newest surprises counts, and so do their means over these spans
_MOST_LAGS = 13
_SIGNAL_HOURS = 1
_OUTLIERS = 0.002  # of the surprises at each end, which are cut off when a late price's expectation is fitted


class Guide(NamedTuple):
    """For some periods, the price to expect before any is seen, and the size of a surprise of 1."""

    price: Vector
    spread: Vector

    def surprised_by(self, surprise: Vector) -> Vector:
        return self.price + self.spread * surprise


class Sight(NamedTuple):
    """For each period as it starts: the price that is seen or expected, and the state of the chain."""

    price: Vector
    state: np.ndarray


@dataclass(frozen=True)
class Pattern:
    """The regular gap, and by slot how far prices stray from it, for the periods from `first_period` on."""

    first_period: int
    regular: gaps.RegularGap
    spreads: Vector

    def guide(self, known: Known, periods: slice) -> Guide:
        step, reach = known.calendar.step_hours, gaps.REACH_HOURS * len(self.regular.ramps)
        first = max(self.first_period, periods.start - reach)
        day_ahead = known["day_ahead"][first : periods.stop + reach]
        day_ahead = day_ahead[~np.isnan(day_ahead)]  # past the files' end
        slots = gaps.slots_of(known.calendar.wall[first : first + len(day_ahead)], step)
        spread = gaps.gap_unit(day_ahead, self.regular.usual_price) * self.spreads[slots]
        wanted = slice(periods.start - first, periods.stop - first)
        return Guide(self.regular.guide(day_ahead, slots)[wanted], spread[wanted])

    def surprises(self, known: Known, periods: slice) -> Vector:
        """Those before the first period are 0."""
        given = slice(min(periods.stop, max(periods.start, self.first_period)), periods.stop)
        guide = self.guide(known, given)
        return np.r_[np.zeros(given.start - periods.start), (known["price"][given] - guide.price) / guide.spread]


@dataclass(frozen=True, eq=False)
class RealtimeModel:
    """`to_signal` and `to_surprise` are weights on the features, in which a surprise beyond `typical` counts less.

    `swings` are the last weeks' gaps to the day-ahead price as a trader saw or expected them, in rising order.
    """

    pattern: Pattern
    typical: float
    to_signal: Vector
    to_surprise: Vector
    chain: gaps.Chain
    swings: Vector

    def prices(self, known: Known, periods: slice) -> Vector:
        """By period and state."""
        guide = self.pattern.guide(known, periods)
        return guide.price[:, None] + np.outer(guide.spread, self.chain.means)

    def sight(self, known: Known, periods: slice) -> Sight:
        delay, step = known.rules.price_delay, known.calendar.step_hours
        behind = slice(periods.start - delay - _memory(step) + 1, periods.stop - delay)
        features = _features(self.pattern.surprises(known, behind), self.typical, step)
        state = np.searchsorted(self.chain.edges, _signal(features, self.to_signal))
        if not delay:
            return Sight(known["price"][periods], state)
        return Sight(self.pattern.guide(known, periods).surprised_by(features @ self.to_surprise), state)


def fit_realtime(known: Known) -> RealtimeModel:
    delay, step, given = known.rules.price_delay, known.calendar.step_hours, _given(known)
    past = slice(max(given.start, given.stop - periods_in(24 * _FITTED_DAYS, step)), given.stop)
    weight = gaps.recency_weights(past.stop - past.start, step, _HALF_LIFE_DAYS)
    pattern = _fit_pattern(known, past, weight)
    behind = pattern.surprises(known, slice(past.start - delay - _memory(step) + 1, past.stop))
    surprise = behind[-len(weight) :]
    typical = float(np.median(np.abs(surprise))) + 1e-6
    features = _features(behind, typical, step)[: len(weight)]
    to_signal = _fit_signal(features, np.arcsinh(surprise / typical), weight, periods_in(_SIGNAL_HOURS, step))
    to_surprise = gaps.least_squares(
        features, surprise.clip(*np.quantile(surprise, [_OUTLIERS, 1 - _OUTLIERS])), weight
    )
    seen = features @ to_surprise if delay else surprise
    chain = gaps.fit_chain(_signal(features, to_signal), seen, weight)
    swings = _swings(pattern.guide(known, past).surprised_by(seen), known["day_ahead"][past], step)
    return RealtimeModel(pattern, typical, to_signal, to_surprise, chain, swings)


def _swings(price: Vector, day_ahead: Vector, step_hours: float) -> Vector:
    lately = slice(-periods_in(24 * HISTORY_DAYS, step_hours), None)
    price, day_ahead = price[lately], day_ahead[lately]
    return np.sort((price - day_ahead) / gaps.gap_unit(day_ahead, gaps.usual_size(day_ahead)))


def _given(known: Known) -> range:
    """The periods with both prices. The calendar may start before the files do, and end after them."""
    price = known["price"]
    given = np.flatnonzero(~np.isnan(price + known["day_ahead"][: len(price)]))
    if not len(given):
        raise InputError("No real-time price is out by the first gate. Give more --train-days, or a shorter delay.")
    return range(given[0], given[-1] + 1)


def _fit_pattern(known: Known, past: slice, weight: Vector) -> Pattern:
    price, day_ahead, step = known["price"][past], known["day_ahead"][past], known.calendar.step_hours
    slots = gaps.slots_of(known.calendar.wall[past], step)
    regular = gaps.fit_regular_gap(price, day_ahead, slots, step)
    strays = np.abs(price - regular.guide(day_ahead, slots)) / gaps.gap_unit(day_ahead, regular.usual_price)
    spreads = gaps.means_by_slot(strays.clip(0, np.quantile(strays, 0.98)), weight, slots, step)[1] + 1e-6
    return Pattern(past.start, regular, spreads / spreads.mean())


def _fit_signal(features: Vector, surprise: Vector, weight: Vector, ahead: int) -> Vector:
    """The signal is a forecast of the mean of the next few surprises."""
    count = max(0, len(surprise) - ahead)
    coming = np.convolve(surprise[1:], np.ones(ahead) / ahead, "valid")[:count] if count else np.empty(0)
    return gaps.least_squares(features[:count], coming, weight[:count])


def _signal(features: Vector, weights: Vector) -> Vector:
    """Rounded, so that no class hangs on the order of a sum."""
    return (features @ weights).round(9)


def _memory(step_hours: float) -> int:
    return periods_in(max(_MEAN_HOURS), step_hours)


def _features(surprises: Vector, typical: float, step_hours: float) -> Vector:
    """A row for each surprise that has a whole memory up to it."""
    windows = sliding_window_view(np.arcsinh(surprises / typical), _memory(step_hours))
    newest = windows[:, -min(_MOST_LAGS, periods_in(_LAG_HOURS, step_hours)) :]
    means = [windows[:, -periods_in(hours, step_hours) :].mean(axis=1) for hours in _MEAN_HOURS]
    return np.column_stack([newest, *means, np.ones(len(windows))])
