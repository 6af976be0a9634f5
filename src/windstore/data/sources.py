"""Gather unchecked data from files, dicts and overrides."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path

import pyomo.environ as pyo

from windstore.data.dat_reader import ModelData, parse_token, read_dat
from windstore.errors import InputError

Data = str | Path | Mapping[str, object] | Sequence[str | Path]


def source_name(data: Data) -> str:
    """How messages and reports refer to the data."""
    if isinstance(data, Mapping):
        return "the data"
    return str(data) if isinstance(data, str | Path) else " + ".join(map(str, data))


def gather(model: pyo.AbstractModel, data: Data, overrides: Mapping[str, object]) -> ModelData:
    given = ModelData()
    if isinstance(data, Mapping):
        # Pyomo's own form wraps the whole dict, and each scalar, in {None: ...}.
        for name, value in data.get(None, data).items():  # type: ignore[call-overload]
            given.values[name] = value[None] if isinstance(value, Mapping) and None in value else value
    elif isinstance(data, str | Path | list | tuple):
        for source in [data] if isinstance(data, str | Path) else data:
            given.overlay(read_dat(source, model))
    else:
        raise InputError(f"Data must be a path or a dict of sets and parameters, not a {type(data).__name__}.")
    for name, value in overrides.items():
        if entry := re.fullmatch(r"(\w+)\[(.+)\]", name):
            name = entry[1]
            index = tuple(parse_token(part.strip() or '""') for part in entry[2].split(","))
            given.patches.setdefault(name, {})[index if len(index) > 1 else index[0]] = value
        else:
            given.values[name] = value
        given.places[name] = f"{source_name(data)}, as overridden"
    given.values = {name: value for name, value in given.values.items() if value is not None}
    return given
