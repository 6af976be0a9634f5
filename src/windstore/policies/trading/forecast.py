"""What is known at a gate, and what a bidder expects of the day after it."""

import numpy as np
from scipy.ndimage import gaussian_filter1d

from windstore.methods.trading.problem import Prices
from windstore.policies.trading.market import Market
from windstore.runtime.arrays import Vector

HISTORY_DAYS = 56
# A forecast blends a mean of the last few days with one of the last weeks. These are their half-lives in days.
_FAST_DAYS, _SLOW_DAYS = 1, 20
_SMOOTHING_HOURS = 1  # the mean gap is pooled with that of neighbouring hours, by a bell of this width


def known_at_gate(market: Market, number: int) -> Prices:
    """The last weeks before a day, by day and bidding period, with NaN for what came after its gate."""
    known = market.by_day.at(slice(max(0, number - HISTORY_DAYS), number))
    realtime, wind = known.realtime.copy(), known.wind.copy()
    first_unknown = int(market.gate_hour / market.bid_hours + 1e-6)
    realtime[-1, first_unknown:] = wind[-1, first_unknown:] = np.nan
    return known._replace(realtime=realtime, wind=wind)


def expected(market: Market, number: int, known: Prices) -> Prices:
    """For each of the day's bidding periods."""
    slots = market.slots(market.days[number])
    price = _blend(known.day_ahead)[slots]
    gap = gaussian_filter1d(_recent_mean(gaps(known), np.inf), _SMOOTHING_HOURS / market.bid_hours, mode="wrap")
    realtime = price + gap_unit(known, price) * gap[slots]
    return Prices(price, realtime, _blend(known.reserve)[slots], expected_wind(market, number, known))


def gap_unit(known: Prices, day_ahead: Vector) -> Vector:
    """Real-time prices stray further from a day-ahead price the higher that is."""
    return np.abs(day_ahead) + (float(np.nanmedian(np.abs(known.day_ahead))) or 1.0)


def gaps(known: Prices) -> Vector:
    return (known.realtime - known.day_ahead) / gap_unit(known, known.day_ahead)


def last_whole_day(market: Market, number: int, known: Prices) -> Prices:
    """The day before the eve, which is the last that is known in full. Its gaps come from the days around it."""
    day = (np.where(np.isnan(table[-2]), _recent_mean(table, _FAST_DAYS), table[-2]) for table in known)
    return Prices(*day).at(market.slots(market.days[number]))


def expected_wind(market: Market, number: int, known: Prices) -> Vector:
    """The user's forecast, or else the last weeks' mean for the time of day."""
    day = market.days[number]
    usual = _recent_mean(known.wind, _SLOW_DAYS)[market.slots(day)]
    if market.wind_forecast is None:
        return usual
    forecast = market.by_bid(market.wind_forecast[day.periods])
    return np.where(np.isnan(forecast), usual, forecast)


def _blend(table: Vector) -> Vector:
    return (_recent_mean(table, _FAST_DAYS) + _recent_mean(table, _SLOW_DAYS)) / 2


def _recent_mean(table: Vector, half_life_days: float) -> Vector:
    """By bidding period. One that was never seen gets 0."""
    weights = 0.5 ** (np.arange(len(table))[::-1] / half_life_days)
    total = np.tensordot(weights, ~np.isnan(table), axes=1)
    return np.tensordot(weights, np.nan_to_num(table), axes=1) / np.where(total > 0, total, 1)
