"""The products that a plant can offer, with their prices, from the user's files."""

import datetime
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from windstore.errors import InputError, listing
from windstore.markets.calendar import DAY, Calendar
from windstore.markets.products import CO_OPTIMISATION, ERCOT, OTHER_NAMES, read_products
from windstore.plant.reserve import Product
from windstore.runtime.arrays import Vector
from windstore.series import Reading, Request
from windstore.series.grid import utc_index
from windstore.series.reserves import read_reserve_prices
from windstore.studies.owner.options import BiddingOptions

_PAID_AS_BID = (
    "aFRR is paid as bid. Each offer was paid the given price, which for the average accepted bid assumes a bidder "
    "who is always accepted at the average."
)
_CO_OPTIMISED = (
    "Since 5 December 2025, ERCOT assigns and prices reserve again in real time. That is left out: each award is held "
    "as it was sold a day ahead."
)


class Reserves(NamedTuple):
    """Where a product's prices start later or end earlier than the others', `spans` say when, and they are 0 beyond."""

    products: Sequence[Product] = ()
    prices: Sequence[Reading] = ()
    spans: Sequence[tuple[int | None, int | None]] = ()
    notes: Sequence[str] = ()

    def by_role(self) -> dict[str, Reading]:
        return {role_of(product): reading for product, reading in zip(self.products, self.prices, strict=True)}

    def on_the_clock(self, calendar: Calendar, bid_day: datetime.date | None) -> list[Product]:
        """The products, with the days and blocks for which the files have prices. Those of a `bid_day` are to come."""
        products = [
            _with_days(_with_blocks(product, reading, calendar), *span, calendar.zone)
            for product, reading, span in zip(self.products, self.prices, self.spans, strict=True)
        ]
        recent = bid_day - datetime.timedelta(days=2) if bid_day else datetime.date.max
        return [replace(one, last_day=datetime.date.max) if one.last_day >= recent else one for one in products]


def role_of(product: Product) -> str:
    return f"reserve:{product.name}:price"


def reserves_of(options: BiddingOptions) -> Reserves:
    if (options.reserves is None) != (options.products is None):
        raise InputError("--reserves and --products go together. Give --products ercot, germany or gb, or a file.")
    if options.reserves is None or options.products is None:
        return Reserves()
    if not options.curtailment:
        raise InputError(
            "A plant that holds reserve must be able to spill wind, to keep its line free. Allow curtailment."
        )
    notes: list[str] = []
    products = read_products(options.products, notes)
    spec = Request.of(options.reserves, "reserve:price")
    found = read_reserve_prices(spec, {product.name: OTHER_NAMES.get(product.name, ()) for product in products})
    sold = [product for product in products if product.name in found.readings]
    notes += [_PAID_AS_BID] * any(product.name.lower().startswith("afrr") for product in sold)
    if lacking := [product.name for product in products if product not in sold]:
        has = listing(found.names_found, 12)
        notes.append(f"{spec.name} has no prices for {listing(lacking)}, so none of that was offered. It has {has}.")
    if products == ERCOT and _local(found.span[1] - DAY, datetime.UTC).date() >= CO_OPTIMISATION:
        notes.append(_CO_OPTIMISED)
    padded = [_padded(found.readings[product.name], found.span) for product in sold]
    return Reserves(sold, [reading for reading, _ in padded], [span for _, span in padded], notes)


def part_time_notes(products: Sequence[Product], days: Sequence[datetime.date]) -> list[str]:
    late = [f"{one.name} before {one.first_day}" for one in products if one.first_day > days[0]]
    early = [f"{one.name} after {one.last_day}" for one in products if one.last_day < days[-1]]
    note = f"Not offered, for want of a market or of prices: {listing(late + early, 20)}."
    return [note] if late or early else []


def cut_notes(products: Sequence[Product], times: pd.DatetimeIndex, awards: Vector) -> list[str]:
    """For awards that fell at midnight, within their block."""
    runs_on = [bool(product.hours_past_midnight) for product in products]
    falls = (np.diff(awards[:, runs_on], axis=0) < -1e-6 * awards.max(initial=0)).any(axis=1)
    count = int((falls & (times.normalize() == times)[1:]).sum())
    note = f"On {count} nights the store could not honour all of a block past midnight. It lost that pay, and no more."
    return [note] if count else []


def _padded(reading: Reading, span: tuple[int, int]) -> tuple[Reading, tuple[int | None, int | None]]:
    """With a price of 0 wherever only other products have begun or go on, and the ends of its own that lie within."""
    given = np.flatnonzero(~np.isnan(reading.standard))
    edges, prices = reading.edges[given[0] : given[-1] + 2], reading.standard[given[0] : given[-1] + 1]
    before, after = [span[0]] * bool(edges[0] > span[0]), [span[1]] * bool(edges[-1] < span[1])
    prices = np.r_[np.zeros(len(before)), prices, np.zeros(len(after))]
    whole = replace(reading, edges=np.r_[before, edges, after].astype(np.int64), values=prices, standard=prices)
    return whole, (int(edges[0]) if before else None, int(edges[-1]) if after else None)


def _local(second: int, zone: datetime.tzinfo) -> datetime.datetime:
    return datetime.datetime.fromtimestamp(second, zone)


def _with_days(product: Product, start: int | None, end: int | None, zone: datetime.tzinfo) -> Product:
    """Only whole days count."""
    one_day = datetime.timedelta(days=1)
    first = product.first_day if start is None else _local(start - 1, zone).date() + one_day
    last = product.last_day if end is None else _local(end, zone).date() - one_day
    return replace(product, first_day=max(first, product.first_day), last_day=last)


def _with_blocks(product: Product, reading: Reading, calendar: Calendar) -> Product:
    """A price that is quoted for several bidding periods is that of a block, which starts when the file says."""
    hours = min(24, reading.step / 3600)
    if hours < product.block_hours or hours <= calendar.bid_hours:
        return product
    local = utc_index(reading.edges).tz_convert(calendar.zone)
    wall = local.tz_localize(None).to_numpy("datetime64[s]").astype(np.int64)
    starts, counts = np.unique(wall % round(3600 * hours), return_counts=True)
    return replace(product, block_hours=hours, block_start=float(starts[counts.argmax()] / 3600))
