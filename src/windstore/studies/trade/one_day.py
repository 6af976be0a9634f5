"""One day's bids, from the history up to its gate."""

import datetime
import math
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from windstore.data.dat_writer import format_dat
from windstore.errors import InputError
from windstore.markets.calendar import DAY, Day, instants
from windstore.markets.timetable import Known, MarketRules
from windstore.plant.plant import Plant, half_full
from windstore.policies.auction import forecast as auction_forecast
from windstore.policies.trading import views
from windstore.policies.trading.bidders import Bidder
from windstore.policies.trading.forecast import HISTORY_DAYS
from windstore.policies.trading.trader import hurdle
from windstore.runtime.internal import INTERNAL
from windstore.series import Aligned, Reading
from windstore.series.align import local_zone, read_roles
from windstore.series.grid import iso
from windstore.series.typical import on_real_years
from windstore.solvers.program import Settings
from windstore.studies.owner.basis import clock_time
from windstore.studies.owner.bidding import LEAST_DAYS, Files
from windstore.studies.owner.cases import Case
from windstore.studies.owner.options import TradeOptions
from windstore.studies.result import Fact, Result, Table, View

_HEADER = """trading: the bids for {day}, on forecast prices

The products named kept_to_... are not offered. They stand for power that is kept for real-time trades, and
their deployed shares are added to the position."""


@dataclass(frozen=True, kw_only=True)
class BidsResult(Result):
    """`bids` has the position and each product's award, in MW, for each bidding period of the `day`."""

    also_written = ("day.dat",)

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
        return View("What should the store bid?", facts, [Table("Bids [MW]; a negative position buys", table)])

    def attachments(self) -> dict[str, str]:
        return {"day.dat": self.instance}


def case_until_gate(options: TradeOptions, rating: float) -> Case:
    """Each series as far as it was known at the gate of the day, which is the last. They need not end together."""
    files = Files.of(options, rating)
    gate, usual = files.rules.gate or 0, MarketRules().publication
    if options.published_at != TradeOptions.published_at and gate <= usual != files.rules.publication:
        raise InputError("Bids are made before the prices come out, so --published-at goes with a backtest, not --day.")
    readings = dict(zip(files.sources, on_real_years(list(read_roles(files.sources).values())), strict=True))
    files = files._replace(sources=readings)
    zone, metered = (
        files.market_zone(local_zone(list(readings.values()))),
        readings.get("realtime_price", readings["price"]),
    )
    first, end = files.alignment.span(zone)
    date = _date(options.day, readings["price"], end, zone)
    midnight = np.datetime64(date, "s").astype(np.int64)

    def moment(seconds_after_midnight: float) -> int:
        return int(instants(np.array([midnight + round(seconds_after_midnight)]), zone)[0])

    if options.train_days is not None:
        if not options.train_days >= LEAST_DAYS:
            raise InputError(f"--train-days is {options.train_days:g}, and must be {LEAST_DAYS} or more.")
        most_days = auction_forecast.HISTORY_DAYS if files.rules.is_auction_alone else HISTORY_DAYS
        first = max(first, moment(-DAY * min(options.train_days, most_days)))
    how = replace(files.alignment, overlap=True, step_minutes=files.alignment.step_minutes or metered.step / 60)

    def until(last: float, *roles: str) -> Aligned:
        if last <= max(first, readings["price"].start, metered.start):
            raise InputError(f"--day is {date}, and the history must begin at least {LEAST_DAYS} days before it.")
        span = replace(how, start=iso(first) if math.isfinite(first) else None, end=iso(last))
        return replace(files.read(*roles, alignment=span), local_zone=zone)

    parts = [until(min(end, moment(0)), "price", "reserve")]
    if {"realtime_price", "wind", "solar"} & set(files.sources):
        parts.append(until(min(end, moment(gate - DAY)), "realtime_price", "wind", "solar"))
    # The forecast is for the day itself, so the history's end does not cut it.
    return files.case(parts + ([until(moment(DAY), "forecast")] if "forecast" in files.sources else []), date)


def _date(day: object, prices: Reading, end: float, zone: datetime.tzinfo) -> datetime.date:
    last_price = int(min(end, prices.edges[np.flatnonzero(~np.isnan(prices.values))[-1] + 1]))
    following = datetime.datetime.fromtimestamp(last_price, zone).date()
    try:
        date = following if day == "next" else datetime.date.fromisoformat(str(day))
    except ValueError:
        raise InputError(f"--day is {day}. Write a date, as in 2024-07-01, or next.") from None
    if (date - following).days > 3:
        advice = "Give a later --end." if last_price == end else "Give newer files."
        raise InputError(f"--day is {date}, but {prices.source} ends at {iso(last_price)}. {advice}")
    return date


def bids_for(plant: Plant, case: Case, level: float | None, settings: Settings) -> BidsResult:
    """For the calendar's last day."""
    calendar, level = case.timetable.calendar, starting_level(plant, level)
    day, known = known_at_gate(case)
    bidder = Bidder(plant, case.has_farm, views.forecasts, level)
    bids, data = bidder.bid_once(known, day, hurdle(plant, known, 0.0), settings)
    awards = {product.name: column for product, column in zip(known.rules.products, bids.awards.T, strict=True)}
    amounts = pd.DataFrame({"position": bids.position} | awards).round(9) + 0.0
    return BidsResult(
        day=str(day.date),
        level=level,
        basis=f"They go with trading in real time, as seen at {clock_time(known.rules.gate or 0)} on the day before.",
        final_level=round(bidder.final_level, 9) + 0.0,
        bids=pd.DataFrame({"time": calendar.times[day.periods][:: calendar.per_bid]}).join(amounts),
        instance=format_dat("trading", data, header=_HEADER.format(day=day.date)),
    )


def starting_level(plant: Plant, level: float | None) -> float:
    if level is not None and not plant.energy_min <= level <= plant.energy_capacity:
        limits = f"{plant.energy_min:g} to the capacity of {plant.energy_capacity:g} MWh"
        raise InputError(f"--level is {level:g}, and must be from {limits}.")
    return half_full(plant) if level is None else level


def known_at_gate(case: Case) -> tuple[Day, Known]:
    """Of the calendar's last day."""
    day = case.timetable.calendar.days[-1]
    known = case.timetable.before(case.timetable.gate_of(day))
    _require_recent(known, day)
    return day, known


def _require_recent(known: Known, day: Day) -> None:
    last_whole = range(day.number - LEAST_DAYS, day.number - 1)
    if (
        day.number < LEAST_DAYS
        or np.isnan(known.by_day("price", last_whole) + known.by_day("day_ahead", last_whole)).all()
    ):
        needed = day.date - datetime.timedelta(days=LEAST_DAYS)
        raise InputError(
            f"Bids for {day.date} need a history that covers {needed}, at least. Give newer files, or another --day."
        )
