"""A history to replay, from the user's files, for a plant that bids a day ahead."""

import datetime
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from windstore.data.bundled import danish_year_with_gaps
from windstore.errors import InputError
from windstore.markets.calendar import DAY, Calendar, time_of_day
from windstore.markets.products import known_market
from windstore.markets.timetable import MarketRules, Timetable
from windstore.methods.trading.problem import Prices, Rules
from windstore.plant.reserve import Product
from windstore.series import Aligned, Alignment, Reading, SeriesInput, read_aligned
from windstore.studies.owner.cases import (
    EXAMPLE_DESCRIBED,
    USUAL_PUBLICATION,
    Case,
    clock_notes,
    example_farm,
    filling_gaps,
    given_series,
)
from windstore.studies.owner.declaring import Unstated
from windstore.studies.owner.delay import price_delay
from windstore.studies.owner.options import BiddingOptions, Project
from windstore.studies.owner.quoting import hourly_notes
from windstore.studies.owner.reserves import Reserves, part_time_notes, reserves_of, role_of

LEAST_DAYS = 2  # a bidder needs one whole day before the eve
_USUAL_TRAIN_DAYS = 28
_MADE_UP = (Product("made_up_upward", True, 1, 0.1), Product("made_up_downward", False, 1, 0.1))
_MADE_UP_NOTE = (
    "The example's reserve prices are made up: 3 plus a twentieth of the day-ahead price upward, and 4 downward. "
    "Its day-ahead and balancing prices are real."
)
_ASSUMPTIONS = (
    "The plant is taken to be too small to move prices, every offer clears, reserve is called at its mean share, "
    "and nothing breaks down. A real plant earns less."
)


class Files(NamedTuple):
    """The user's series by role, and the rules of the market whose prices they are."""

    sources: Mapping[str, SeriesInput | Reading]
    rules: MarketRules
    rating: float
    alignment: Alignment
    usual_zone: datetime.tzinfo | None = None
    notes: Sequence[str] = ()
    delay_minutes: float | None = None
    described: Mapping[str, str] | None = None
    reserves: Reserves | None = None
    solar_rating: float | None = None

    @classmethod
    def of(cls, options: BiddingOptions, rating: float) -> "Files":
        sources = given_series(
            realtime_price=options.realtime_prices, price=options.prices, wind=options.wind, forecast=options.forecast
        )
        sources, delay = sources | given_series(solar=options.solar), options.realtime_delay
        if options.example and (sources or options.reserves is not None or options.products is not None):
            raise InputError("Give --example, or your own files, but not both.")
        _refuse_other_markets_options(options)
        if options.example and not has_realtime(options):
            alignment = filling_gaps(options.alignment)
            return cls(example_farm(rating), _rules(options, ()), rating, alignment, described=EXAMPLE_DESCRIBED)
        if options.example:
            rules = _rules(options, _MADE_UP)
            return cls(_example(), rules, rating, filling_gaps(options.alignment), None, [_MADE_UP_NOTE], delay)
        if "price" not in sources:
            raise InputError("Give the day-ahead prices as --prices, or else --example for the bundled Danish year.")
        if "forecast" in sources and "wind" not in sources:
            raise InputError("--forecast needs --wind.")
        reserves, market = reserves_of(options), known_market(options.products)
        rules, zone = _rules(options, reserves.products), ZoneInfo(market.zone) if market else None
        alignment, with_reserves = options.alignment or Alignment(), sources | reserves.by_role()
        return cls(
            with_reserves, rules, rating, alignment, zone, reserves.notes, delay, None, reserves, options.solar_rating
        )

    def read(self, *roles: str, alignment: Alignment | None = None) -> Aligned:
        """The series whose roles start so, or all of them."""
        chosen = {role: source for role, source in self.sources.items() if role.startswith(roles or "")}
        given = read_aligned(chosen, alignment or self.alignment, self.rating, self.solar_rating)
        described = dict(self.described or given.described)
        return replace(given, local_zone=self.market_zone(given.local_zone), described=described)

    def market_zone(self, shown: datetime.tzinfo) -> datetime.tzinfo:
        """A known market keeps its own clock, whatever that of the files' stamps."""
        return self.usual_zone or shown

    def case(self, parts: Sequence[Aligned], last_day: datetime.date | None = None) -> Case:
        """Padded to whole local days, up to a `last_day` if that is given. Nothing is scored yet."""
        hourly = [] if self.rules.is_auction_alone else hourly_notes(parts[0])
        calendar = _calendar(parts, 1 if hourly else parts[0].own_step_hours["price"], last_day, self.rules)
        products = self.reserves.on_the_clock(calendar, last_day) if self.reserves else self.rules.products
        roles: dict[str, str | list[str]] = {"price": "realtime_price", "day_ahead": "price", "wind": "wind"}
        roles |= {"solar": "solar", "forecast": "forecast", "reserve": [role_of(product) for product in products]}
        if self.rules.is_auction_alone:
            roles["price"], delay, delay_notes = "price", 0, _late_price_notes(parts[0])
        else:
            realtime = next(part for part in parts if "realtime_price" in part.frame)
            delay, delay_notes = price_delay(realtime, "realtime_price", self.delay_minutes)
        timetable = Timetable.of(parts, roles, calendar, self.rules._replace(products=products, price_delay=delay))
        reading = dict.fromkeys(note for part in parts for note in part.notes)
        unsold = part_time_notes(products, [day.date for day in calendar.days])
        notes = [*self.notes, *unsold, *delay_notes, *hourly, *reading, *clock_notes(parts[0])]
        return Case(timetable, slice(0), 0, parts, [*notes, _assumptions(self.rules)])


