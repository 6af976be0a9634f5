"""Build a day's scenarios from the days before it."""

import datetime
from dataclasses import KW_ONLY, dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from windstore.data.bundled import DANISH_NOTE, danish_year, offering_plant
from windstore.errors import InputError, require_rating
from windstore.methods.offering.days import Days
from windstore.runtime.arrays import Vector
from windstore.runtime.internal import INTERNAL
from windstore.series import Alignment, SeriesInput, read_aligned
from windstore.series.days import local_days, slots_of

Day = str | datetime.date

SCENARIO_DAYS, LEAST_DAYS = 100, 14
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
    notes: tuple[str, ...] = field(default=(), metadata=INTERNAL)

    @classmethod
    def example(cls, *, rating: float = 100, two_prices: bool = False) -> "History":
        """The bundled Danish year. Its one price is, as in the paper, whichever differs from the day-ahead price."""
        year = danish_year()
        two = {"up_price": year[["up", "da"]].max(axis=1), "down_price": year[["down", "da"]].min(axis=1)}
        settlement: dict[str, Any] = two if two_prices else {"balancing_price": year.up + year.down - year.da}
        wind, ahead = ((rating * year[name]).rename("MW") for name in ("wind_pu", "wind_forecast_pu"))
        forecasts: dict[str, Any] = {"price_forecast": year.da_forecast, "wind_forecast": ahead}
        return cls(
            year.da.rename("price [EUR/MWh]"), wind, rating=rating, notes=(DANISH_NOTE,), **settlement, **forecasts
        )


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
        if "up-price" in given:
            aligned.frame["balancing-price"] = _single_price(aligned.frame)
        self.rows, self.frame, self.zone = local_days(aligned), aligned.frame, aligned.local_zone
        if not self.rows:
            raise InputError("The series hold no whole day.")
        self.dates, self.currency, self.allow_bets = list(self.rows), aligned.currency, history.allow_bets
        self.rating, self.step_hours, self.described = history.rating, aligned.step_hours, aligned.described
        self.notes = [*history.notes, *aligned.notes]
        self.two_prices = "up-price" in given
        self.slots = {date: slots_of(date, self.zone, self.step_hours) for date in self.dates}
        self.series = {str(role): self._as_usual_days(values.to_numpy()) for role, values in self.frame.items()}

    def _as_usual_days(self, values: Vector) -> Vector:
        """Days × periods. A skipped hour is interpolated, and a repeated one keeps its first value."""
        usual, days = np.arange(round(24 / self.step_hours)), []
        for date, rows in self.rows.items():
            slots, firsts = np.unique(self.slots[date], return_index=True)
            days.append(np.interp(usual, slots, values[rows][firsts]))
        return np.array(days)

    def actual(self, date: datetime.date) -> Days:
        """One of the history's days, as it turned out."""
        roles = ["price", "balancing-price", "wind", *(["up-price", "down-price"] if self.two_prices else [])]
        return Days.equally_likely(*(self.frame[role].to_numpy()[None, self.rows[date]] for role in roles))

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
        slots = slots_of(date, self.zone, self.step_hours)
        days = Days.equally_likely(*(series[:, slots] for series in (day_ahead, balancing, wind, *others)))
        terms = {"step_hours": self.step_hours, "energy_value": float(day_ahead.mean())}
        limits = {} if self.allow_bets else _plausible_offers(days.wind)
        return offering_plant(self.rating) | _RULES | terms | limits | days.as_data()

    def _price_forecast(self, date: datetime.date) -> Vector:
        if "forecast-price" in self.series:
            return self._on("forecast-price", date)
        earlier = [number for number, past in enumerate(self.dates) if past < date]
        return self.series["price"][earlier[-_PROFILE_DAYS:]].mean(axis=0)

    def _on(self, role: str, date: datetime.date) -> Vector:
        if date not in self.dates:
            raise InputError(f"The forecasts do not cover {date} as a whole day.")
        return self.series[role][self.dates.index(date)]


def _single_price(frame: pd.DataFrame) -> pd.Series:
    """Of two prices, the one that differs from the day-ahead price."""
    for time in frame.index[frame["up-price"] < frame["down-price"]][:1]:
        raise InputError(f"At {time}, the up price is below the down price.")
    return frame["up-price"] + frame["down-price"] - frame["price"]


def _plausible_offers(wind: Vector) -> dict[str, Vector]:
    floor, ceiling = np.quantile(wind, _PLAUSIBLE, axis=0)
    return {"offer_floor": floor, "offer_ceiling": ceiling}


def as_date(day: Day, option: str) -> datetime.date:
    try:
        return datetime.date.fromisoformat(str(day).removesuffix(" 00:00:00"))
    except ValueError:
        raise InputError(f"{option} is {day}. Write a date, as in 2021-06-15.") from None
