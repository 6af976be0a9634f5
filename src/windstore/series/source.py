"""Where a series is, and the choices that its file leaves open."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, fields
from pathlib import Path
from unicodedata import normalize

import pandas as pd

from windstore.errors import InputError, listing

CHOICES = {"stamps": ("start", "end"), "date_order": ("dmy", "mdy", "ymd"), "decimal": (".", ",")}


@dataclass(frozen=True)
class SeriesFile:
    """A file, folder, list of those, DataFrame or Series, with any options of `windstore inspect` that it needs.

    `where` maps a column to the value, or the list of values, of the rows to keep. A `hub_height` in metres turns a
    wind speed into power by a turbine's curve, and `speed_height` is the height at which the speed was measured.
    """

    source: str | Path | pd.Series | pd.DataFrame | Sequence[str | Path]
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
    encoding: str | None = None
    hub_height: float | None = None
    speed_height: float | None = None

    def __post_init__(self) -> None:
        for name, allowed in CHOICES.items():
            if getattr(self, name) not in (None, *allowed):
                raise InputError(f"{name} is {getattr(self, name)!r}. Choose {' or '.join(map(repr, allowed))}.")
        for name in ("hub_height", "speed_height"):
            if getattr(self, name) is not None and not 1 <= getattr(self, name) <= 500:
                raise InputError(f"{name} is {getattr(self, name)}, and must be from 1 to 500 metres.")


SeriesInput = str | Path | pd.Series | pd.DataFrame | SeriesFile | Sequence[str | Path]


@dataclass(frozen=True)
class Request(SeriesFile):
    """A SeriesFile with its role in a study, such as "wind", which decides how messages name it and its options."""

    role: str = ""
    has_options: bool = True  # a table of products or generators has none to which a message could point

    @classmethod
    def of(cls, given: SeriesInput, role: str = "") -> "Request":
        spec = given if isinstance(given, SeriesFile) else SeriesFile(given)
        return cls(**{item.name: getattr(spec, item.name) for item in fields(SeriesFile)}, role=role)

    @property
    def name(self) -> str:
        if isinstance(self.source, list | tuple) and all(isinstance(path, str | Path) for path in self.source):
            return listing(map(str, self.source)) or "an empty list of files"
        role = self.role.partition(":")[0] or "given"
        return str(self.source) if isinstance(self.source, str | Path) else f"the {role} series"

    @property
    def wanted_kind(self) -> str:
        """A role that ends in "price" needs a price, and any other a power. With no role, either will do."""
        return "price" if self.role.endswith("price") else "power" if self.role else ""

    def option(self, name: str) -> str:
        """The command-line option that settles a choice for this file."""
        family = self.role.partition(":")[0].replace("_", "-")  # several series may share a file and its options
        return f"--{family}-{name}" if family else f"--{name}"

    def error(self, message: str) -> InputError:
        return InputError(f"{self.name}: {message}")


def key(text: object) -> str:
    """A name without its case, spaces and punctuation, so that `HourEnding` and `hour_ending` match."""
    return re.sub(r"[\W_]+", "", normalize("NFC", str(text)).casefold())


def without_unit(name: str) -> str:
    """The `key` of a name, up to its first bracket."""
    return key(re.split(r"[(\[]", name)[0])
