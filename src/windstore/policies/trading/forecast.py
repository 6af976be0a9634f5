"""What is known at a gate, and what a bidder expects of the day after it."""

import numpy as np

from windstore.markets.calendar import Day
from windstore.markets.timetable import Known
from windstore.methods.trading.problem import Prices
from windstore.policies import gaps
from windstore.runtime.arrays import Vector

HISTORY_DAYS = 56
# A forecast blends a mean of the last few days with one of the last weeks. These are their half-lives in days.
_FAST_DAYS, _SLOW_DAYS = 1, 20
_SPIKES = 0.02  # the share of the gaps at each end that count as such


def recent(known: Known, day: Day) -> Prices:
    """The last weeks before a day, by day and bidding period, with NaN for what is not known."""
    days = range(max(0, day.number - HISTORY_DAYS), day.number)
    return Prices.of({name: known.by_day(name, days) for name in ("day_ahead", "price", "reserve", "wind")})


def expected(known: Known, day: Day, past: Prices) -> Prices:
    """For each of the day's bidding periods."""
    slots = known.calendar.slots(day.hours)
    price = _blend(past.day_ahead)[slots]
    realtime = price + gap_unit(past, price) * _mean_gap(past, known.calendar.bid_hours)[slots]
    return Prices(price, realtime, _blend(past.reserve)[slots], expected_wind(known, day, past))


def gap_unit(past: Prices, day_ahead: Vector) -> Vector:
    return gaps.gap_unit(day_ahead, gaps.usual_size(past.day_ahead))


def _mean_gap(past: Prices, bid_hours: float) -> Vector:
    """By slot. A position is paid the mean, so spikes count in full, but for the hours around them too."""
    table = (past.realtime - past.day_ahead) / gap_unit(past, past.day_ahead)
    days, slots = np.nonzero(~np.isnan(table))
    gap, weight = table[days, slots], np.ones(len(slots))
    calm = gap.clip(*np.quantile(gap, [_SPIKES, 1 - _SPIKES]))
    spikes = gaps.means_by_slot(gap - calm, weight, slots, bid_hours)[1]
    return gaps.shrunk_means(calm, weight, slots, bid_hours) + spikes


def last_whole_day(known: Known, day: Day, past: Prices) -> Prices:
    """The day before the eve, which is the last that is known in full. Its gaps come from the days around it."""
    last = (np.where(np.isnan(table[-2]), _recent_mean(table, _FAST_DAYS), table[-2]) for table in past)
    return Prices(*last).at(known.calendar.slots(day.hours))


def expected_wind(known: Known, day: Day, past: Prices) -> Vector:
    """The user's forecast, or else the last weeks' mean for the time of day."""
    usual = _recent_mean(past.wind, _SLOW_DAYS)[known.calendar.slots(day.hours)]
    if "forecast" not in known.series:
        return usual
    forecast = known["forecast"][day.periods].reshape(len(day.hours), -1).mean(axis=1)
    return np.where(np.isnan(forecast), usual, forecast)


def _blend(table: Vector) -> Vector:
    return (_recent_mean(table, _FAST_DAYS) + _recent_mean(table, _SLOW_DAYS)) / 2


def _recent_mean(table: Vector, half_life_days: float) -> Vector:
    """By bidding period. One that was never seen gets 0."""
    weights, flat = 0.5 ** (np.arange(len(table))[::-1] / half_life_days), table.reshape(len(table), -1)
    is_seen = ~np.isnan(flat)
    total = weights @ is_seen
    return (weights @ np.where(is_seen, flat, 0) / np.where(total > 0, total, 1)).reshape(table.shape[1:])
