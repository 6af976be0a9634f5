"""Reserve products: ERCOT's, or those of a user's table."""

import datetime
from pathlib import Path

import pandas as pd

from windstore.data.small_tables import read_table
from windstore.errors import InputError, listing
from windstore.plant.reserve import Product
from windstore.series.source import key

# ERCOT shortened most durations when it began to optimise energy and reserve together in real time.
# The deployed shares are a third party's measurement of its storage fleet.
_CO_OPTIMISATION = datetime.date(2025, 12, 5)
ERCOT = (
    Product("regup", True, 1, 0.17, revised=(_CO_OPTIMISATION, 0.5)),
    Product("regdn", False, 1, 0.20, revised=(_CO_OPTIMISATION, 0.5)),
    Product("rrs", True, 1, revised=(_CO_OPTIMISATION, 0.5)),
    Product("ecrs", True, 2, revised=(_CO_OPTIMISATION, 1)),
    Product("nspin", True, 4),
)

_REQUIRED = ("name", "is_upward", "duration_hours")
_MOST = {"is_upward": 1, "duration_hours": 168, "deployed_share": 1, "is_symmetric": 1, "block_hours": 24}
_WORDS = {"true": "1", "yes": "1", "false": "0", "no": "0"}
# A product's name heads a column of the schedule, beside these.
_TAKEN = ("time", "position", "windused", "charge", "discharge", "level", "dayaheadprice", "realtimeprice")


def is_ercot(source: object) -> bool:
    return isinstance(source, str) and source.lower() == "ercot"


def read_products(source: str | Path | pd.DataFrame) -> tuple[Product, ...]:
    if is_ercot(source):
        return ERCOT
    name = "the products" if isinstance(source, pd.DataFrame) else str(source)
    table = read_table(source, name, ("name", *_MOST), _REQUIRED, labels=["name"])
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
    up, duration, share, both, block = (_number(place, column, cells.get(column, "")) for column in _MOST)
    if block and 24 / block % 1 > 1e-9:
        raise InputError(f"{place}: block_hours is {block:g}, and must divide a day.")
    return Product(cells["name"], bool(up), duration, share, bool(both), block)


def _number(place: str, column: str, cell: str) -> float:
    if not cell and column not in _REQUIRED:
        return 0.0
    text, is_flag = _WORDS.get(cell.lower(), cell).replace(",", "."), column.startswith("is_")
    value = float(pd.to_numeric(text.removesuffix("%"), errors="coerce")) / (100 if text.endswith("%") else 1)
    if not 0 <= value <= _MOST[column] or (is_flag and value not in (0, 1)):
        allowed = "1 or 0" if is_flag else f"a number from 0 to {_MOST[column]}"
        raise InputError(f"{place}: {column} is {cell!r}, and must be {allowed}.")
    return value
