"""A table of generators: one row each, with `sizing`'s parameters as columns."""

from pathlib import Path

import numpy as np
import pandas as pd

from windstore.data.bundled import SIZING_STORE
from windstore.data.components import Values
from windstore.data.loader import read_data
from windstore.data.small_tables import read_table
from windstore.errors import InputError
from windstore.series.cells import CellError
from windstore.series.numbers import decimal_mark, parse_numbers
from windstore.series.source import key

_REQUIRED = ("cost_quadratic", "cost_linear", "cost_fixed", "power_max")
_COLUMNS = (*_REQUIRED, "power_min", "ramp_rate")
_NAME_COLUMNS = ("generator", "name", "unit", "")


def read_fleet(source: str | Path | pd.DataFrame, notes: list[str] | None = None) -> Values:
    """The generators' part of the data, from a CSV file, a workbook or a DataFrame indexed by name."""
    name = "the fleet" if isinstance(source, pd.DataFrame) else str(source)
    table = read_table(source, name, _COLUMNS, _REQUIRED, _NAME_COLUMNS, notes)
    for line, row in table.iterrows():
        if {"total", "totals", "sum"} & set(map(key, row)):
            raise InputError(f"{name}, line {line}: this looks like a row of totals, not a generator. Remove it.")
    labels = (list(cells) for title in _NAME_COLUMNS for column, cells in table.items() if column == title)
    names = next(filter(any, labels), [f"g{number + 1}" for number in range(len(table))])
    numeric = table.loc[:, table.columns.isin(_COLUMNS)]
    mark = decimal_mark(numeric.to_numpy().flat)
    usual_mark = None if any("," in cell for cell in table.to_numpy().flat) else "."
    fleet: Values = {"GENERATORS": names}
    for parameter in numeric.columns:
        try:
            values = parse_numbers(table[parameter], mark, lambda: usual_mark).tolist()
        except CellError as error:
            line, cell = table.index[error.row], table[parameter].iloc[error.row]
            raise InputError(f"{name}, line {line}: {cell!r} in {parameter} is not a clear number.") from None
        fleet[parameter] = {unit: value for unit, value in zip(names, values, strict=True) if not np.isnan(value)}
    return _checked(fleet, name)


def _checked(fleet: Values, name: str) -> Values:
    """Let the model check the fleet now, so that a message can name this file."""
    rest = {"periods": 1, "SCENARIOS": [1], "step_hours": 1, "demand": 0, "wind": 0}
    try:
        read_data("sizing", fleet | rest | SIZING_STORE)
    except InputError as error:
        raise InputError(f"{name}: {str(error).partition(': ')[2]}") from None
    return fleet
