"""Reserve prices, and how they were read."""

from dataclasses import dataclass, field

import pandas as pd

from windstore.markets.products import is_known_product
from windstore.series import Request
from windstore.series.grid import iso
from windstore.series.reserve_rows import has_products_in_rows
from windstore.series.reserves import read_reserve_prices, tables_of
from windstore.series.tables import Table as Cells
from windstore.series.time_columns import find_time_columns
from windstore.series.units import currency_of
from windstore.series.value_columns import value_columns
from windstore.studies.result import Fact, Result, Table, View


@dataclass(frozen=True, kw_only=True)
class ReservesResult(Result):
    """`prices` are for a MW and an hour, with a column for each product. `products` has each one's mean."""

    prices: pd.DataFrame = field(repr=False)
    start: str
    end: str
    step_minutes: float
    products: dict[str, float]
    layout: str
    timezone: str
    sources: pd.DataFrame = field(repr=False)

    @property
    def answer(self) -> str:
        count = f"{len(self.products)} product{'s' * (len(self.products) > 1)}"
        return f"Reserve prices for {count}, in {len(self.prices):,} periods of {self.step_minutes:g} minutes."

    def tables(self) -> dict[str, pd.DataFrame]:
        return {"prices": self.prices.reset_index(), "sources": self.sources}

    def view(self) -> View:
        facts = [
            Fact("layout", self.layout),
            Fact("timezone", self.timezone, "", "Of the market's clock"),
            Fact("start", self.start),
            Fact("end", self.end, "", "Closes the last period"),
        ]
        headings = {"mean": "mean [$/MW/h]", "block_hours": "block [h]", "missing": "periods missing"}
        return View("How the file was read", facts, [Table("Products", self.sources.rename(columns=headings))])


def holds_reserve_prices(spec: Request) -> bool:
    return all(has_products_in_rows(table) or _has_only_products(table) for table in tables_of(spec))


def _has_only_products(table: Cells) -> bool:
    columns = value_columns(table, find_time_columns(table))
    return table.spec.column is None and bool(columns) and all(map(is_known_product, columns))


def inspect_reserves(spec: Request) -> ReservesResult:
    found = read_reserve_prices(spec)
    prices, readings, (start, end) = found.table(), found.readings.values(), found.span
    sources = [
        (name, prices[name].mean(), one.step / 3600, int(prices[name].isna().sum()), one.column)
        for name, one in found.readings.items()
    ]
    minutes = (end - start) / len(prices) / 60
    return ReservesResult(
        prices=prices,
        start=iso(start),
        end=iso(end),
        step_minutes=int(minutes) if minutes.is_integer() else minutes,
        products={name: float(prices[name].mean()) for name in found.readings},
        layout=" and ".join(dict.fromkeys(one.layout for one in readings)),
        timezone=str(next(iter(readings)).zone_shown),
        sources=pd.DataFrame(sources, columns=["product", "mean", "block_hours", "missing", "column"]),
        currency=currency_of(next(iter(readings)).unit),
        notes=found.notes,
        inputs=(Fact("data", spec.name),),
    )
