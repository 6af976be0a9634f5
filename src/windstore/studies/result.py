"""What every study returns."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import Field, dataclass, field, fields
from pathlib import Path
from pkgutil import resolve_name
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple, TypeGuard

from windstore.runtime.files import end_study, files_read
from windstore.runtime.internal import INTERNAL

if TYPE_CHECKING:
    import pandas as pd


CURRENCY_SIGNS = {"EUR": "€", "USD": "$", "$": "$", "GBP": "£", "JPY": "¥"}
_LARGE = ((1e9, " billion"), (1e6, " million"))


class Fact(NamedTuple):
    """One labelled figure or setting."""

    name: str
    value: object
    unit: str = ""
    meaning: str = ""


class Table(NamedTuple):
    """A table for people. The `money` columns share one scale and one format, and the title gives their unit.

    The `settings` columns hold the values of different inputs, so each of those keeps its own digits.
    """

    title: str
    frame: pd.DataFrame
    money: Sequence[str] = ()
    settings: Sequence[str] = ()

    @classmethod
    def of_money(cls, title: str, frame: pd.DataFrame, *, by: str) -> Table:
        """A table in which every column is money but the one that labels the rows."""
        return cls(title, frame, list(frame.columns.drop(by)))


class Section(NamedTuple):
    """A part of a long report. Only a page shows its `details`, and the `figures` of these titles that were drawn."""

    title: str
    text: str = ""
    facts: Sequence[Fact] = ()
    tables: Sequence[Table] = ()
    details: Sequence[Table] = ()
    figures: Sequence[str] = ()


class View(NamedTuple):
    """A result's question, the figures that go under its answer, and the tables worth a screen.

    `details` are further tables, which only a page shows. A view with `sections` is for those who decide: its `facts`
    and `points` make the first screen, and its `closing` comes after the notes and the inputs.
    """

    title: str
    facts: list[Fact]
    tables: Sequence[Table] = ()
    details: Sequence[Table] = ()
    points: Sequence[str] = ()
    sections: Sequence[Section] = ()
    closing: Sequence[Section] = ()


@dataclass(frozen=True, kw_only=True)
class Result(ABC):
    """A study's result: `answer` in a sentence, `to_dict()` as `--json` prints it, `tables()` as CSV.

    `notes` are warnings and assumptions that a reader of the figures should know. `currency` is that of the
    prices, where they state one. A study of revenue has a `basis`: the markets, and what the plant knew when.
    """

    # Each field that holds a DataFrame is written as CSV. These are the other files that every run writes.
    also_written: ClassVar[tuple[str, ...]] = ()

    notes: tuple[str, ...] = ()
    currency: str = ""
    basis: str = ""
    inputs: tuple[Fact, ...] = field(default=(), repr=False, metadata=INTERNAL)
    files_read: frozenset[Path] = field(default_factory=files_read, repr=False, compare=False, metadata=INTERNAL)

    def __post_init__(self) -> None:
        # A result that describes no inputs, such as a cash flow, is only a step within a study.
        if self.inputs:
            end_study()

    @property
    @abstractmethod
    def answer(self) -> str:
        """The result in a sentence or two."""

    def tables(self) -> dict[str, pd.DataFrame]:
        """Every table, by the name of its CSV file."""
        values = {table_name(item): getattr(self, item.name) for item in fields(self)}
        return {name: value for name, value in values.items() if _is_table(value)}

    def to_dict(self) -> dict[str, Any]:
        """The headline figures as plain JSON values."""
        remarks = ({"basis": self.basis} if self.basis else {}) | {"notes": self.notes}
        return {key: _to_json(value) for key, value in (self._summary() | remarks).items()}

    def _summary(self) -> dict[str, object]:
        """What `to_dict` holds. By default, the study's own fields that its repr shows."""
        own = fields(self)[len(fields(Result)) :]
        return self._values(*(item.name for item in own if item.repr))

    def _values(self, *names: str) -> dict[str, object]:
        return {name: getattr(self, name) for name in names}

    @abstractmethod
    def view(self) -> View:
        """Internal: what the screen and the report show."""

    @property
    def shows_model_names(self) -> bool:
        """Internal: whether labels are a model's own names, to be shown as they are, with every digit."""
        return False

    def __str__(self) -> str:
        """What the command prints."""
        return str(resolve_name("windstore.reports.text:render")(self))

    def _repr_html_(self) -> str:
        """For notebooks. Reports build on results, so theirs is found by name."""
        return str(resolve_name("windstore.reports.page:notebook_html")(self))

    def money(self, amount: float) -> str:
        """Internal: an amount for a sentence."""
        return money(amount, self.currency)

    def attachments(self) -> dict[str, str]:
        """Internal: the files other than tables, by name."""
        return {}


def table_name(item: Field[object]) -> str:
    """A field's table goes by the field's name, unless its metadata give another."""
    return str(item.metadata.get("table", item.name))


def _is_table(value: object) -> TypeGuard[pd.DataFrame]:
    return hasattr(value, "columns")  # not isinstance, since `pyomo solve` does without pandas


def _to_json(value: object) -> object:
    """Nested results as JSON values. JSON has no NaN or infinity, so both become null."""
    if _is_table(value):
        return _to_json(value.to_dict("records"))
    if isinstance(value, dict):
        return {str(key): _to_json(item) for key, item in value.items()}
    if hasattr(value, "tolist"):
        return _to_json(value.tolist())
    if isinstance(value, list | tuple):
        return [_to_json(item) for item in value]
    if isinstance(value, float) and not math.isfinite(value):
        return None
    return value


def number(value: object) -> str:
    """A value for people: two decimals with thousands marked, or four digits if it is small."""
    if isinstance(value, bool) or not isinstance(value, int | float):
        return str(value)
    if isinstance(value, int):
        return f"{value:,}"
    if math.isnan(value):
        return "-"
    if math.isinf(value):
        return "unlimited"
    return f"{value:,.2f}" if abs(value) >= 10 else f"{value + 0.0:.4g}"


def money(amount: float, currency: str = "") -> str:
    """An amount to about three figures, as in €11.5 million."""
    scale, word = next((large for large in _LARGE if abs(amount) >= large[0] * 0.9995), (1, ""))
    size = abs(amount) / scale
    decimals = 0 if size >= 99.95 or not size else 1 if word and size >= 9.995 else 2
    figure = f"{float(f'{size:.3g}'):,.0f}" if size >= 1000 else f"{size:.{decimals}f}"
    sign = "-" if amount < 0 and float(figure.replace(",", "")) else ""
    symbol = CURRENCY_SIGNS.get(currency, f"{currency} " if currency else "")
    return f"{sign}{symbol}{figure}{word}"


def rounded(amount: float) -> str:
    """A size for a sentence: whole from 100 on, and else to three figures."""
    return f"{amount:,.0f}" if abs(amount) >= 100 else f"{amount:.3g}"