def has_realtime(options: BiddingOptions) -> bool:
    """The example of `trade` has real-time prices, and that of `invest` has none."""
    return options.realtime_prices is not None or (options.example and not isinstance(options, Project))


def auction_flags(options: BiddingOptions) -> list[str]:
    """Those that were given, of the options that only the auction alone has."""
    has_penalty = options.imbalance_penalty != BiddingOptions.imbalance_penalty
    return ["--blocks"] * (options.blocks is not None) + ["--imbalance-penalty"] * has_penalty


def _refuse_other_markets_options(options: BiddingOptions) -> None:
    if has_realtime(options):
        for flag in auction_flags(options):
            prices = "--example, which has real-time prices" if options.example else "--realtime-prices"
            raise InputError(f"{flag} is for the day-ahead auction alone, and does not go with {prices}.")
    elif options.realtime_delay is not None:
        raise InputError("--realtime-delay needs --realtime-prices, with the day-ahead prices as --prices.")


def _assumptions(rules: MarketRules) -> str:
    if not rules.is_auction_alone:
        return _ASSUMPTIONS
    reserve = ", every reserve offer clears and is called at its mean share," if rules.products else ","
    return f"The plant is taken to be too small to move prices{reserve} and nothing breaks down. A real one earns less."


def _late_price_notes(given: Aligned) -> list[str]:
    note = "--prices look like imbalance or balancing prices, which no auction pays. Give those as --realtime-prices."
    return [note] if "price" in given.published_late else []


def bidding_case(options: BiddingOptions, rating: float) -> Case:
    """Scoring starts at the first midnight after the training."""
    files = Files.of(options, rating)
    case = files.case([files.read()])
    train_days = _USUAL_TRAIN_DAYS if options.train_days is None else options.train_days
    calendar, given = case.timetable.calendar, np.flatnonzero(~np.isnan(case.timetable.settled["price"]))
    ready, days = calendar.wall[given[0]] + DAY * train_days, len(given) * calendar.step_hours / 24
    starts = [day.periods.start for day in calendar.days if calendar.wall[day.periods.start] >= ready]
    if not starts or not LEAST_DAYS <= train_days < days:
        raise InputError(
            f"--train-days is {train_days:g}, and must be from {LEAST_DAYS} to below the {days:g} days given."
        )
    return replace(case, scored=slice(starts[0], int(given[-1]) + 1), train_days=train_days)


