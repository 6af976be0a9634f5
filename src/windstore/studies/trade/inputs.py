"""The market, from the user's files."""

import datetime
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from windstore.data.products import Product, is_ercot, read_products
from windstore.errors import InputError
from windstore.methods.trading.problem import Prices
from windstore.policies.store_or_sell.published import time_of_day
from windstore.policies.trading.market import Market
from windstore.series import Aligned, Alignment, SeriesFile, SeriesInput, read_aligned
from windstore.series.zones import day_starts
from windstore.studies.history import danish_year_with_gaps, filling_gaps

LEAST_DAYS = 2  # a bidder needs one whole day before the eve
_ERCOT_ZONE = ZoneInfo("America/Chicago")
_MADE_UP = (Product("made_up_upward", True, 1, 0.1), Product("made_up_downward", False, 1, 0.1))
_MADE_UP_NOTE = (
    "The example's reserve prices are made up: 3 plus a twentieth of the day-ahead price upward, and 4 downward. "
    "Its day-ahead and balancing prices are real."
)


class Files(NamedTuple):
    """The user's series by role, and the reserve products whose prices are among them."""

    sources: Mapping[str, SeriesInput]
    products: Sequence[Product]
    rating: float | None
    alignment: Alignment
    usual_zone: datetime.tzinfo | None = None
    notes: Sequence[str] = ()

    def read(self, *roles: str, alignment: Alignment | None = None) -> Aligned:
        """The series whose roles start so, or all of them."""
        chosen = {role: source for role, source in self.sources.items() if role.startswith(roles or "")}
        given = read_aligned(chosen, alignment or self.alignment, self.rating)
        return replace(given, local_zone=self.market_zone(given.local_zone))

    def market_zone(self, shown: datetime.tzinfo) -> datetime.tzinfo:
        """The products' own market's, if the files show only a fixed offset and the user named no zone."""
        is_named = any(isinstance(source, SeriesFile) and source.timezone for source in self.sources.values())
        return self.usual_zone if self.usual_zone and not is_named and shown.utcoffset(None) is not None else shown


class Hours(NamedTuple):
    """When, on the day before delivery, bids close and prices come out."""

    gate: float
    publication: float

    @classmethod
    def of(cls, gate: str, published_at: str) -> "Hours":
        hours = cls(time_of_day(gate, "--gate") / 3600, time_of_day(published_at, "--published-at") / 3600)
        if hours.gate > hours.publication:
            raise InputError(f"--gate is {gate}, and cannot come after --published-at, which is {published_at}.")
        return hours


def gather(
    series: Mapping[str, SeriesInput | None],
    reserves: SeriesInput | None,
    products: str | Path | pd.DataFrame | None,
    rating: float | None,
    alignment: Alignment | None,
) -> Files:
    given = {role: source for role, source in series.items() if source is not None}
    if not {"price", "realtime_price"} <= set(given):
        raise InputError("Give both --prices and --realtime-prices, or else --example for the bundled Danish year.")
    if (reserves is None) != (products is None):
        raise InputError("--reserves and --products go together. Give --products ercot, or a file that lists them.")
    if "forecast" in given and "wind" not in given:
        raise InputError("--forecast needs --wind.")
    kinds = () if products is None else read_products(products)
    if reserves is not None:
        file = reserves if isinstance(reserves, SeriesFile) else SeriesFile(reserves)
        if file.column is not None and len(kinds) > 1:
            raise InputError(
                f"--reserve-column names one column, and there are {len(kinds)} products. Leave it out, and give "
                "each product the name of its column in --products."
            )
        given |= {_role(product): replace(file, column=file.column or product.name) for product in kinds}
    return Files(given, kinds, rating, alignment or Alignment(), _ERCOT_ZONE if is_ercot(products) else None)


def example_files(alignment: Alignment | None) -> Files:
    year = danish_year_with_gaps()
    reserves = 3 + year.da.clip(0) / 20, pd.Series(4.0, year.index)
    series = {"realtime_price": year.up + year.down - year.da, "price": year.da}
    series |= {_role(product): prices for product, prices in zip(_MADE_UP, reserves, strict=True)}
    named = {role: values.rename("price [EUR/MWh]") for role, values in series.items()}
    return Files(named, _MADE_UP, None, filling_gaps(alignment), notes=(_MADE_UP_NOTE,))


