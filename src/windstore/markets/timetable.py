"""Each series of a history, with the moment at which each of its values became known.

A policy is handed a `Known`, which holds nothing that came later. The series have these names, and only the first
three are always there.

    price            settles what is metered beyond the position
    wind             all that the farm could generate, from wind and sun
    in_doubt         1 where the wind was not measured, so that `wind` only repeats its last value
    shortfall_price  settles a shortfall, under two prices
    day_ahead        pays for the position
    reserve          pays for the awards, with a column for each product
    forecast         of the wind
    price_forecast   of the day-ahead price
"""

import datetime
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from windstore.markets.calendar import DAY, Calendar, Day
from windstore.markets.sun import with_sun
from windstore.plant.plant import Plant, contract_credit
from windstore.plant.reserve import Product
from windstore.runtime.arrays import Vector
from windstore.series import Aligned


class MarketRules(NamedTuple):
    """Bids close at the `gate`, and prices come out at `publication`, in seconds after the eve's midnight.

    With no gate there are no bids. A period's own price is known `price_delay` periods after it starts.
    With a `penalty` there is no real-time market: `price` is the day-ahead price, and the store pays the penalty on
    each MWh by which it misses its position.
    """

    gate: int | None = None
    publication: int = 13 * 3600
    price_delay: int = 0
    products: Sequence[Product] = ()
    penalty: float | None = None

    @property
    def is_auction_alone(self) -> bool:
        return self.penalty is not None

    def durations(self, day: Day) -> Vector:
        """By bidding period and product, the hours of energy behind an award, or NaN where none is sold."""
        hours = np.array([product.duration_on(day.date) for product in self.products], dtype=float)
        table = hours[None].repeat(len(day.hours), axis=0)
        for column, product in enumerate(self.products):
            if reach := product.hours_past_midnight:  # such a block is sold only if both its days have a market
                ends = day.hours < reach, day.hours >= 24 + reach - product.block_hours
                for in_block, days in zip(ends, (-1, 1), strict=True):
                    if math.isnan(product.duration_on(day.date + datetime.timedelta(days=days))):
                        table[in_block, column] = np.nan
        return table


@dataclass(frozen=True)
class Known:
    """Each series from the first period on, as far as it was known at one moment. NaN is for before the history."""

    calendar: Calendar
    rules: MarketRules
    series: Mapping[str, Vector]
    next_publication: int  # the first bidding period that starts with more prices out

    def __getitem__(self, name: str) -> Vector:
        return self.series[name]

    def by_day(self, name: str, days: range) -> Vector:
        return self.calendar.by_day(self.series[name], days)


@dataclass(frozen=True)
class Timetable:
    """Money is paid on the `settled` series. Policies get those `seen`, whose gaps are filled from the past alone."""

    calendar: Calendar
    rules: MarketRules
    settled: Mapping[str, Vector]
    seen: Mapping[str, Vector]

    @classmethod
    def of(
        cls, parts: Sequence[Aligned], roles: Mapping[str, str | list[str]], calendar: Calendar, rules: MarketRules
    ) -> "Timetable":
        """`roles` gives the column of the parts for each series. Those that the parts lack are left out."""

        def series(frames: list[pd.DataFrame]) -> dict[str, Vector]:
            table = pd.concat([frame.reindex(calendar.times) for frame in frames], axis=1)
            found = {name: role for name, role in roles.items() if isinstance(role, list) or role in table}
            calm = {"wind": np.zeros(len(table))}
            return calm | {name: table[role].to_numpy(dtype=float) for name, role in found.items()}

        seen, doubts = series([part.seen for part in parts]), series([part.in_doubt for part in parts])
        settled, in_doubt = series([part.frame for part in parts]), np.maximum(doubts["wind"], doubts.get("solar", 0))
        return cls(calendar, rules, with_sun(settled, calendar), with_sun(seen, calendar) | {"in_doubt": in_doubt})

    def before(self, period: int) -> Known:
        """What was known just before a period started."""
        return self._known_by(self.calendar.seconds[period] - 1)

    def during(self, period: int) -> Known:
        return self._known_by(self.calendar.seconds[period])

    def with_hindsight(self) -> Known:
        return Known(self.calendar, self.rules, self.seen, len(self.calendar.times))

    def credit(self, plant: Plant, periods: slice) -> Vector | float | None:
        """What the farm's contract pays. With no day-ahead price, the meter goes by the plant's own."""
        return contract_credit(plant, self.settled["day_ahead"][periods]) if "day_ahead" in self.settled else None

    def gate_of(self, day: Day) -> int:
        """The period before which a day's bids must be made."""
        return max(0, int(np.searchsorted(self.calendar.seconds, self._gates[day.periods.start], side="right")) - 1)

    def _known_by(self, second: int) -> Known:
        known_from = self._known_from
        series = {name: seen[: known_from[name].searchsorted(second, "right")] for name, seen in self.seen.items()}
        return Known(self.calendar, self.rules, series, self._next_publication(second))

    def _next_publication(self, second: int) -> int:
        instants, starts = self._known_from["day_ahead"], self.calendar.seconds
        unknown = instants.searchsorted(second, "right")
        period = int(starts.searchsorted(instants[unknown])) if unknown < len(instants) else len(starts)
        return period + -period % self.calendar.per_bid

    @cached_property
    def _gates(self) -> np.ndarray:
        """A gate within a bidding period counts from that period's start."""
        length = round(3600 * self.calendar.bid_hours)
        return self.calendar.on_the_eve((self.rules.gate or 0) // length * length)

    def _reserve_published(self, published: np.ndarray) -> np.ndarray:
        """A block that runs past midnight is sold with the next day's."""
        leads = (one.block_hours - one.hours_past_midnight for one in self.rules.products if one.hours_past_midnight)
        lead = round(max(leads, default=0) / self.calendar.step_hours)
        return np.r_[published[lead:], np.full(lead, published[-1] + DAY)]

    @cached_property
    def _known_from(self) -> dict[str, np.ndarray]:
        starts, step = self.calendar.seconds, round(3600 * self.calendar.step_hours)
        published, priced = self.calendar.on_the_eve(self.rules.publication), starts + step * self.rules.price_delay
        forecast = published if self.rules.gate is None else self._gates - step
        return {
            "price": priced,
            "shortfall_price": priced,
            "wind": starts,
            "in_doubt": starts,
            "day_ahead": published,
            "reserve": self._reserve_published(published),
            "forecast": forecast,
            "price_forecast": forecast,
        }
