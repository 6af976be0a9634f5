"""What a bidder expects of tomorrow's auction prices, and the scenarios in which it is wrong.

A day's prices are a mean and a shape. The shape is the last weeks' usual one, with a part of what sets this kind of day
apart, and a part of the last days' surprises. The same rule gives a forecast for each past day, and so its error.
"""

from functools import cache
from typing import NamedTuple

import numpy as np

from windstore.markets.calendar import Day
from windstore.markets.timetable import Known
from windstore.methods.trading.problem import Prices
from windstore.policies.trading.forecast import expected_wind, recent
from windstore.runtime.arrays import Vector

HISTORY_DAYS = 120
_USUAL_DAYS, _WEEKDAY_DAYS, _ERROR_DAYS = 14, 40, 30  # half-lives
_WEEKDAY_SHARE = 0.7
_LASTING = {1: 0.25, 5: 0.3}  # the share of the mean surprise that lasts, by that mean's half-life in days
_LEVEL = {1: 0.4, _USUAL_DAYS: 0.6}  # the same for the weights in a day's mean and spread
_EVENNESS = 0.7  # shapes are divided by this power of their spread, so that one wild day does not set them
_FRIDAY = 4  # the days up to it are of one kind
_SCENARIOS = 800
_MIX = 0.8, 0.45  # of two past errors in a scenario


class _Outlook(NamedTuple):
    """By bidding period of a usual day. `errors` has a row for each past day, scaled to the spread now expected."""

    price: Vector
    errors: Vector


class Forecasts:
    """The prices and wind that are expected at each gate. They depend on no store, so all sizes share them."""

    def __init__(self) -> None:
        self._made: dict[int, Prices] = {}

    def __call__(self, known: Known, day: Day) -> Prices:
        if day.number not in self._made:
            price = _outlook(_past(known, "day_ahead", day), day).price
            by_product = np.moveaxis(_past(known, "reserve", day), -1, 0)
            reserve = np.array([_outlook(table, day).price.clip(np.nanmin(table)) for table in by_product])
            self._made[day.number] = _on_the_day(known, day, price, reserve.reshape(-1, len(price)).T)
        return self._made[day.number]


def last_day(known: Known, day: Day) -> Prices:
    """The prices of the last day that was published will repeat."""
    price, reserve = (_past(known, name, day) for name in ("day_ahead", "reserve"))
    by_product = np.array([_whole_days(table)[1][-1] for table in np.moveaxis(reserve, -1, 0)])
    return _on_the_day(known, day, _whole_days(price)[1][-1], by_product.reshape(-1, price.shape[1]).T)


def scenarios(known: Known, day: Day) -> Vector:
    """Equally likely prices, a row for each. The first is the forecast, and the rest add a mix of two past errors."""
    (price, errors), random = _outlook(_past(known, "day_ahead", day), day), np.random.default_rng(day.date.toordinal())
    paths = price[None]
    if len(errors):
        chances = _weights(_ERROR_DAYS)[len(errors), : len(errors)]
        first, second = errors[random.choice(len(errors), (2, _SCENARIOS - 1), p=chances)]
        paths = np.r_[paths, price + _MIX[0] * first + _MIX[1] * second * random.choice([-1, 1], (len(second), 1))]
    return paths[:, known.calendar.slots(day.hours)]


def has_a_whole_day(known: Known, day: Day) -> bool:
    return day.number > 0 and bool(_whole_days(_past(known, "day_ahead", day))[0].any())


def _past(known: Known, name: str, day: Day) -> Vector:
    return known.by_day(name, range(max(0, day.number - HISTORY_DAYS), day.number))


def _on_the_day(known: Known, day: Day, price: Vector, reserve: Vector) -> Prices:
    slots, has_wind = known.calendar.slots(day.hours), "forecast" in known.series or known["wind"].any()
    wind = expected_wind(known, day, recent(known, day)) if has_wind else np.zeros(len(slots))
    return Prices(price[slots], price[slots], reserve[slots], wind)


def _outlook(table: Vector, day: Day) -> _Outlook:
    """From a table of the days just before it."""
    is_whole, prices = _whole_days(table)
    weekdays = (day.date.weekday() - np.arange(len(table) + 1)[::-1]) % 7
    mean, spread = prices.mean(axis=1, keepdims=True), prices.std(axis=1, keepdims=True)
    unit = (spread + 0.01 * spread.mean() + 1e-9) ** _EVENNESS
    shape = _expected_shapes((prices - mean) / unit, np.maximum(weekdays, _FRIDAY)[np.append(is_whole, True)])
    size = _blend(unit, _LEVEL)
    expected = _blend(mean, _LEVEL) + size * shape
    errors = (prices - expected[:-1])[1:] * (size[-1] / size[1:-1]) ** (1 / _EVENNESS)
    return _Outlook(expected[-1], errors)


def _whole_days(table: Vector) -> tuple[np.ndarray, Vector]:
    """Which days are known, and their prices. The hour that the clocks skip is interpolated."""
    is_whole = np.isnan(table).mean(axis=1) < 0.1
    prices = table[is_whole]
    for row in np.flatnonzero(np.isnan(prices).any(axis=1)):
        given = np.flatnonzero(~np.isnan(prices[row]))
        prices[row] = np.interp(np.arange(table.shape[1]), given, prices[row, given])
    return is_whole, prices


def _expected_shapes(shapes: Vector, kinds: np.ndarray) -> Vector:
    usual = _blend(shapes, {_USUAL_DAYS: 1}) + _WEEKDAY_SHARE * _departure(shapes, kinds)
    surprises = shapes - usual[:-1]
    surprises[0] = 0  # nothing was expected of the first day
    return usual + _blend(surprises, _LASTING)


def _blend(table: Vector, shares: dict[int, float]) -> Vector:
    """For each day and the one after the last, a sum of weighted means of the days before it."""
    weights = sum(share * _weights(days)[: len(table) + 1, : len(table)] for days, share in shares.items())
    return weights @ table


def _departure(shapes: Vector, kinds: np.ndarray) -> Vector:
    """How earlier days of the same kind differed from all. A weekend's other day counts half."""
    is_weekend = kinds > _FRIDAY
    likeness = np.where(kinds[:, None] == kinds[:-1], 1.0, np.where(is_weekend[:, None] & is_weekend[:-1], 0.5, 0.02))
    weights = _weights(_WEEKDAY_DAYS)[: len(kinds), : len(shapes)]
    return (_normalised(weights * likeness) - weights) @ shapes


@cache
def _weights(half_life: int) -> Vector:
    """A row for each day, with the weight of each earlier one."""
    age = np.arange(HISTORY_DAYS + 1)[:, None] - np.arange(HISTORY_DAYS)
    return _normalised(np.where(age > 0, 0.5 ** (age.clip(0) / half_life), 0))


def _normalised(weights: Vector) -> Vector:
    total = weights.sum(axis=1, keepdims=True)
    return weights / np.where(total > 0, total, 1)
