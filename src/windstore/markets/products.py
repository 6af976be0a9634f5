"""Reserve products: ERCOT's, or those of a user's table."""

import datetime
from pathlib import Path

import pandas as pd

from windstore.data.small_tables import read_rows
from windstore.errors import InputError, listing, suggest
from windstore.plant.reserve import Product
from windstore.series.numbers import is_number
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
    if isinstance(source, pd.DataFrame):
        table = source if "name" in source else source.rename_axis("name").reset_index()
        name, rows = (
            "the products",
            list(enumerate([list(map(str, table)), *table.fillna("").astype(str).to_numpy().tolist()])),
        )
    else:
        name, rows = str(source), read_rows(Path(source), (*_REQUIRED, *_MOST), _REQUIRED)
    (_, header), *body = rows
    columns = _columns(name, header, [row for _, row in body])
    products = tuple(_product(f"{name}, line {line}", columns, row, len(header)) for line, row in body)
    names = [key(product.name) for product in products]
    for number in (number for number, one in enumerate(names) if not one or one in (*names[:number], *_TAKEN)):
        raise InputError(
            f"{name}, line {body[number][0]}: the name {products[number].name!r} is empty or already in use."
        )
    if not products:
        raise InputError(f"{name}: it lists no product.")
    return products


def _columns(name: str, header: list[str], rows: list[list[str]]) -> dict[str, int]:
    known = {key(column): column for column in ("name", *_MOST)}
    columns: dict[str, int] = {}
    for place, title in enumerate(header):
        column = known.get(key(title.split("(")[0].split("[")[0]))
        if column in columns:
            raise InputError(f"{name}: the column {title} is there twice.")
        if column:
            columns[column] = place
        # A column of remarks does no harm, but one of numbers may be a misspelt parameter.
        elif key(title) and any(is_number(cell) for row in rows for cell in row[place : place + 1]):
            raise InputError(f"{name}: the column {title} is not known. {suggest(title, known.values())}")
    if missing := [column for column in _REQUIRED if column not in columns]:
        raise InputError(f"{name}: it lacks the column {listing(missing)}.")
    return columns


def _product(place: str, columns: dict[str, int], row: list[str], width: int) -> Product:
    if any(row[width:]):
        raise InputError(f"{place}: it has more cells than the header. Does a number hold an unquoted comma?")
    cells = {column: "".join(row[index : index + 1]).strip() for column, index in columns.items()}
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
