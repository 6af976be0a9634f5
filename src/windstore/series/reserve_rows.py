"""A table with its reserve products in rows, as one table for each product."""

import re
from dataclasses import replace

import pandas as pd

from windstore.errors import listing
from windstore.series import units
from windstore.series.cells import mostly, sample, tidy
from windstore.series.publishers import matching
from windstore.series.tables import Table

# In order of preference, since NESO's serviceType only groups its products.
_PRODUCT = (
    "(ancillary|anc|as)(service)?(type|name)?|auctionproduct",
    "typeofreserves?|reservetype|producttype",
    "(reserve)?product(name)?|produkt|service",
)
_PRICE = ("(market)?clearingprice.*|mcpc?", "(capacity|reserve)?price.*|value")
_BLOCK = re.compile(r"([a-z]+)[_ ]([01]\d|2[0-3])_([01]\d|2[0-4])", re.I)  # as in POS_00_04
_DIRECTIONS = {"pos": "_up", "up": "_up", "upward": "_up", "neg": "_down", "down": "_down", "downward": "_down"}
_START, _END = "block from", "block to"


def has_products_in_rows(table: Table) -> bool:
    return _product_column(table) is not None


def split_by_product(table: Table) -> dict[str, Table]:
    """Each keeps its own rows, and its request names the column of prices."""
    table = _with_block_times(_only_prices(_first_tender(table)))
    column, price = str(_product_column(table)), _price_column(table)
    names = table.cells[column].map(lambda cell: tidy(cell).lower())
    directions = matching("direction|richtung", table.columns)
    for direction in directions:
        names += table.cells[direction].map(lambda cell: _DIRECTIONS.get(tidy(cell).lower(), ""))
    cells, spec = table.cells.drop(columns=[column, *directions]), replace(table.spec, column=price)
    is_price_row = (names != "") & (names != column.lower())
    return {
        name: replace(table, spec=spec, cells=cells[(names == name).to_numpy()])
        for name in names[is_price_row].unique()
    }


def _product_column(table: Table) -> str | None:
    named = (name for pattern in _PRODUCT for name in matching(pattern, table.columns))
    return next((name for name in named if not table.is_numeric(name)), None)


def _price_column(table: Table) -> str:
    if table.spec.column is not None:
        return table.find(table.spec.column)
    for pattern in (table.publisher.reserve, *_PRICE):
        if len(found := matching(pattern, table.columns)) == 1:
            return found[0]
    numeric = [name for name in table.columns if table.is_numeric(name)]
    if len(numeric) == 1:
        return numeric[0]
    advice = f"Pick the price for holding reserve with {table.spec.option('column')}"
    raise table.spec.error(f"its products are in rows, with several columns: {listing(numeric, 30)}. {advice}.")


def _first_tender(table: Table) -> Table:
    """A second tender is held only where the first fell short, and buys little."""
    for column in set(matching("tendernumber", table.columns)) - set(map(table.find, table.spec.where)):
        is_later = (pd.to_numeric(table.cells[column], errors="coerce") > 1).to_numpy()
        notes = [f"{table.spec.name}: {is_later.sum():,} rows of a second tender were left out."] * bool(is_later.any())
        table = replace(table, cells=table.cells[~is_later], notes=table.notes + notes)
    return table


def _only_prices(table: Table) -> Table:
    """PJM lists quantities and ratios among the prices, and tells them apart by a column of units."""
    for column in matching("units?", table.columns):
        is_price = table.cells[column].map(_names_a_price).to_numpy(dtype=bool)
        table = replace(table, cells=table.cells[is_price]) if is_price.any() else table
    return table


def _names_a_price(cell: object) -> bool:
    return tidy(cell).lower() == "price" or units.kind_of(units.find_unit(f"[{tidy(cell)}]")) == "price"


def _with_block_times(table: Table) -> Table:
    """A label such as POS_00_04 becomes a direction, and the block's hours on its day's clock."""
    labels = next((name for name in table.columns if mostly(_BLOCK.fullmatch, sample(table.cells[name]))), None)
    if labels is None:
        return table
    cells, parts = table.cells, table.cells[labels].map(tidy).str.extract(f"^{_BLOCK.pattern}$", flags=re.I)
    if (is_odd := (parts[0].isna() & ~cells[labels].map(tidy).isin(["", labels])).to_numpy()).any():
        raise table.error(is_odd.argmax(), f"{labels} does not give a block's hours, as POS_00_04 does.")
    last_days = matching("dateto", table.columns)
    for first, last in zip(matching("datefrom", table.columns), last_days, strict=False):
        if (is_longer := ((cells[first] != cells[last]) & parts[0].notna()).to_numpy()).any():
            raise table.error(is_longer.argmax(), "this product lasts for several days, and bids are made day by day.")
    added = {"direction": parts[0], _START: parts[1] + ":00", _END: parts[2] + ":00"}
    cells = cells.drop(columns=[labels, *last_days]).assign(**added)[parts[0].notna().to_numpy()]
    table = replace(table, cells=cells)
    if _product_column(table) is None or not any(map(tidy, cells[_product_column(table)].unique())):
        raise table.spec.error("no column says which kind of reserve it has, as TYPE_OF_RESERVES does.")
    return table
