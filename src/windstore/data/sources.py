"""Gather unchecked data from files, dicts and overrides."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path

import pyomo.environ as pyo

from windstore.data.dat_reader import ModelData, parse_token, read_dat
from windstore.errors import InputError
from windstore.runtime.catalog import instance_path

Data = str | Path | Mapping[str, object] | Sequence[str | Path]


def source_name(data: Data) -> str:
    """How messages and reports refer to the data."""
    if isinstance(data, Mapping):
        return "the data"
    return str(data) if isinstance(data, str | Path) else " + ".join(map(str, data))


def is_workbook(path: Path) -> bool:
    return path.suffix.lower() in (".xlsx", ".xlsm")


def data_path(source: str | Path) -> Path:
    """A folder of tables wins over the bundled instance of its name, as a file does. A folder of results does not."""
    path = Path(source).expanduser()
    return path if path.is_dir() and any(path.glob("[Pp]arameters.csv")) else instance_path(source)


def _read_file(source: str | Path, model: pyo.AbstractModel) -> ModelData:
    path = data_path(source)
    if path.suffix.lower() in (".xls", ".ods", ".csv") and not path.is_dir():
        raise InputError(f"{source}: data must be a .dat file, an .xlsx workbook, or a whole folder of CSV files.")
    if not path.is_dir() and not is_workbook(path):
        return read_dat(source, model)
    from windstore.data.sheet_reader import read_tables  # late: reading a .dat file should not have to load pandas

    return read_tables(path, model)


def gather(model: pyo.AbstractModel, data: Data, overrides: Mapping[str, object]) -> ModelData:
    given = ModelData()
    if isinstance(data, Mapping):
        # Pyomo's own form wraps the whole dict, and each scalar, in {None: ...}.
        for name, value in data.get(None, data).items():  # type: ignore[call-overload]
            given.values[name] = value[None] if isinstance(value, Mapping) and None in value else value
    elif isinstance(data, str | Path | list | tuple):
        for source in [data] if isinstance(data, str | Path) else data:
            given.overlay(_read_file(source, model))
    else:
        raise InputError(f"Data must be a path or a dict of sets and parameters, not a {type(data).__name__}.")
    for name, value in overrides.items():
        if entry := re.fullmatch(r"(\w+)\[(.+)\]", name):
            name = entry[1]
            index = tuple(parse_token(part.strip() or '""') for part in entry[2].split(","))
            given.patches.setdefault(name, {})[index if len(index) > 1 else index[0]] = value
        else:
            given.values[name] = value
            given.finders.pop(name, None)
        given.places[name] = f"{source_name(data)}, as overridden"
    given.values = {name: value for name, value in given.values.items() if value is not None}
    return given
