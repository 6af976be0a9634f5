"""A history's periods, cut into the market's own days."""

import datetime
import re
from bisect import bisect_right
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pandas as pd

from windstore.errors import InputError
from windstore.runtime.arrays import Vector
from windstore.series.zones import both_readings, day_starts

DAY = 86400


def time_of_day(text: str | datetime.time, option: str) -> int:
    """Seconds since midnight."""
    match = re.fullmatch(r"(\d\d?)(?:[:.]([0-5]\d)(?::00)?)?", str(text).strip())
    if not match or int(match[1]) > 23:
        raise InputError(f"{option} is {text}. Write a time of day from 00:00 to 23:59, as in 13:00.")
    return 3600 * int(match[1]) + 60 * int(match[2] or 0)


def instants(wall: np.ndarray, zone: datetime.tzinfo) -> np.ndarray:
    """When a clock shows these seconds since 1970. A time that comes twice is the later, and one skipped the next."""
    found = both_readings(wall, zone)[1]
    return np.where(found < wall - 2 * DAY, both_readings(wall + 3600, zone)[1], found)


def periods_in(hours: float, step_hours: float) -> int:
    return max(1, round(hours / step_hours))


class Day(NamedTuple):
    """A local day's periods, and the hour on the clock at which each of its bidding periods starts."""

    number: int
    date: datetime.date
    periods: slice
    hours: Vector


@dataclass(frozen=True)
class Calendar:
    """The start of each period on the market's clock. A bidding period is `per_bid` of them."""

    times: pd.DatetimeIndex
    step_hours: float
    per_bid: int = 1

    def in_whole_days(self, last_day: datetime.date | None = None) -> "Calendar":
        """With more periods at both ends, up to a `last_day` if that is given."""
        step, dates = round(3600 * self.step_hours), [self.times[0].date(), last_day or self.times[-1].date()]
        if DAY % step:
            raise InputError(f"Periods of {step / 60:g} minutes do not divide a day. Set --step-minutes.")
        first, end = day_starts(np.array(dates, "datetime64[s]").astype(np.int64) + np.array([0, DAY]), self.zone)
        seconds = np.arange(first + (self.seconds[0] - first) % step, end, step)
        return Calendar(pd.to_datetime(seconds, unit="s", utc=True).tz_convert(self.zone), step / 3600, self.per_bid)

    @property
    def zone(self) -> datetime.tzinfo:
        return self.times.tz or datetime.UTC

    @property
    def bid_hours(self) -> float:
        return self.per_bid * self.step_hours

    @cached_property
    def seconds(self) -> np.ndarray:
        """Since 1970."""
        return self.times.to_numpy("datetime64[s]").astype(np.int64)

    @cached_property
    def wall(self) -> np.ndarray:
        """The same as the market's clock shows them."""
        return self.times.tz_localize(None).to_numpy("datetime64[s]").astype(np.int64)

    @cached_property
    def days(self) -> list[Day]:
        dates, firsts = np.unique((self.wall // DAY).astype("datetime64[D]"), return_index=True)
        hours, spans = self.wall % DAY / 3600, pairwise([*firsts.tolist(), len(self.wall)])
        return [
            Day(number, date, slice(first, end), hours[first : end : self.per_bid])
            for number, (date, (first, end)) in enumerate(zip(dates.tolist(), spans, strict=True))
        ]

    def day_of(self, period: int) -> Day:
        return self.days[bisect_right(self.days, period, key=lambda day: day.periods.start) - 1]

    def on_the_eve(self, seconds_after_midnight: int) -> np.ndarray:
        """For each period, the instant of this time on the day before its own."""
        dates, which = np.unique(self.wall // DAY, return_inverse=True)
        return instants(DAY * (dates - 1) + seconds_after_midnight, self.zone)[which]

    def slots(self, hours: Vector) -> np.ndarray:
        """Which of a usual day's bidding periods start at these hours."""
        return (hours / self.bid_hours + 1e-6).astype(int)

    def by_day(self, values: Vector, days: range) -> Vector:
        """The mean of a series by day and slot. A skipped or unknown hour is NaN, and a repeated one is the later."""
        table = np.full((len(days), round(24 / self.bid_hours), *values.shape[1:]), np.nan)
        first, end = self.days[days[0]].periods.start, min(len(values), self.days[days[-1]].periods.stop)
        count = max(0, end - first) // self.per_bid
        known = slice(first, first + count * self.per_bid)
        wall = self.wall[known][:: self.per_bid]
        means = values[known].reshape(count, self.per_bid, *values.shape[1:]).mean(axis=1)
        table[wall // DAY - self.wall[first] // DAY, self.slots(wall % DAY / 3600)] = means
        return table
