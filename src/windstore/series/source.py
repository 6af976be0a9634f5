"""Where a series is, and the choices that its file leaves open."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from pathlib import Path
from typing import Any
from unicodedata import normalize

from windstore.errors import InputError

CHOICES = {"stamps": ("start", "end"), "date_order": ("dmy", "mdy", "ymd"), "decimal": (".", ",")}


@dataclass(frozen=True)
class SeriesFile:
    """A file, folder, DataFrame or Series, with the options of `windstore inspect`. Each is needed only if asked for.

    `where` maps a column to the value, or the list of values, of the rows to keep.
    """

    source: Any
    _: KW_ONLY
    column: str | None = None
    where: Mapping[str, str | Sequence[str]] = field(default_factory=dict)
    timezone: str | None = None
    stamps: str | None = None
    time_column: str | None = None
    date_order: str | None = None
    decimal: str | None = None
    unit: str | None = None
    member: str | None = None
    _role: str = field(default="", repr=False)

    def __post_init__(self) -> None:
        for name, allowed in CHOICES.items():
            if getattr(self, name) not in (None, *allowed):
                raise InputError(f"{name} is {getattr(self, name)!r}. Choose {' or '.join(map(repr, allowed))}.")

    @property
    def _name(self) -> str:
        return str(self.source) if isinstance(self.source, str | Path) else f"the {self._role or 'given'} series"

    def _option(self, name: str) -> str:
        """The command-line option that settles a choice for this file."""
        return f"--{self._role}-{name}" if self._role else f"--{name}"

    def _error(self, message: str) -> InputError:
        return InputError(f"{self._name}: {message}")


def key(text: object) -> str:
    """A name without its case, spaces and punctuation, so that `HourEnding` and `hour_ending` match."""
    return re.sub(r"[\W_]+", "", normalize("NFC", str(text)).casefold())
