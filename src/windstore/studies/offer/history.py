"""Build a day's scenarios from the days before it."""

import datetime
from dataclasses import KW_ONLY, dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from windstore.data.bundled import danish_year_with_gaps, offering_plant
from windstore.errors import InputError, require_rating
from windstore.markets.calendar import Calendar, Day
from windstore.markets.timetable import Known, MarketRules, Timetable
from windstore.methods.offering.days import Days
from windstore.policies.offering.strategies import as_days
from windstore.runtime.arrays import Vector
from windstore.runtime.internal import INTERNAL
from windstore.series import Aligned, Alignment, SeriesInput, read_aligned
from windstore.studies.offer.timing import balancing_delay
from windstore.studies.owner.cases import filling_gaps, given_series

Date = str | datetime.date

SCENARIO_DAYS, LEAST_DAYS = 100, 14
_GATE = 12 * 3600  # offers close at noon on the eve
_PRICES = ["day_ahead", "price", "shortfall_price"]
_PROFILE_DAYS = 7
_PLAUSIBLE = [0.4, 0.6]  # the quantiles of the wind between which offers stay
_RULES = {"wind_rule": 0, "rule_memory": 0}


@dataclass(frozen=True)
class History:
    """A plant's past. Each series is a path, a pandas object or a SeriesFile, and `rating` is in MW.

    Give `balancing_price` for one-price settlement, or `up_price` and `down_price` for two. The two forecasts
    are optional, and must be those made a day ahead. Offers stay near the likely wind unless `allow_bets` is set.
    """

    price: SeriesInput
    wind: SeriesInput
    _: KW_ONLY
    rating: float
    balancing_price: SeriesInput | None = None
    up_price: SeriesInput | None = None
    down_price: SeriesInput | None = None
    price_forecast: SeriesInput | None = None
    wind_forecast: SeriesInput | None = None
    alignment: Alignment | None = None
    allow_bets: bool = False
    is_example: bool = field(default=False, metadata=INTERNAL)

    @classmethod
    def example(cls, *, rating: float = 100, two_prices: bool = False) -> "History":
        """The bundled Danish year. Its one price is, as in the paper, whichever differs from the day-ahead price."""
        year = danish_year_with_gaps()
        two = {"up_price": np.maximum(year.up, year.da), "down_price": np.minimum(year.down, year.da)}
        prices: dict[str, Any] = two if two_prices else {"balancing_price": year.up + year.down - year.da}
        settlement: dict[str, Any] = {name: price.rename("balancing price") for name, price in prices.items()}
        wind, ahead = ((rating * year[name]).rename("MW") for name in ("wind_pu", "wind_forecast_pu"))
        forecasts: dict[str, Any] = {"price_forecast": year.da_forecast, "wind_forecast": ahead}
        return cls(year.da.rename("price [EUR/MWh]"), wind, rating=rating, is_example=True, **settlement, **forecasts)


