"""Checked data as sheets to edit. What the data leave out is there too, as empty cells."""

import itertools
import math
import re
from collections.abc import Sequence
from pathlib import Path

import pyomo.environ as pyo

from windstore.data.components import Label, Values, meaning, unit, with_unit
from windstore.data.loader import load_parameters, read_data
from windstore.data.schema import declared, is_required, model_name
from windstore.data.sheet_cells import Cell, label_cell, read_label
from windstore.data.sheet_files import Rows, write_folder, write_workbook
from windstore.data.sheet_layout import ABOUT, SCALARS, Table, factor_names, scalars_of, tables_of
from windstore.data.sources import Data, is_workbook
from windstore.errors import InputError, listing
from windstore.runtime.catalog import Model
from windstore.runtime.files import about_to_write

_CONTROL_CHARACTER = re.compile(r"[\x00-\x1f]")
_GUIDE = "An empty cell takes the default. Money is in any one currency. This sheet is not read as data."


def write_sheets(model: Model, data: Data, path: Path, notes: Sequence[str] = ()) -> None:
    """Write a workbook if the path is named like one, and else a folder of CSV files."""
    with about_to_write(path.glob("*.csv") if path.is_dir() else [path]):
        values = read_data(model, data)
    writer = _Writer(load_parameters(model, values), values, is_workbook(path))
    (write_workbook if writer.is_typed else write_folder)(path, writer.sheets(notes))


class _Writer:
    def __init__(self, model: pyo.Block, values: Values, is_typed: bool) -> None:
        self.model, self.values, self.is_typed = model, values, is_typed

    def sheets(self, notes: Sequence[str]) -> dict[str, Rows]:
        tables = tables_of(self.model)
        homes = dict.fromkeys(scalars_of(self.model), SCALARS)
        for table in tables:
            homes |= dict.fromkeys([table.name, *(item.local_name for item in table.parameters)], table.title)
        if homeless := self.values.keys() - homes.keys():
            raise InputError(f"There is no form of sheet for {listing(sorted(homeless))}. Write a .dat file instead.")
        sheets = {ABOUT: self._about(homes, notes), SCALARS: self._scalars()}
        return sheets | {table.title: self._series(table) if table.across else self._set(table) for table in tables}

    def _about(self, homes: dict[str, str], notes: Sequence[str]) -> Rows:
        rows: Rows = [["name", "sheet", "for each of", "unit", "default", "meaning"]]
        for name, item in declared(self.model).items():
            if name in homes:
                rows.append(
                    [name, homes[name], ", ".join(factor_names(item)), unit(item), _default(item), meaning(item)]
                )
        remarks = [f"Model: {model_name(self.model)}", _GUIDE, *notes]
        return [*rows, [], *([label_cell(" ".join(remark.split()), self.is_typed)] for remark in remarks)]

    def _scalars(self) -> Rows:
        rows: Rows = [["parameter", "value", "unit", "default", "meaning"]]
        for name, item in scalars_of(self.model).items():
            rows.append([name, self._cell(self.values.get(name)), unit(item), _default(item), meaning(item)])
        return rows

    def _set(self, table: Table) -> Rows:
        columns = [self.values.get(item.local_name, {}) for item in table.parameters]
        rows: Rows = [[table.name, *(with_unit(item.local_name, item) for item in table.parameters)]]
        for member in self.model.component(table.name):
            rows.append([self._cell(member), *(self._cell(column.get(member)) for column in columns)])
        return rows

    def _series(self, table: Table) -> Rows:
        parameter, across = table.parameters[0], self.model.component(table.across)
        entries, position = self.values.get(table.name, {}), factor_names(parameter).index(str(table.across))
        rows: Rows = [[*table.down, *(self._header(member, across, parameter) for member in across)]]
        for labels in itertools.product(*map(self.model.component, table.down)) if entries else ():
            found = (entries.get((*labels[:position], member, *labels[position:])) for member in across)
            rows.append([*map(self._cell, labels), *map(self._cell, found)])
        return rows

    def _header(self, member: Label, members: pyo.Set, parameter: pyo.Param) -> str:
        """Beside its unit a label has no type, so the text 7 is marked if the number 7 is there too."""
        untyped = read_label(str(member), is_typed=False)
        has_twin = untyped != member and untyped in members
        return with_unit(f"'{member}" if has_twin else str(self._cell(member)), parameter)

    def _cell(self, value: Label | None) -> Cell:
        if value is None or value == math.inf:
            return ""
        if isinstance(value, str) and _CONTROL_CHARACTER.search(value):
            raise InputError(f"The label {value!r} holds a line break or a control character. Rename it.")
        return label_cell(value + 0 if isinstance(value, bool) else value, self.is_typed)


def _default(component: pyo.Component) -> Cell:
    if is_required(component):
        return "required"
    default = component.default() if component.ctype is pyo.Param else None
    if not isinstance(default, int | float):
        return "optional"
    return "unlimited" if default == math.inf else default
