"""Build a day's scenarios from the days before it."""

import datetime
from dataclasses import KW_ONLY, dataclass, field
from typing import Any

import numpy as np

from windstore.arrays import Vector
from windstore.data.bundled import DANISH_NOTE, danish_year, offering_plant
from windstore.errors import InputError, require_rating
from windstore.internal import INTERNAL
from windstore.methods.offering.days import Days
from windstore.series import Alignment, SeriesInput, read_aligned
from windstore.series.days import whole_days

Day = str | datetime.date

SCENARIO_DAYS, LEAST_DAYS = 100, 14
_PROFILE_DAYS = 7


@dataclass(frozen=True)
class History:
    """A plant's past. Each series is a path, a pandas object or a SeriesFile, and `rating` is in MW.

    Give `balancing_price` for one-price settlement, or `up_price` and `down_price` for two. The two forecasts
    are optional, and must be those made a day ahead.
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
    notes: tuple[str, ...] = field(default=(), metadata=INTERNAL)

    @classmethod
    def example(cls, *, rating: float = 100, two_prices: bool = False) -> "History":
        """The bundled Danish year. Its one price is, as in the paper, whichever differs from the day-ahead price."""
        year = danish_year()
        two = {"up_price": year[["up", "da"]].max(axis=1), "down_price": year[["down", "da"]].min(axis=1)}
        settlement: dict[str, Any] = two if two_prices else {"balancing_price": year.up + year.down - year.da}
        wind, ahead = ((rating * year[name]).rename("MW") for name in ("wind_pu", "wind_forecast_pu"))
        forecasts: dict[str, Any] = {"price_forecast": year.da_forecast, "wind_forecast": ahead}
        return cls(year.da, wind, rating=rating, notes=(DANISH_NOTE,), **settlement, **forecasts)


class Past:
    """A history cut into whole days."""

    def __init__(self, history: History) -> None:
        roles = {
            "price": history.price,
            "wind": history.wind,
            "balancing-price": history.balancing_price,
            "up-price": history.up_price,
            "down-price": history.down_price,
            "forecast-price": history.price_forecast,
            "forecast": history.wind_forecast,
        }
        given = {role: source for role, source in roles.items() if source is not None}
        settlement = {"balancing-price", "up-price", "down-price"} & set(given)
        if not {"price", "wind"} <= set(given) or settlement not in ({"balancing-price"}, {"up-price", "down-price"}):
            raise InputError(
                "Give --prices and --wind, with either --balancing-prices or both --up-prices and --down-prices."
            )
        require_rating(history.rating)
        aligned = read_aligned(given, history.alignment, history.rating)
        self.dates, self.series, left_out = whole_days(aligned)
        self.rating, self.step_hours, self.described = history.rating, aligned.step_hours, aligned.described
        self.notes = [*history.notes, *aligned.notes, *left_out]
        self.two_prices = "up-price" in given
        if self.two_prices:
            up, down = self.series["up-price"], self.series["down-price"]
            for day, period in np.argwhere(up < down)[:1]:
                raise InputError(f"On {self.dates[day]}, in period {period + 1}, the up price is below the down price.")
            self.series["balancing-price"] = up + down - self.series["price"]

    def actual(self, date: datetime.date) -> Days:
        """One of the history's days, as it turned out."""
        roles = ["price", "balancing-price", "wind", *(["up-price", "down-price"] if self.two_prices else [])]
        return Days.equally_likely(*(self.series[role][[self.dates.index(date)]] for role in roles))

    def usable_days(self, date: datetime.date) -> list[int]:
        """Offers close at noon on the eve, so the last day known whole is the one before that."""
        known = [number for number, past in enumerate(self.dates) if number and (date - past).days >= 2]
        return known[-SCENARIO_DAYS:]

    def data_for(self, date: datetime.date) -> dict[str, Any]:
        """Each past day gives one scenario: its forecast errors and its price spreads, put on this day's forecasts."""
        past = self.usable_days(date)
        if len(past) < LEAST_DAYS:
            raise InputError(f"{date} has {len(past)} usable days of history before it, and needs {LEAST_DAYS}.")
        price, wind = self.series["price"][past], self.series["wind"][past]
        day_ahead = self._price_forecast(date) + price - [self._price_forecast(self.dates[day]) for day in past]
        if "forecast" in self.series:
            wind = (self._on("forecast", date) + wind - self.series["forecast"][past]).clip(0, self.rating)
        roles = ["balancing-price", *(["up-price", "down-price"] if self.two_prices else [])]
        balancing, *others = (day_ahead + (self.series[role][past] - price) for role in roles)
        days = Days.equally_likely(day_ahead, balancing, wind, *others)
        terms = {"step_hours": self.step_hours, "energy_value": float(day_ahead.mean())}
        return offering_plant(self.rating) | terms | days.as_data()

    def _price_forecast(self, date: datetime.date) -> Vector:
        if "forecast-price" in self.series:
            return self._on("forecast-price", date)
        earlier = [number for number, past in enumerate(self.dates) if past < date]
        return self.series["price"][earlier[-_PROFILE_DAYS:]].mean(axis=0)

    def _on(self, role: str, date: datetime.date) -> Vector:
        if date not in self.dates:
            raise InputError(f"The forecasts do not cover {date} as a whole day of 24 hours.")
        return self.series[role][self.dates.index(date)]


def as_date(day: Day, option: str) -> datetime.date:
    try:
        return datetime.date.fromisoformat(str(day).removesuffix(" 00:00:00"))
    except ValueError:
        raise InputError(f"{option} is {day}. Write a date, as in 2021-06-15.") from None
