"""A project's file, and changes to a project."""

import datetime
import tomllib
import types
import typing
from collections.abc import Mapping, Sequence
from dataclasses import fields, replace
from pathlib import Path
from typing import Any

import tomli_w

from windstore.errors import InputError, suggest
from windstore.markets.products import known_market
from windstore.runtime.files import read_text
from windstore.series import Alignment, SeriesFile
from windstore.studies.keywords import gather_alignment, refuse_unknown
from windstore.studies.owner.declaring import declared
from windstore.studies.owner.options import Project

FORMAT_VERSION = 1
_OPTIONS = declared(Project)
_SECTION_OF = {name: option.section for name, option in _OPTIONS.items()}
_SERIES = [name for name, option in _OPTIONS.items() if option.kind == "series"]
_TYPES = {"number": float, "numbers": float | Sequence[float], "whole": int, "flag": bool, "text": str}
# Two ways to say one thing. Whichever is given later replaces the other.
_RIVALS: list[tuple[dict[str, Any], dict[str, Any]]] = [
    ({"hours": None}, {"capacity": None}),
    ({"round_trip": None}, {"efficiency": 1.0, "charge_efficiency": 1.0}),
]


def with_changes(project: Project, changes: Mapping[str, Any]) -> Project:
    """A change of None leaves a setting as it is."""
    changes = gather_alignment(dict(changes), changes.get("alignment") or project.alignment)
    refuse_unknown(changes, _OPTIONS)
    given = {name: value for name, value in changes.items() if value is not None}
    for one, other in _RIVALS:
        if given.keys() & (one | other).keys():
            given = one | other | given
    return replace(project, **given)


def load_project(path: str | Path) -> Project:
    """Read a project file. The paths in it start from its own folder."""
    path = Path(path).expanduser()
    try:
        document = tomllib.loads(read_text(path))
        version = document.pop("format_version", None)
        if version != FORMAT_VERSION or isinstance(version, bool):
            found = "it has no format_version" if version is None else f"format_version is {version!r}"
            raise InputError(f"{found}. This release reads files that begin with format_version = {FORMAT_VERSION}.")
        settings = _settings_in(document).items()
        return with_changes(Project(), {name: _setting(name, value, path.parent) for name, value in settings})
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
    if name in _SERIES:
        options = _checked_table(name, {"file": value} if isinstance(value, str | list) else value, SeriesFile)
        if "file" not in options:
            raise InputError(f"files.{name} names no file.")
        named = options.pop("file")
        paths = tuple(folder / Path(one).expanduser() for one in ([named] if isinstance(named, str) else named))
        return SeriesFile(paths[0] if isinstance(named, str) else paths, **options)
    value = _checked(name, value, _TYPES[_OPTIONS[name].kind])
    return folder / Path(value).expanduser() if name == "products" and not known_market(value) else value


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
    if name in _SERIES or name == "alignment":
        options = value if isinstance(value, SeriesFile | Alignment) else SeriesFile(typing.cast(str, value))
        given = {
            key: option for key, option in vars(options).items() if key == "source" or option not in (None, False, {})
        }
        return {"file" if key == "source" else key: _written(key, option) for key, option in given.items()}
    if name == "source" and isinstance(value, list | tuple):
        return [_written(name, path) for path in value]
    if name in ("source", "products") and not known_market(value):
        return str(Path(value).expanduser().absolute()) if isinstance(value, str | Path) else "save-these-data-here.csv"
    if name in ("published_at", "gate"):
        return str(value)
    return value.tolist() if hasattr(value, "tolist") else value
