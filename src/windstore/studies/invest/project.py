"""Everything that an investment study depends on, and its file."""

import datetime
import math
import tomllib
import types
import typing
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields, replace
from pathlib import Path
from typing import Any

import pandas as pd
import tomli_w

from windstore.data.products import is_ercot
from windstore.errors import InputError, suggest
from windstore.runtime.files import read_text
from windstore.series import Alignment, SeriesFile, SeriesInput
from windstore.studies.invest.finance import FIVE_YEAR_MACRS
from windstore.studies.keywords import gather_alignment, refuse_unknown

FORMAT_VERSION = 1
SERIES = ("prices", "realtime_prices", "day_ahead_prices", "reserves", "wind", "forecast")


@dataclass(frozen=True, kw_only=True)
class Project:
    """The options of `windstore invest`, under the same names.

    Costs are for a MW and a MWh, and rates are fractions.
    """

    prices: SeriesInput | None = None
    realtime_prices: SeriesInput | None = None
    day_ahead_prices: SeriesInput | None = None
    reserves: SeriesInput | None = None
    wind: SeriesInput | None = None
    forecast: SeriesInput | None = None
    alignment: Alignment | None = None

    example: bool = False
    products: str | Path | pd.DataFrame | None = None
    published_at: str | None = None
    gate: str = "10:00"
    train_days: float = 28

    rating: float | None = None
    export_limit: float | None = None
    import_limit: float | None = None
    power_rating: float | Sequence[float] | None = None
    hours: float | Sequence[float] | None = None
    capacity: float | Sequence[float] | None = None
    round_trip: float = 0.85
    self_discharge: float = 0.0
    cycles_per_year: float = math.inf
    fade: float = 0.0
    cycle_fade: float = 0.0

    power_cost: float = 372_000
    energy_cost: float = 241_000
    upkeep_share: float | None = None
    degradation_cost: float = 0.0
    replacement_year: int | None = None
    replacement_share: float = 0.0

    lifetime_years: int = 15
    discount_rate: float = 0.08
    inflation: float = 0.0
    tax_rate: float = 0.0
    investment_credit: float = 0.0
    production_credit: float = 0.0
    depreciation: Sequence[float] = FIVE_YEAR_MACRS
    revenue_path: Sequence[float] = (1.0,)


_SECTIONS = {
    "files": "prices realtime_prices day_ahead_prices reserves wind forecast alignment",
    "market": "example products published_at gate train_days",
    "plant": (
        "rating export_limit import_limit power_rating hours capacity round_trip self_discharge cycles_per_year "
        "fade cycle_fade"
    ),
    "costs": "power_cost energy_cost upkeep_share degradation_cost replacement_year replacement_share",
    "terms": (
        "lifetime_years discount_rate inflation tax_rate investment_credit production_credit depreciation revenue_path"
    ),
}
_SECTION_OF = {name: section for section, names in _SECTIONS.items() for name in names.split()}


def with_changes(project: Project, changes: Mapping[str, Any]) -> Project:
    """A change of None leaves a setting as it is.

    A list of capacities replaces one of hours, and the other way round.
    """
    changes = gather_alignment(dict(changes), changes.get("alignment") or project.alignment)
    refuse_unknown(changes, _SECTION_OF)
    given = {name: value for name, value in changes.items() if value is not None}
    cleared: dict[str, Any] = dict.fromkeys(("hours", "capacity")) if {"hours", "capacity"} & set(given) else {}
    return replace(project, **(cleared | given))


def load_project(path: str | Path) -> Project:
    """Read a project file. The paths in it start from its own folder."""
    path = Path(path).expanduser()
    try:
        document = tomllib.loads(read_text(path))
        version = document.pop("format_version", None)
        if version != FORMAT_VERSION or isinstance(version, bool):
            found = "it has no format_version" if version is None else f"format_version is {version!r}"
            raise InputError(f"{found}. This release reads files that begin with format_version = {FORMAT_VERSION}.")
        return Project(**{name: _setting(name, value, path.parent) for name, value in _settings_in(document).items()})
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{path}: this is not valid TOML. {error}.") from None
    except InputError as error:
        raise InputError(f"{path}: {str(error).removeprefix(f'{path}: ')}") from None


