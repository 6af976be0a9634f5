"""Day-ahead prices and wind forecasts, and the moment from which each is known.

Time is cut into *stages* of whole periods, numbered from 1970.
"""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from windstore.errors import InputError
from windstore.markets.calendar import DAY, instants
from windstore.policies.gaps import slots_of
from windstore.policies.saving import require_shape
from windstore.runtime.arrays import Vector
from windstore.series.grid import average
from windstore.series.zones import day_starts, find_zone

NO_FORECAST = -1.0


@dataclass(frozen=True)
class Publication:
    """Each local day's prices come out on the day before, `published_at` seconds after midnight."""

    timezone: str
    published_at: int
    stage_seconds: int

    def __post_init__(self) -> None:
        find_zone(self.timezone)
        if not (0 <= self.published_at < DAY and self.stage_seconds > 0):
            raise InputError("published_at must lie within a day, and stage_seconds above 0.")

    @property
    def stages_a_day(self) -> int:
        return max(1, round(DAY / self.stage_seconds))

    @property
    def stage_hours(self) -> float:
        return self.stage_seconds / 3600

    def slots(self, stages: np.ndarray) -> np.ndarray:
        """Each stage's place in its local day."""
        starts = pd.to_datetime(stages.ravel() * self.stage_seconds, unit="s", utc=True)
        wall = starts.tz_convert(find_zone(self.timezone)).tz_localize(None).to_numpy("datetime64[s]")
        return slots_of(wall.astype(np.int64), self.stage_hours).reshape(stages.shape)

    def publications(self, first: int, last: int) -> tuple[np.ndarray, np.ndarray]:
        """The instants of the publications around a span, and for each the first stage that it leaves unknown."""
        zone = find_zone(self.timezone)
        days = DAY * np.arange(first // DAY - 3, last // DAY + 2)
        return instants(days + self.published_at, zone), day_starts(days + 2 * DAY, zone) // self.stage_seconds


@dataclass(frozen=True)
class Published:
    """The mean price and wind forecast of consecutive stages. `settles` if the plant is paid these very prices."""

    timetable: Publication
    settles: bool
    first_stage: int
    price: Vector
    forecast: Vector

    def __post_init__(self) -> None:
        require_shape("forecast", self.forecast, max(1, len(self.price)))

    @classmethod
    def of(
        cls, timetable: Publication, settles: bool, seconds: np.ndarray, price: Vector, forecast: Vector | None
    ) -> "Published":
        """From values for consecutive periods."""
        stages = seconds // timetable.stage_seconds
        forecasts = np.full(len(price), NO_FORECAST) if forecast is None else forecast
        return cls(timetable, settles, int(stages[0]), stage_means(stages, price), stage_means(stages, forecasts))

    @property
    def end_stage(self) -> int:
        return self.first_stage + len(self.price)

    def price_in(self, stages: np.ndarray) -> Vector:
        return self.price.take(stages - self.first_stage, mode="clip")

    def forecast_in(self, stages: np.ndarray) -> Vector:
        inside = (stages >= self.first_stage) & (stages < self.end_stage)
        return np.where(inside, self.forecast.take(stages - self.first_stage, mode="clip"), NO_FORECAST)

    def updated(self, news: "Published") -> "Published":
        """With newer values in place of older. A day that was missed repeats the one before it."""
        stages = np.arange(self.first_stage, max(self.end_stage, news.end_stage))
        missed = np.resize(self.price[-self.timetable.stages_a_day :], len(stages) - len(self.price))
        is_new = (stages >= news.first_stage) & (stages < news.end_stage)
        price = np.where(is_new, news.price_in(stages), np.r_[self.price, missed])
        forecast = news.forecast_in(stages)
        return replace(self, price=price, forecast=np.where(forecast >= 0, forecast, self.forecast_in(stages)))

    def since(self, stage: int) -> "Published":
        skipped = max(0, stage - self.first_stage)
        kept = slice(skipped, None)
        return replace(
            self, first_stage=self.first_stage + skipped, price=self.price[kept], forecast=self.forecast[kept]
        )


def stage_means(stages: np.ndarray, values: Vector) -> Vector:
    return np.asarray(np.bincount(stages - stages[0], values) / np.bincount(stages - stages[0]), dtype=float)


def on_periods(name: str, series: pd.Series, step_seconds: int) -> pd.Series:
    """A series with even periods of any length as one value for each of the plant's, by their starts in seconds."""
    index = getattr(series, "index", None)
    if not isinstance(index, pd.DatetimeIndex) or not len(index):
        raise InputError(f"{name} must be a pandas Series with time stamps.")
    seconds, values = index.to_numpy("datetime64[s]").astype(np.int64), pd.to_numeric(series, errors="coerce")
    own = int(seconds[1] - seconds[0]) if len(seconds) > 1 else step_seconds
    if own <= 0 or (np.diff(seconds) != own).any() or not np.isfinite(values).all():
        raise InputError(f"{name} must be finite numbers for consecutive periods of one length.")
    edges = np.arange(seconds[0], seconds[-1] + own + 1, step_seconds)
    if len(edges) < 2:
        raise InputError(f"{name} must cover at least one of the plant's periods.")
    return pd.Series(average(seconds, seconds + own, values.to_numpy(dtype=float), edges), edges[:-1])