class Past:
    """A history's timetable, padded to whole days up to any `later_day`. `whole` are the days that it covers.

    Balancing prices come `price_delay` periods late, or `realtime_delay` minutes, or else as their file suggests.
    """

    def __init__(
        self,
        history: History,
        price_delay: int | None = None,
        realtime_delay: float | None = None,
        later_day: datetime.date | None = None,
    ) -> None:
        self.history, self.given = history, _read(history)
        price_delay, delay_notes = balancing_delay(self.given, price_delay, realtime_delay)
        self.notes = [*self.given.notes, *delay_notes]
        times, two_prices = pd.DatetimeIndex(self.given.frame.index), "up-price" in self.given.frame
        calendar = Calendar(times.tz_convert(self.given.local_zone), self.given.step_hours)
        last = calendar.times[-1].date()
        if later_day and later_day.year > last.year + 1:
            raise InputError(f"--day is {later_day}, but the history ends on {last}. Give newer files.")
        roles = {"day_ahead": "price", "price": "down-price" if two_prices else "balancing-price", "wind": "wind"}
        roles |= {"shortfall_price": "up-price", "price_forecast": "forecast-price", "forecast": "forecast"}
        calendar, rules = (
            calendar.in_whole_days(max(last, later_day or last)),
            MarketRules(_GATE, price_delay=price_delay),
        )
        self.timetable = Timetable.of([self.given], roles, calendar, rules)
        self.whole = [day for day in calendar.days if not np.isnan(self.timetable.settled["price"][day.periods]).any()]
        if not self.whole:
            raise InputError("The series hold no whole day.")

    def actual(self, periods: slice | np.ndarray) -> Days:
        return as_days({name: values[periods] for name, values in self.timetable.settled.items()})

    def usable_days(self, day: Day) -> list[Day]:
        """Those that are known whole at the day's gate. The first has no days before it to forecast from."""
        known_until = len(self.timetable.before(self.timetable.gate_of(day))["price"])
        return [past for past in self.whole[1:] if past.periods.stop <= known_until][-SCENARIO_DAYS:]

    def data_for(self, date: datetime.date) -> dict[str, Any]:
        """Each past day gives one scenario: its forecast errors and its price spreads, put on this day's forecasts."""
        day = next((day for day in self.timetable.calendar.days if day.date == date), None)
        usable = self.usable_days(day) if day else []
        if day is None or len(usable) < LEAST_DAYS:
            raise InputError(f"{date} has {len(usable)} usable days of history before it, and needs {LEAST_DAYS}.")
        known, rating = self.timetable.before(self.timetable.gate_of(day)), self.history.rating
        past = range(usable[0].number, usable[-1].number + 1)
        tables = {name: _usual_days(known, name, past) for name in known.series if name != "in_doubt"}
        moved = self._price_forecast(known, day) - np.array([self._price_forecast(known, one) for one in usable])
        scenarios = {name: tables[name] + moved for name in _PRICES if name in tables}
        scenarios["wind"] = tables["wind"]
        if "forecast" in tables:
            scenarios["wind"] = (self._on(known, "forecast", day) + tables["wind"] - tables["forecast"]).clip(0, rating)
        days = as_days({name: table[:, known.calendar.slots(day.hours)] for name, table in scenarios.items()})
        terms = {"step_hours": self.given.step_hours, "energy_value": float(scenarios["day_ahead"].mean())}
        limits = {} if self.history.allow_bets else _plausible_offers(days.wind)
        delay = {"price_delay": known.rules.price_delay}
        return offering_plant(rating) | _RULES | terms | delay | limits | days.as_data()

    def _price_forecast(self, known: Known, day: Day) -> Vector:
        if "price_forecast" in known.series:
            return self._on(known, "price_forecast", day)
        earlier = range(self.whole[0].number, min(day.number, self.whole[-1].number + 1))
        return _usual_days(known, "day_ahead", earlier[-_PROFILE_DAYS:]).mean(axis=0)

    def _on(self, known: Known, name: str, day: Day) -> Vector:
        if day.number > self.whole[-1].number:
            raise InputError(f"The forecasts do not cover {day.date} as a whole day.")
        return _usual_days(known, name, range(day.number, day.number + 1))[0]


def _read(history: History) -> Aligned:
    prices = {
        "balancing-price": history.balancing_price,
        "up-price": history.up_price,
        "down-price": history.down_price,
    }
    forecasts = {"forecast-price": history.price_forecast, "forecast": history.wind_forecast}
    sources = given_series(price=history.price, wind=history.wind, **prices, **forecasts)
    settlement = set(sources) - set(forecasts)
    if settlement not in ({"price", "wind", "balancing-price"}, {"price", "wind", "up-price", "down-price"}):
        raise InputError(
            "Give --prices and --wind, with either --balancing-prices or both --up-prices and --down-prices."
        )
    alignment = filling_gaps(history.alignment) if history.is_example else history.alignment
    given = read_aligned(sources, alignment, require_rating(history.rating))
    if "up-price" in sources and (is_crossed := given.frame["up-price"] < given.frame["down-price"]).any():
        raise InputError(f"At {is_crossed.idxmax()}, the up price is below the down price.")
    return given


def _usual_days(known: Known, name: str, days: range) -> Vector:
    """Days × periods, with an hour that the clocks skipped interpolated."""
    table = known.by_day(name, days)
    for day in (day for day in table if np.isnan(day).any()):
        slots = np.flatnonzero(~np.isnan(day))
        day[:] = np.interp(np.arange(len(day)), slots, day[slots])
    return table


def _plausible_offers(wind: Vector) -> dict[str, Vector]:
    floor, ceiling = np.quantile(wind, _PLAUSIBLE, axis=0)
    return {"offer_floor": floor, "offer_ceiling": ceiling}


def as_date(day: Date, option: str) -> datetime.date:
    try:
        return datetime.date.fromisoformat(str(day).removesuffix(" 00:00:00"))
    except ValueError:
        raise InputError(f"{option} is {day}. Write a date, as in 2021-06-15.") from None
