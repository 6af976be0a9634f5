"""A market's history, cut into its own days."""

import datetime
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pandas as pd

from windstore.data.products import Product
from windstore.methods.trading.problem import Prices, Rules
from windstore.runtime.arrays import Vector


class Day(NamedTuple):
    """A local day's real-time periods, and the hour on the clock at which each of its bidding periods starts."""

    date: datetime.date
    periods: slice
    hours: Vector

    def period_at(self, hour: float) -> int:
        """The first period of the first bidding period that starts at the hour or later."""
        first, end = self.periods.start, self.periods.stop
        return int(first + (self.hours < hour - 1e-6).sum() * (end - first) // len(self.hours))


@dataclass(frozen=True)
class Market:
    """Series for the real-time periods of whole local days, with NaN where the history has no value.

    Money is settled on `actual`. Decisions take `seen`, which differs from it only in gaps, and count on no wind
    where that is `in_doubt`.

    A bidding period is `per_bid` of those periods. Bids close at `gate_hour` on the day before delivery, and
    the day-ahead prices come out at `publication_hour`.
    """

    times: pd.DatetimeIndex
    step_hours: float
    per_bid: int
    actual: Prices
    seen: Prices
    in_doubt: np.ndarray
    has_farm: bool
    wind_forecast: Vector | None
    products: Sequence[Product]
    gate_hour: float
    publication_hour: float

    @property
    def bid_hours(self) -> float:
        return self.per_bid * self.step_hours

    @cached_property
    def days(self) -> list[Day]:
        wall = self.times.tz_localize(None)
        dates = wall.normalize()
        hours = ((wall - dates) / pd.Timedelta(hours=1)).to_numpy()
        edges = [*np.flatnonzero(~dates.duplicated()).tolist(), len(wall)]
        return [
            Day(dates[first].date(), slice(first, end), hours[first : end : self.per_bid])
            for first, end in pairwise(edges)
        ]

    def rules(self, day: Day) -> Rules:
        """For each of the day's bidding periods."""
        durations = [product.duration_on(day.date) for product in self.products]
        return Rules(self.products, day.hours, np.tile(np.array(durations, dtype=float), (len(day.hours), 1)))

    def by_bid(self, values: Vector) -> Vector:
        """The mean over each bidding period."""
        return values.reshape(len(values) // self.per_bid, self.per_bid, *values.shape[1:]).mean(axis=1)

    def slots(self, day: Day) -> np.ndarray:
        """For each of a day's bidding periods, which of a usual day's it is."""
        return (day.hours / self.bid_hours).round().astype(int)

    @cached_property
    def by_day(self) -> Prices:
        """Each series by day and bidding period of a usual day. An hour that came twice has its second value."""
        days = np.concatenate([np.full(len(day.hours), number) for number, day in enumerate(self.days)])
        slots, tables = np.concatenate([self.slots(day) for day in self.days]), []
        for values in self.seen:
            tables.append(np.full((len(self.days), round(24 / self.bid_hours), *values.shape[1:]), np.nan))
            tables[-1][days, slots] = self.by_bid(values)
        return Prices(*tables)
