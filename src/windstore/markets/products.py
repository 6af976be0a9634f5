"""Reserve products: those of a known market, or those of a user's table. docs/trade.md gives each rule's source."""

import datetime
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from windstore.data.small_tables import read_table
from windstore.errors import InputError, listing
from windstore.plant.reserve import Product
from windstore.series.source import key, without_unit

# ERCOT shortened most durations when it began to optimise energy and reserve together in real time.
# The deployed shares are a third party's measurement of its storage fleet.
CO_OPTIMISATION = datetime.date(2025, 12, 5)
ERCOT = (
    Product("regup", True, 1, 0.17, revised=(CO_OPTIMISATION, 0.5)),
    Product("regdn", False, 1, 0.20, revised=(CO_OPTIMISATION, 0.5)),
    Product("rrs", True, 1, revised=(CO_OPTIMISATION, 0.5)),
    Product("ecrs", True, 2, revised=(CO_OPTIMISATION, 1), first_day=datetime.date(2023, 6, 10)),
    Product("nspin", True, 1, revised=(datetime.date(2022, 12, 9), 4)),
)
_GERMANY = (
    Product("fcr", True, 0.25, is_symmetric=True, block_hours=4),
    Product("afrr_up", True, 1, 0.1, block_hours=4),
    Product("afrr_down", False, 1, 0.1, block_hours=4),
)
# Dynamic containment, moderation and regulation. Those that answer a low frequency are upward.
_BRITAIN = tuple(
    Product(service + frequency, frequency == "l", duration, share, block_hours=4, block_start=23)
    for service, duration, share in (("dc", 0.25, 0.005), ("dm", 0.5, 0.03), ("dr", 1, 0.1))
    for frequency in "lh"
)
OTHER_NAMES = {
    "regup": ("regulation up",),
    "regdn": ("regdown", "regulation down"),
    "rrs": ("responsive reserves",),
    "ecrs": ("ERCOT contingency reserve service",),
    "nspin": ("nonspin", "non-spinning reserves"),
    "afrr_up": ("afrr pos",),
    "afrr_down": ("afrr neg",),
}


class Market(NamedTuple):
    """Its products, its clock, and when its day-ahead prices come out."""

    products: tuple[Product, ...]
    zone: str
    published_at: str


_MARKETS = {
    "ercot": Market(ERCOT, "America/Chicago", "13:30"),
    "germany": Market(_GERMANY, "Europe/Berlin", "13:00"),
    "gb": Market(_BRITAIN, "Europe/London", "13:00"),
}

_REQUIRED = ("name", "is_upward", "duration_hours")
_MOST = {"is_upward": 1, "duration_hours": 168, "deployed_share": 1, "is_symmetric": 1, "block_hours": 24}
_MOST |= {"block_start": 24}
_WORDS = {"true": "1", "yes": "1", "false": "0", "no": "0"}
# A product's name heads a column of the schedule, beside these.
_TAKEN = ("time", "position", "windused", "charge", "discharge", "level", "dayaheadprice", "realtimeprice")


def known_market(source: object) -> Market | None:
    """The one that --products names, if it names no file."""
    return _MARKETS.get(source.lower()) if isinstance(source, str) else None


def is_known_product(column: str) -> bool:
    names = [product.name for market in _MARKETS.values() for product in market.products]
    return without_unit(column) in {key(spelling) for name in names for spelling in (name, *OTHER_NAMES.get(name, ()))}


def read_products(source: str | Path | pd.DataFrame, notes: list[str] | None = None) -> tuple[Product, ...]:
    if market := known_market(source):
        return market.products
    if isinstance(source, str) and source.isalpha() and not Path(source).exists():
        raise InputError(f"--products is {source}, which is no file. The known markets are {listing(_MARKETS)}.")
    name = "the products" if isinstance(source, pd.DataFrame) else str(source)
    table = read_table(source, name, ("name", *_MOST), _REQUIRED, labels=["name"], notes=notes)
    if missing := [column for column in _REQUIRED if column not in table]:
        raise InputError(f"{name}: it lacks the column {listing(missing)}.")
    if table.empty:
        raise InputError(f"{name}: it lists no product.")
    products = {line: _product(f"{name}, line {line}", row.str.strip()) for line, row in table.iterrows()}
    taken = {"", *_TAKEN}
    for line, product in products.items():
        if key(product.name) in taken:
            raise InputError(f"{name}, line {line}: the name {product.name!r} is empty or already in use.")
        taken.add(key(product.name))
    return tuple(products.values())


def _product(place: str, cells: pd.Series) -> Product:
    up, duration, share, both, block, start = (_number(place, column, cells.get(column, "")) for column in _MOST)
    if block and 24 / block % 1 > 1e-9:
        raise InputError(f"{place}: block_hours is {block:g}, and must divide a day.")
    if start and not block:
        raise InputError(f"{place}: block_start needs block_hours.")
    return Product(cells["name"], bool(up), duration, share, bool(both), block, block_start=start)


def _number(place: str, column: str, cell: str) -> float:
    if not cell and column not in _REQUIRED:
        return 0.0
    text, is_flag = _WORDS.get(cell.lower(), cell).replace(",", "."), column.startswith("is_")
    value = float(pd.to_numeric(text.removesuffix("%"), errors="coerce")) / (100 if text.endswith("%") else 1)
    if not 0 <= value <= _MOST[column] or (is_flag and value not in (0, 1)):
        allowed = "1 or 0" if is_flag else f"a number from 0 to {_MOST[column]}"
        raise InputError(f"{place}: {column} is {cell!r}, and must be {allowed}.")
    return value
