"""One day's bids, from the history up to its gate."""

import datetime
import math
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from windstore.data.dat_writer import format_dat
from windstore.errors import InputError
from windstore.plant.plant import Plant
from windstore.policies.trading import views
from windstore.policies.trading.bidders import Bidder
from windstore.policies.trading.forecast import HISTORY_DAYS
from windstore.policies.trading.market import Market
from windstore.runtime.internal import INTERNAL
from windstore.series import Aligned, Request
from windstore.series.align import local_zone
from windstore.series.grid import iso
from windstore.series.reader import read_many
from windstore.series.zones import both_readings
from windstore.solvers.program import Settings
from windstore.studies.result import Fact, Result, View
from windstore.studies.trade.inputs import LEAST_DAYS, Files, Hours

_ONE_DAY = datetime.timedelta(days=1)
_HEADER = """trading: the bids for {day}, on forecast prices

The products named kept_to_... are not offered. They stand for power that is kept for real-time trades, and
their deployed shares are added to the position."""


@dataclass(frozen=True, kw_only=True)
class BidsResult(Result):
    """`bids` has the position and each product's award, in MW, for each bidding period of the `day`."""

    day: str
    level: float
    final_level: float
    bids: pd.DataFrame = field(repr=False)
    instance: str = field(repr=False, metadata=INTERNAL)

    @property
    def answer(self) -> str:
        return f"These are the bids for {self.day}, for a store that starts that day with {self.level:g} MWh."

    def tables(self) -> dict[str, pd.DataFrame]:
        return {"bids": self.bids}

    def _summary(self) -> dict[str, Any]:
        bids = self.bids.assign(time=[time.isoformat() for time in self.bids.time])
        return {"day": self.day, "level": self.level, "final_level": self.final_level, "bids": bids}

    def view(self) -> View:
        facts = [Fact("final_level", self.final_level, "MWh", "Planned for the day's end; the next day's --level")]
        table = self.bids.assign(time=self.bids.time.dt.strftime("%H:%M %Z"))
        return View("What should the store bid?", facts, {"Bids [MW]; a negative position buys": table})

    def attachments(self) -> dict[str, str]:
        return {"day.dat": self.instance}


def read_until_gate(
    files: Files, day: str | datetime.date, hours: Hours, train_days: float | None
) -> tuple[datetime.date, list[Aligned]]:
    """The day, and each series as far as it was known at that day's gate. The series need not end together."""
    requests = {role: Request.of(source, role) for role, source in files.sources.items()}
    readings = dict(zip(requests, read_many(list(requests.values())), strict=True))
    zone, prices = files.market_zone(local_zone(list(readings.values()))), readings["price"]
    first, end = files.alignment.span(zone)
    last_price = int(min(end, prices.edges[np.flatnonzero(~np.isnan(prices.values))[-1] + 1]))
    date = pd.Timestamp(last_price, unit="s", tz="UTC").tz_convert(zone).date() if day == "next" else _date(day)
    if date > pd.Timestamp(last_price, unit="s").date() + 3 * _ONE_DAY:
        advice = "Give a later --end." if last_price == end else "Give newer files."
        raise InputError(f"--day is {date}, but {prices.source} ends at {iso(last_price)}. {advice}")
    if train_days is not None:
        if not train_days >= LEAST_DAYS:
            raise InputError(f"--train-days is {train_days:g}, and must be {LEAST_DAYS} or more.")
        first = max(first, _moment(date, -24 * min(train_days, HISTORY_DAYS), zone))
    how = replace(
        files.alignment, overlap=True, step_minutes=files.alignment.step_minutes or readings["realtime_price"].step / 60
    )

    def until(moment: float, *roles: str) -> Aligned:
        if moment <= max(first, prices.start, readings["realtime_price"].start):
            raise InputError(f"--day is {date}, and the history must begin at least {LEAST_DAYS} days before it.")
        span = replace(how, start=iso(first) if math.isfinite(first) else None, end=iso(moment))
        return replace(files.read(*roles, alignment=span), local_zone=zone)

    parts = [
        until(min(end, _moment(date, 0, zone)), "price", "reserve"),
        until(min(end, _moment(date, hours.gate - 24, zone)), "realtime_price", "wind"),
    ]
    # The forecast is for the day itself, so the history's end does not cut it.
    return date, parts + ([until(_moment(date, 24, zone), "forecast")] if "forecast" in files.sources else [])


def _moment(date: datetime.date, hours: float, zone: datetime.tzinfo) -> int:
    """So many hours on the clock after a day's midnight, in seconds since 1970."""
    wall = np.datetime64(date, "s").astype(np.int64) + round(3600 * hours)
    earlier, later = (int(both_readings(np.array([time]), zone)[0][0]) for time in (wall, wall + 3600))
    return later if earlier < wall - 86400 else earlier  # the clocks may skip that hour


def bids_for(plant: Plant, market: Market, level: float | None, settings: Settings) -> BidsResult:
    """For the market's last day."""
    number, day = len(market.days) - 1, market.days[-1]
    level = plant.energy_capacity / 2 if level is None else level
    if not 0 <= level <= plant.energy_capacity:
        raise InputError(f"--level is {level:g}, and must be from 0 to the capacity of {plant.energy_capacity:g} MWh.")
    _require_recent(market, day.date)
    answer, data = Bidder(plant, market, views.forecasts, plan_level=level).bid_once(number, level, settings)
    awards = {product.name: column for product, column in zip(market.products, answer.awards.T, strict=True)}
    amounts = pd.DataFrame({"position": answer.position} | awards).round(9) + 0.0
    return BidsResult(
        day=str(day.date),
        level=level,
        final_level=round(answer.final_level, 9) + 0.0,
        bids=pd.DataFrame({"time": market.times[day.periods][:: market.per_bid]}).join(amounts),
        instance=format_dat("trading", data, header=_HEADER.format(day=day.date)),
    )


def _date(day: str | datetime.date) -> datetime.date:
    try:
        return datetime.date.fromisoformat(str(day))
    except ValueError:
        raise InputError(f"--day is {day}. Write a date, as in 2024-07-01, or next.") from None


def _require_recent(market: Market, date: datetime.date) -> None:
    known, before = market.by_day, date - 2 * _ONE_DAY
    if len(market.days) <= LEAST_DAYS or np.isnan(known.realtime[-3] + known.day_ahead[-3]).all():
        raise InputError(
            f"Bids for {date} need a history that covers {before}, at least. Give newer files, or another --day."
        )