def auction_notes(case: Case, blocks: int, money: pd.DataFrame) -> list[str]:
    """What a reader should know of a run in the auction alone, given its amounts by source."""
    notes, penalty = [], case.timetable.rules.penalty
    if blocks > 1:
        notes.append(
            "The exchange is taken to accept a group of blocks that both buy and sell, and to clear the one with the "
            "greatest surplus. Not every market does, and ERCOT has no such groups."
        )
    if case.has_farm and "penalty" in money and money.penalty.any():
        advice = "" if "forecast" in case.timetable.seen else " A wind forecast, with --forecast, would help."
        notes.append(
            f"The store sometimes missed its position, as for want of wind or of room on the line. Each MWh of that "
            f"cost {penalty:g}, the --imbalance-penalty.{advice}"
        )
    return notes


def foresight(case: Case) -> tuple[Rules, Prices]:
    """The rules and the real prices of each scored period."""
    calendar, rules = case.timetable.calendar, case.timetable.rules
    clock = np.concatenate([24 * day.number + day.hours for day in calendar.days])
    durations = np.concatenate([rules.durations(day) for day in calendar.days])
    by_period = (values.repeat(calendar.per_bid, axis=0)[case.scored] for values in (clock, durations))
    return Rules(rules.products, *by_period), Prices.of(case.timetable.settled).at(case.scored)


def _rules(options: BiddingOptions, products: Sequence[Product]) -> MarketRules:
    market = known_market(options.products)
    stated = None if isinstance(options.published_at, Unstated) else options.published_at
    published_at = stated or (market.published_at if market else USUAL_PUBLICATION)
    gate, publication = time_of_day(options.gate, "--gate"), time_of_day(published_at, "--published-at")
    is_alone = not has_realtime(options)
    if is_alone and options.gate == BiddingOptions.gate:
        gate = min(gate, publication)
    if gate > publication:
        raise InputError(f"--gate is {options.gate}, and cannot come after --published-at, which is {published_at}.")
    return MarketRules(gate, publication, products=products, penalty=options.imbalance_penalty if is_alone else None)


def _example() -> dict[str, SeriesInput]:
    year = danish_year_with_gaps()
    reserves = 3 + year.da.clip(0) / 20, pd.Series(4.0, year.index)
    series = {"price": year.da} | {role_of(product): prices for product, prices in zip(_MADE_UP, reserves, strict=True)}
    balancing = (year.up + year.down - year.da).rename("balancing price [EUR/MWh]")
    named = {role: values.rename("price [EUR/MWh]") for role, values in series.items()}
    return {"realtime_price": balancing, **named}


def _calendar(
    parts: Sequence[Aligned], quoted_hours: float, last_day: datetime.date | None, rules: MarketRules
) -> Calendar:
    """Bids hold for each day-ahead period, but for an hour at most. Energy alone may be auctioned in longer steps."""
    step, zone = parts[0].step_hours, parts[0].local_zone
    ends = pd.DatetimeIndex([min(part.frame.index[0] for part in parts), parts[0].frame.index[-1]]).tz_convert(zone)
    calendar = Calendar(ends, step, max(1, round(min(1, quoted_hours) / step))).in_whole_days(last_day)
    if step > 1 and rules.is_auction_alone and not rules.products:
        return calendar
    if 3600 % round(3600 * calendar.bid_hours) or (calendar.wall % round(3600 * step)).any():
        cause = f"Periods of {60 * step:g} minutes do not fit the market's hours in {zone}."
        raise InputError(f"{cause} Check --timezone, or choose others with --step-minutes.")
    return calendar
