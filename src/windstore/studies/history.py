"""An owner's prices and wind, what was published ahead of them, and the days that are only learnt from."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from windstore.data.bundled import bundled_series
from windstore.errors import InputError
from windstore.policies.store_or_sell.lookahead import timetable_for
from windstore.policies.store_or_sell.operation import Observed
from windstore.policies.store_or_sell.published import Published
from windstore.series import Aligned, Alignment, SeriesInput, read_aligned
from windstore.series.zones import zone_name

EXAMPLE_RATING = 100.0
_USUAL_PUBLICATION = "13:00"


class Sources(NamedTuple):
    """The series that the user gave."""

    prices: SeriesInput | None
    wind: SeriesInput | None
    day_ahead_prices: SeriesInput | None
    forecast: SeriesInput | None
    published_at: str | None
    example: bool

    @property
    def has_wind(self) -> bool:
        return self.example or self.wind is not None

    @property
    def publication(self) -> str | None:
        """The time of day at which prices are published, if any are."""
        is_implied = self.example or self.day_ahead_prices is not None
        return _USUAL_PUBLICATION if is_implied and self.published_at is None else self.published_at

    def read(self, rating: float, alignment: Alignment | None) -> Aligned:
        roles = {
            "price": self.prices,
            "wind": self.wind,
            "day_ahead_price": self.day_ahead_prices,
            "forecast": self.forecast,
        }
        given = {role: source for role, source in roles.items() if source is not None}
        if self.example == bool(given) or not (self.example or "price" in given):
            raise InputError("Give --prices, with --wind for a farm, or else --example for the bundled Danish year.")
        if self.forecast is not None and (self.wind is None or self.publication is None):
            raise InputError("--forecast needs --wind, and either --published-at or --day-ahead-prices.")
        return _danish_example(rating, alignment) if self.example else read_aligned(given, alignment, rating)


@dataclass(frozen=True)
class Record:
    """The plant's history. The policies only learn from the periods before `start`, and are scored on the rest.

    They are shown `series`, and are paid on `settled`, which differs from it only in gaps.
    """

    given: Aligned
    series: Observed
    settled: Observed
    published: Published | None
    train_days: float
    start: int

    @classmethod
    def of(cls, given: Aligned, publication: str | None, train_days: float | None) -> "Record":
        series, settled = _observed(given, given.seen), _observed(given, given.frame)
        published = None if publication is None else _published(given, series, publication)
        return cls(given, series, settled, published, *split(len(given.frame), given.step_hours, train_days))

    @property
    def training(self) -> Observed:
        """With no training days, the policies are fitted on everything."""
        return self.series.cut(0, self.start or None)

    @property
    def scored(self) -> Observed:
        return self.settled.cut(self.start)

    @property
    def shown(self) -> Observed:
        """The scored periods, as the policies saw them."""
        return self.series.cut(self.start)

    @property
    def times(self) -> pd.DatetimeIndex:
        """Of the scored periods."""
        return pd.DatetimeIndex(self.given.frame.index[self.start :])

    @property
    def local_times(self) -> pd.DatetimeIndex:
        return self.times.tz_convert(self.given.local_zone).tz_localize(None)

    @property
    def notes(self) -> list[str]:
        flattery = "The policies were fitted on the scored period, as in the paper, which flatters them."
        notes = self.given.notes + ([] if self.start else [flattery])
        return notes + (clock_notes(self.given) if self.published else [])


def clock_notes(given: Aligned) -> list[str]:
    """A warning for a study that counts on the market's day, if the files show only a fixed offset."""
    if given.local_zone.utcoffset(None) is None:
        return []
    zone = zone_name(given.local_zone)
    return [f"The market's clock was taken to be {zone} all year. If it keeps another, give that with --timezone."]


def split(periods: int, step: float, train_days: float | None) -> tuple[float, int]:
    """The days of training, by default a quarter of the series in whole days, and the first scored period."""
    days = periods * step / 24
    if train_days is None:
        train_days = int(days / 4 + 1e-9)
    if not 0 <= train_days < days or (start := round(train_days * 24 / step)) >= periods:
        raise InputError(f"--train-days is {train_days:g}, and must be from 0 to below the {days:g} days given.")
    return (int(train_days) if train_days == int(train_days) else train_days), start


def _observed(given: Aligned, frame: pd.DataFrame) -> Observed:
    seconds, calm = frame.index.to_numpy("datetime64[s]").astype("int64"), np.zeros(len(frame))
    if "wind" not in frame:
        return Observed(seconds, frame.price.to_numpy(), calm, calm.astype(bool))
    return Observed(seconds, frame.price.to_numpy(), frame.wind.to_numpy(), given.in_doubt.wind.to_numpy())


def _published(given: Aligned, series: Observed, publication: str) -> Published:
    frame, settles = given.seen, "day_ahead_price" not in given.frame
    timetable = timetable_for(given.step_hours, settles, publication, zone_name(given.local_zone))
    price = series.price if settles else frame.day_ahead_price.to_numpy()
    forecast = frame.forecast.to_numpy() if "forecast" in frame else None
    return Published.of(timetable, settles, series.seconds, price, forecast)


def danish_year_with_gaps() -> pd.DataFrame:
    return bundled_series("dk1_2021").tz_convert("Europe/Copenhagen")


def filling_gaps(alignment: Alignment | None) -> Alignment:
    """The bundled year lacks two hours, which are interpolated unless another rule is given."""
    alignment = alignment or Alignment()
    return replace(alignment, fill=alignment.fill or "interpolate")


def _danish_example(rating: float, alignment: Alignment | None) -> Aligned:
    year = danish_year_with_gaps()
    winds = {"wind": rating * year.wind_pu, "forecast": rating * year.wind_forecast_pu}
    given = read_aligned(
        {"price": year.da.rename("price [EUR/MWh]")} | {role: wind.rename("MW") for role, wind in winds.items()},
        filling_gaps(alignment),
        rating,
    )
    return replace(given, described={"data": "the bundled Danish year, 2021"})
