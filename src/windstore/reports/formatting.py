"""Figures for people: in the data's currency, rounded to what matters, and with one format in each column."""

import math
import re
from collections.abc import Iterable
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from windstore.studies.result import CURRENCY_SIGNS, Fact, Result, money, number

if TYPE_CHECKING:
    import pandas as pd


class Column(NamedTuple):
    heading: str
    cells: list[str]
    is_text: bool


class Table(NamedTuple):
    title: str
    columns: list[Column]


class Line(NamedTuple):
    """A fact, in words."""

    name: str
    value: str
    unit: str
    meaning: str


def in_currency(text: str, currency: str) -> str:
    """Labels write money as $. Where the data name no currency, none is claimed."""
    if currency:
        return text.replace("$", CURRENCY_SIGNS.get(currency, currency))
    return re.sub(r"\$ ?", "", re.sub(r" ?\[\$\]", "", text).replace("$/", "per "))


def lines_of(facts: Iterable[Fact], result: Result, *, as_given: bool = False) -> list[Line]:
    """Inputs are shown `as_given`, under the names that set them."""
    is_exact = as_given or result.shows_model_names

    def line(fact: Fact) -> Line:
        name = fact.name if is_exact else fact.name.replace("_", " ")
        value = number(fact.value) if is_exact else _rounded(fact.value)
        return Line(name, value, in_currency(fact.unit, result.currency), fact.meaning)

    return [line(fact) for fact in facts]


def _rounded(value: object) -> str:
    if not isinstance(value, float) or not 1000 <= abs(value) < math.inf:
        return number(value)
    return money(value) if abs(value) >= 1e6 else f"{value:,.0f}"


def table_of(title: str, table: "pd.DataFrame", result: Result) -> Table:
    """Where the title says that the table is of money, its amounts share one scale and one format."""
    amounts = [name for name in table.columns[1:] if "[$" in title and _is_amount(name, table[name])]
    shared = table[amounts].to_numpy(dtype=float)
    if amounts and all(_is_large(column) for column in shared.T):
        title, shared = title.replace("[$", "[$ million"), shared / 1e6
    cells = dict(zip(amounts, np.reshape(_one_format(shared.ravel()), shared.shape).T.tolist(), strict=True))

    def column(name: object, values: "pd.Series") -> Column:
        heading = str(name) if result.shows_model_names else str(name).replace("_", " ")
        found = Column(heading, cells[name], False) if name in cells else _column(heading, values)
        return found._replace(heading=in_currency(found.heading, result.currency))

    return Table(in_currency(title, result.currency), [column(name, values) for name, values in table.items()])


def _is_amount(name: object, values: "pd.Series") -> bool:
    return values.dtype.kind == "f" and "[" not in str(name)


def _is_large(numbers: np.ndarray) -> bool:
    return bool(np.abs(numbers[np.isfinite(numbers)]).max(initial=0) >= 1e6)


def _column(heading: str, values: "pd.Series") -> Column:
    if values.dtype.kind not in "fiu":
        return Column(heading, [_cell(value) for value in values.tolist()], True)
    numbers = values.to_numpy(dtype=float)
    if "[$]" in heading and _is_large(numbers):
        return Column(heading.replace("[$]", "[$ million]"), _one_format(numbers / 1e6), False)
    return Column(heading, _one_format(numbers), False)


def _cell(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return number(value) if isinstance(value, float) else str(value)


def _one_format(numbers: np.ndarray) -> list[str]:
    """About four figures for the largest. Small figures that differ by orders are written with an exponent."""
    finite = np.abs(numbers[np.isfinite(numbers)])
    top, least = finite.max(initial=0), finite[finite > 1e-12].min(initial=1)
    decimals = 0 if top < 1e-12 else max(0, (3 if top >= 10 else 2) - math.floor(math.log10(top)))
    while decimals and np.allclose(finite.round(decimals - 1), finite.round(decimals), rtol=0, atol=0.1**decimals / 2):
        decimals -= 1
    pattern = "{:.2e}" if 1e-12 < top < 1 and least < min(1e-3, top / 30) else f"{{:z,.{decimals}f}}"
    return [pattern.format(value) if math.isfinite(value) else number(value) for value in numbers.tolist()]