def project_toml(project: Project) -> str:
    """Files are named by their full paths. A pandas object has none, so its place is left for the user to fill."""
    document: dict[str, Any] = {"format_version": FORMAT_VERSION}
    for name, section in _SECTION_OF.items():
        if (value := getattr(project, name)) is not None and (written := _written(name, value)) != {}:
            document.setdefault(section, {})[name] = written
    return tomli_w.dumps(document)


def _settings_in(document: dict[str, object]) -> dict[str, object]:
    settings, sections = {}, dict.fromkeys(_SECTION_OF.values())
    for section, table in document.items():
        if section not in sections or not isinstance(table, dict):
            advice = (
                f"It belongs under [{_SECTION_OF[section]}]." if section in _SECTION_OF else suggest(section, sections)
            )
            raise InputError(f"{section} is not a section. {advice}")
        for name, value in table.items():
            if _SECTION_OF.get(name) != section:
                advice = (
                    f"It belongs under [{_SECTION_OF[name]}]." if name in _SECTION_OF else suggest(name, _SECTION_OF)
                )
                raise InputError(f"[{section}] has no key {name}. {advice}")
            settings[name] = value
    return settings


def _setting(name: str, value: object, folder: Path) -> Any:  # noqa: ANN401  (each setting has its own type)
    if name == "alignment":
        return Alignment(**_checked_table(name, value, Alignment))
    if name in SERIES:
        options = _checked_table(name, {"file": value} if isinstance(value, str) else value, SeriesFile)
        if "file" not in options:
            raise InputError(f"files.{name} names no file.")
        return SeriesFile(folder / Path(options.pop("file")).expanduser(), **options)
    value = _checked(name, value, typing.get_type_hints(Project)[name])
    return folder / Path(value).expanduser() if name == "products" and not is_ercot(value) else value


def _checked_table(name: str, table: object, kind: type) -> dict[str, Any]:
    hints = {
        "file" if item.name == "source" else item.name: typing.get_type_hints(kind)[item.name] for item in fields(kind)
    }
    if not isinstance(table, dict):
        raise InputError(f"files.{name} must be a table of options.")
    for option in set(table) - set(hints):
        raise InputError(f"files.{name} has no key {option}. {suggest(option, hints)}")
    return {option: _checked(f"{name}.{option}", value, hints[option]) for option, value in table.items()}


def _checked(name: str, value: Any, hint: object) -> Any:  # noqa: ANN401  (TOML in, a setting out)
    value = value.isoformat() if isinstance(value, datetime.date | datetime.time) else value
    if not _fits(value, hint):
        raise InputError(
            f"{name} = {value!r} is the wrong kind of value. Numbers take no quotes, and lists take brackets."
        )
    return tuple(value) if isinstance(value, list) else value


def _fits(value: object, hint: object) -> bool:
    origin, parts = typing.get_origin(hint), typing.get_args(hint)
    if origin in (types.UnionType, typing.Union):
        return any(_fits(value, part) for part in parts)
    if origin is Sequence:
        return isinstance(value, list) and all(_fits(item, parts[0]) for item in value)
    if origin is Mapping:
        return isinstance(value, dict) and all(_fits(item, parts[1]) for item in value.values())
    return type(value) is hint or (hint is float and type(value) is int)


def _written(name: str, value: object) -> object:
    if name in SERIES or name == "alignment":
        options = value if isinstance(value, SeriesFile | Alignment) else SeriesFile(typing.cast(str, value))
        given = {
            key: option for key, option in vars(options).items() if key == "source" or option not in (None, False, {})
        }
        return {"file" if key == "source" else key: _written(key, option) for key, option in given.items()}
    if name in ("source", "products") and not is_ercot(value):
        return str(Path(value).expanduser().absolute()) if isinstance(value, str | Path) else "save-these-data-here.csv"
    if isinstance(value, range):
        return list(value)
    return value.tolist() if hasattr(value, "tolist") else value