def market_of(
    parts: Sequence[Aligned], products: Sequence[Product], hours: Hours, last_day: datetime.date | None = None
) -> Market:
    """Series on the same periods, padded to whole local days, up to a `last_day` if that is given."""
    step, index = parts[0].step_hours, pd.DatetimeIndex(_joined([part.frame for part in parts]).index)
    own_steps = {role: own for part in parts for role, own in part.own_step_hours.items()}
    per_bid = max(1, round(min(1, own_steps["price"]) / step))
    times = _whole_days(index, parts[0].local_zone, step, per_bid, last_day)
    settled, seen, doubts = (
        _joined(tables).reindex(times.tz_convert("UTC"))
        for tables in zip(*((part.frame, part.seen, part.in_doubt) for part in parts), strict=True)
    )
    has_farm = "wind" in seen
    in_doubt = doubts.wind.eq(True).to_numpy(dtype=bool) if has_farm else np.zeros(len(times), dtype=bool)
    series = _prices(settled, products), _prices(seen, products), in_doubt, has_farm
    forecast = seen.forecast.to_numpy() if "forecast" in seen else None
    products = [_with_block(product, own_steps[_role(product)], per_bid * step) for product in products]
    gate = (hours.gate + 1e-9) // (per_bid * step) * (per_bid * step)
    return Market(times, step, per_bid, *series, forecast, products, gate, hours.publication)


def scored_span(market: Market, train_days: float) -> tuple[int, int]:
    """The first scored day, which starts at the first midnight after the training, and the period after the last."""
    known = np.flatnonzero(~np.isnan(market.actual.realtime))
    wall, days = market.times.tz_localize(None), len(known) * market.step_hours / 24
    ready = wall[known[0]] + pd.Timedelta(days=min(train_days, days)) if train_days >= LEAST_DAYS else pd.Timestamp.max
    first = next((number for number, day in enumerate(market.days) if wall[day.periods.start] >= ready), None)
    if first is None or train_days >= days:
        raise InputError(
            f"--train-days is {train_days:g}, and must be from {LEAST_DAYS} to below the {days:g} days given."
        )
    return first, int(known[-1]) + 1


def _joined(frames: Sequence[pd.DataFrame]) -> pd.DataFrame:
    return pd.concat([frame.tz_convert("UTC") for frame in frames], axis=1, sort=True)


def _prices(frame: pd.DataFrame, products: Sequence[Product]) -> Prices:
    wind = frame.wind.to_numpy() if "wind" in frame else np.zeros(len(frame))
    reserve = frame[[_role(product) for product in products]].to_numpy(dtype=float)
    return Prices(frame.price.to_numpy(), frame.realtime_price.to_numpy(), reserve, wind)


def _role(product: Product) -> str:
    return f"reserve:{product.name}:price"


def _whole_days(
    index: pd.DatetimeIndex, zone: datetime.tzinfo, step: float, per_bid: int, last_day: datetime.date | None
) -> pd.DatetimeIndex:
    first, last = index[[0, -1]].tz_convert(zone).date
    dates = np.arange(np.datetime64(first), np.datetime64(last_day or last) + 2).astype("datetime64[s]")
    midnights, seconds = day_starts(dates.astype(np.int64), zone), round(3600 * step)
    if 3600 % (seconds * per_bid) or ((midnights - int(index[0].timestamp())) % seconds).any():
        cause = f"Periods of {60 * step:g} minutes do not fit the market's hours in {zone}."
        raise InputError(f"{cause} Check --timezone, or choose others with --step-minutes.")
    return pd.to_datetime(np.arange(midnights[0], midnights[-1], seconds), unit="s", utc=True).tz_convert(zone)


def _with_block(product: Product, quoted_hours: float, bid_hours: float) -> Product:
    """A price that is quoted for several bidding periods is that of a block."""
    is_block = quoted_hours > max(bid_hours, product.block_hours) + 1e-9
    return replace(product, block_hours=min(24, quoted_hours)) if is_block else product
