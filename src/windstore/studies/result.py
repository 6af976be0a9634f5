"""What every study returns."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from pkgutil import resolve_name
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, NamedTuple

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


class View(NamedTuple):
    """A result's question, the figures that go under its answer, and the tables worth a screen, by title.

    `details` are further tables, which only a page shows.
    """

    title: str
    facts: list[Fact]
    tables: dict[str, pd.DataFrame]
    details: Mapping[str, pd.DataFrame] = MappingProxyType({})


@dataclass(frozen=True, kw_only=True)
class Result(ABC):
    """A study's result: `answer` in a sentence, `to_dict()` as `--json` prints it, `tables()` as CSV.

    `notes` are warnings and assumptions that a reader of the figures should know. `currency` is that of the
    prices, where they state one.
    """

    notes: tuple[str, ...] = ()
    currency: str = ""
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

    @abstractmethod
    def tables(self) -> dict[str, pd.DataFrame]:
        """Every table, by the name of its CSV file."""

    def to_dict(self) -> dict[str, Any]:
        """The headline figures as plain JSON values."""
        return dict(to_json_value(self._summary() | {"notes": self.notes}))

    @abstractmethod
    def _summary(self) -> dict[str, Any]: ...

    def _present(self, *names: str) -> dict[str, pd.DataFrame]:
        """Those of the named tables that were asked for."""
        return {name: table for name in names if (table := getattr(self, name)) is not None}

    @abstractmethod
    def view(self) -> View:
        """Internal: what the screen and the report show."""

    @property
    def shows_model_names(self) -> bool:
        """Internal: whether labels are a model's own names, to be shown as they are, with every digit."""
        return False

    def _repr_html_(self) -> str:
        """For notebooks. Reports build on results, so theirs is found by name."""
        return str(resolve_name("windstore.reports.page:notebook_html")(self))

    def money(self, amount: float) -> str:
        """Internal: an amount for a sentence."""
        return money(amount, self.currency)

    def attachments(self) -> dict[str, str]:
        """Internal: the files other than tables, by name."""
        return {}


def to_json_value(value: Any) -> Any:  # noqa: ANN401  (tables, arrays and numbers, nested in any way)
    """Nested results as JSON values. JSON has no NaN or infinity, so both become null."""
    if hasattr(value, "columns"):
        return to_json_value(value.to_dict("records"))
    if isinstance(value, dict):
        return {str(key): to_json_value(item) for key, item in value.items()}
    if hasattr(value, "tolist"):
        return to_json_value(value.tolist())
    if isinstance(value, list | tuple):
        return [to_json_value(item) for item in value]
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
    size, word = next(
        ((abs(amount) / unit, word) for unit, word in _LARGE if abs(amount) >= unit * 0.9995), (abs(amount), "")
    )
    if size >= 1000:
        figure = f"{float(f'{size:.3g}'):,.0f}"
    else:
        figure = (
            f"{size:.0f}" if size >= 99.95 or not size else f"{size:.1f}" if word and size >= 9.995 else f"{size:.2f}"
        )
    sign = "-" if amount < 0 and float(figure.replace(",", "")) else ""
    symbol = CURRENCY_SIGNS.get(currency, f"{currency} " if currency else "")
    return f"{sign}{symbol}{figure}{word}"


def rounded(amount: float) -> str:
    """A size for a sentence: whole from 100 on, and else to three figures."""
    return f"{amount:,.0f}" if abs(amount) >= 100 else f"{amount:.3g}"
