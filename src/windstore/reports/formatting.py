"""Figures for people: in the data's currency, rounded to what matters, and with one format in each column."""

import math
import re
from collections.abc import Hashable, Iterable
from itertools import takewhile
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from windstore.studies.result import CURRENCY_SIGNS, Fact, Result, Table, money, number

if TYPE_CHECKING:
    import pandas as pd

_FLAG = r"(?<!\S)--([a-z]+(?:-[a-z]+)*)(?![\w-]|\.\w)"


class Column(NamedTuple):
    heading: str
    cells: list[str]
    is_text: bool


class FormattedTable(NamedTuple):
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


def without_flags(note: str) -> str:
    """For a reader who will run no command. The note stops where it turns to advice on options."""
    first, *rest = re.split(r"(?<=\.) (?=[A-Z-])", re.sub(rf"(?<=\bthe ){_FLAG}", _in_words, note))
    return " ".join([re.sub(_FLAG, _in_words, first), *takewhile(lambda one: not re.search(_FLAG, one), rest)])


def _in_words(flag: re.Match[str]) -> str:
    return flag[1].replace("-", " ")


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


def table_of(table: Table, result: Result) -> FormattedTable:
    title, amounts = table.title, table.frame[list(table.money)].to_numpy(dtype=float)
    if len(table.money) and all(_is_large(column) for column in amounts.T):
        title, amounts = title.replace("[$", "[$ million"), amounts / 1e6
    cells = dict(zip(table.money, np.reshape(_one_format(amounts.ravel()), amounts.shape).T.tolist(), strict=True))

    def column(name: Hashable, values: "pd.Series") -> Column:
        heading = str(name) if result.shows_model_names else str(name).replace("_", " ")
        if name in table.money:
            return Column(heading, cells[str(name)], False)
        if name in table.settings or values.dtype.kind not in "fiu":
            return Column(heading, [_cell(value) for value in values.tolist()], True)
        return _numeric_column(heading, values.to_numpy(dtype=float))

    columns = (column(name, values) for name, values in table.frame.items())
    labelled = [one._replace(heading=in_currency(one.heading, result.currency)) for one in columns]
    return FormattedTable(in_currency(title, result.currency), labelled)


def _is_large(numbers: np.ndarray) -> bool:
    return bool(np.abs(numbers[np.isfinite(numbers)]).max(initial=0) >= 1e6)


def _numeric_column(heading: str, numbers: np.ndarray) -> Column:
    """A column with a unit of its own has a scale of its own."""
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
