"""A table of generators: one row each, with `sizing`'s parameters as columns."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from windstore.data.bundled import SIZING_STORE
from windstore.data.loader import read_data
from windstore.data.small_tables import read_rows
from windstore.errors import InputError, suggest
from windstore.series.numbers import NumberError, decimal_mark, is_number, parse_numbers
from windstore.series.source import key

_REQUIRED = ("cost_quadratic", "cost_linear", "cost_fixed", "power_max")
_COLUMNS = {key(name): name for name in (*_REQUIRED, "power_min", "ramp_rate")}
_NAME_COLUMNS = ("generator", "name", "unit", "")


def read_fleet(source: str | Path | pd.DataFrame) -> dict[str, Any]:
    """The generators' part of the data, from a CSV file, a workbook or a DataFrame indexed by name."""
    if isinstance(source, pd.DataFrame):
        named = (
            source if set(map(key, source.columns)) & set(_NAME_COLUMNS) else source.rename_axis("name").reset_index()
        )
        name, rows = "the fleet", list(enumerate([list(named.columns), *named.astype(str).to_numpy().tolist()]))
    else:
        name, rows = str(source), read_rows(Path(source), list(_COLUMNS), _REQUIRED)
    (_, header), *body = rows
    places = {key(title.split("(")[0].split("[")[0]): place for place, title in reversed(list(enumerate(header)))}
    for title, place in places.items():
        # A column of remarks does no harm, but one of numbers may be a misspelt parameter.
        if title not in (*_COLUMNS, *_NAME_COLUMNS) and any(
            is_number(cell) for _, row in body for cell in row[place : place + 1]
        ):
            raise InputError(f"{name}: the column {header[place]} is not known. {suggest(title, _COLUMNS.values())}")
    if sum(map(bool, places)) != sum(map(bool, header)):
        raise InputError(f"{name}: a column is there twice.")
    for line, row in body:
        if {"total", "totals", "sum"} & set(map(key, row)):
            raise InputError(f"{name}, line {line}: this looks like a row of totals, not a generator. Remove it.")
        if any(row[len(header) :]):
            raise InputError(
                f"{name}, line {line}: it has more cells than the header. Does a number hold an unquoted comma?"
            )
    table = pd.DataFrame(
        [(row + [""] * len(header))[: len(header)] for _, row in body], columns=range(len(header)), dtype=object
    )
    label = next((places[title] for title in _NAME_COLUMNS if title in places and table[places[title]].any()), None)
    names = [f"g{number + 1}" for number in range(len(table))] if label is None else list(table[label])
    numeric = {_COLUMNS[title]: table[place] for title, place in places.items() if title in _COLUMNS}
    mark = decimal_mark(cell for cells in numeric.values() for cell in cells)
    fleet: dict[str, Any] = {"GENERATORS": names}
    for parameter, cells in numeric.items():
        try:
            values = parse_numbers(
                cells, mark, lambda: None if any("," in cell for cell in table.to_numpy().flat) else "."
            )
        except NumberError as error:
            raise InputError(
                f"{name}, line {body[error.row][0]}: {cells[error.row]!r} in {parameter} is not a clear number."
            ) from None
        fleet[parameter] = {
            unit: value for unit, value in zip(names, values.tolist(), strict=True) if not np.isnan(value)
        }
    return _checked(fleet, name)


def _checked(fleet: dict[str, Any], name: str) -> dict[str, Any]:
    """Let the model check the fleet now, so that a message can name this file."""
    rest = {"periods": 1, "SCENARIOS": [1], "step_hours": 1, "demand": 0, "wind": 0}
    try:
        read_data("sizing", fleet | rest | SIZING_STORE)
    except InputError as error:
        raise InputError(f"{name}: {str(error).partition(': ')[2]}") from None
    return fleet
