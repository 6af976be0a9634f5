"""Sheets, as people edit them, to unchecked data. Every fault is noted with its cell, and the reading goes on."""

import re
from difflib import get_close_matches
from pathlib import Path

import pyomo.environ as pyo

from windstore.data.components import Label, unit
from windstore.data.dat_reader import ModelData
from windstore.data.schema import declared, model_name, unknown_name
from windstore.data.sheet_body import REMARKS, SCALAR_TABLE, Body, column_label, find_body
from windstore.data.sheet_cells import (
    Members,
    holds_number,
    holds_quantity,
    is_blank,
    is_same_unit,
    is_total,
    read_label,
    read_number,
    split_unit,
)
from windstore.data.sheet_columns import COMMA_DOUBT, Column, note_fault, read_columns
from windstore.data.sheet_files import UNCALCULATED, Grid, read_sheets, unread_tables
from windstore.data.sheet_layout import ABOUT, PERIODS, Table, factor_names, scalars_of, tables_of
from windstore.errors import InputError, listing, suggest
from windstore.series.numbers import decimal_mark
from windstore.series.source import key, without_unit
from windstore.series.units import find_unit


def stated_model(path: Path) -> str | None:
    """The model that the first sheet names."""
    cells = (row[0] for title, grids in read_sheets(path) if key(title) == key(ABOUT) for row in grids[0].rows if row)
    return next((match[1] for cell in cells if (match := re.match(r"Model: (\w+)", str(cell)))), None)


def read_tables(path: Path, model: pyo.AbstractModel) -> ModelData:
    tables, reader = [SCALAR_TABLE, *tables_of(model)], _Reader(model)
    sheets = reader.match_sheets(read_sheets(path), tables)
    if reader.found.faults and (stated := stated_model(path)) not in (None, model_name(model)):
        raise InputError(f"{path}: these are data for {stated}, not for {model_name(model)}.")
    if not sheets:
        kind = "CSV file" if path.is_dir() else "sheet"
        titles = listing(table.title for table in tables)
        raise InputError(f"{path}: no {kind} is named like those of {model_name(model)}: {titles}.")
    for table in tables:
        if table.name in sheets:
            reader.read(table, sheets[table.name])
    found = reader.finish()
    reader.refuse_unread(unread_tables(path), tables)
    return found


class _Reader:
    def __init__(self, model: pyo.AbstractModel) -> None:
        self.model, self.found = model, ModelData()
        self.members: dict[str, Members] = {}
        self.columns: list[Column] = []
        self.last_period = 0

    def match_sheets(self, sheets: list[tuple[str, list[Grid]]], tables: list[Table]) -> dict[str, list[Grid]]:
        names, matched = {key(table.title): table.name for table in tables}, dict[str, list[Grid]]()
        for title, grids in sheets:
            name = names.get(without_unit(title))
            if REMARKS.fullmatch(title):
                continue
            if name in matched:
                self._fault(grids[0].place, f"{name} is given already, in {matched[name][0].place}.")
            elif name:
                matched[name] = grids
                self._check_title(title, grids[0].place, next(table for table in tables if table.name == name))
            elif near := get_close_matches(key(title), names, 1, 0.8):
                self._fault(grids[0].place, f"this name is not known. Did you mean {names[near[0]]}?")
                self._give_up(next(table for table in tables if table.name == names[near[0]]))
            elif any(_looks_like_data(grid, tables) for grid in grids):
                advice = "If it is not data, start its name with #."
                self._fault(
                    grids[0].place, f"this name is not known. {suggest(title, names.values(), most=30)} {advice}"
                )
        return matched

    def read(self, table: Table, grids: list[Grid]) -> None:
        if all(is_blank(cell) for row in grids[0].rows for cell in row):
            return
        body = find_body(table, grids, self.members.get(str(table.across)))
        if body is None:
            self._fault(grids[0].place, f"found no header row with {' and '.join(table.down)}.")
            self._give_up(table)
            return
        self.found.places |= dict.fromkeys(self._names(table), body.grid.place)
        if table is SCALAR_TABLE:
            self._read_scalars(body)
        elif table.across:
            self._read_series(table, *self._labelled_rows(table, body))
        else:
            self._read_set(table, *self._labelled_rows(table, body))

    def finish(self) -> ModelData:
        """Read the values, now that all the labels and decimal marks can be seen."""
        read_columns(self.columns, self.members, self.found)
        if self.last_period and "periods" in declared(self.model) and "periods" not in self.found.unread:
            self.found.values.setdefault("periods", self.last_period)
        return self.found

    def refuse_unread(self, files: list[Path], tables: list[Table]) -> None:
        """A file named like a table that no CSV file fills would leave it at its default."""
        empty = {key(table.title): table for table in tables if not self.found.values.keys() & self._names(table)}
        for file in files:
            if not file.name.startswith(("#", "~$")) and (table := empty.get(without_unit(file.name.split(".")[0]))):
                advice = f"Save it as {table.title}.csv. If it is not data, start its name with #."
                self._fault(str(file), f"only CSV files are read from a folder. {advice}")
                self._give_up(table)

    def _read_scalars(self, body: Body) -> None:
        scalars = {key(name): item for name, item in scalars_of(self.model).items()}
        headers = {without_unit(str(header)): column for column, header in reversed(list(body.other_columns()))}
        if "value" not in headers:
            self._fault(body.grid.cell(body.top, 0), "the header needs a column named value.")
            self._give_up(SCALAR_TABLE)
            return
        seen: dict[str, str] = {}
        for row, text in zip(body.rows, body.cells(body.label_columns[0]), strict=True):
            place, cells = body.grid.cell(row, body.label_columns[0]), body.grid.rows[row]
            parameter = scalars.get(without_unit(str(text)))
            if parameter is None:
                if not is_blank(cells[headers["value"]]):
                    self._unknown(place, str(text))
            elif (name := parameter.local_name) in seen:
                self._fault(place, f"{name} is given already, in {seen[name]}.")
            else:
                seen[name] = place
                self._check_unit(place, parameter, split_unit(text)[1])
                if "unit" in headers and holds_number(given := cells[headers["unit"]]):
                    doubt = f" {COMMA_DOUBT}" * (body.grid.separator == ",")
                    self._fault(
                        body.grid.cell(row, headers["unit"]), f"the unit of {name} is a number, {given}.{doubt}"
                    )
                elif "unit" in headers:
                    self._check_unit(body.grid.cell(row, headers["unit"]), parameter, str(cells[headers["unit"]]))
                self.columns.append(Column(parameter, body._replace(rows=[row]), headers["value"], [None]))
        for column, header in body.other_columns():
            if is_blank(header):
                self._pass_over(body, column, "")

    def _read_set(self, table: Table, body: Body, labels: list[tuple[Label, ...]]) -> None:
        members = [member for (member,) in labels]
        if members and table.name in declared(self.model):
            self.found.values[table.name], self.members[table.name] = members, Members(members)
        parameters, seen = {key(item.local_name): item for item in table.parameters}, set()
        for column, header in body.other_columns():
            parameter, place = parameters.get(without_unit(str(header))), body.grid.cell(body.top, column)
            if parameter is None or str(header).startswith("#"):
                if self._refuse_sideways(table, body, column):
                    break
                names = [item.local_name for item in table.parameters]
                near = get_close_matches(split_unit(header)[0].lower(), names, 1, 0.8)
                advice = suggest(split_unit(header)[0], names) if names else ""
                if self._pass_over(body, column, f"the column {header} is not known. {advice}", bool(near)):
                    self.found.unread.update(near)
            elif parameter.local_name in seen:
                self._fault(place, f"the column {header} is there twice.")
            else:
                seen.add(parameter.local_name)
                self._check_unit(place, parameter, split_unit(header)[1])
                self.columns.append(Column(parameter, body, column, members))

    def _refuse_sideways(self, table: Table, body: Body, column: int) -> bool:
        """Labels along a row would pass for remarks. True if the column holds some."""
        header, rows = body.grid.rows[body.top][column], []
        if not is_blank(header) and not body.rows and not REMARKS.fullmatch(str(header)):
            names = {without_unit(str(cell)) for cell in body.grid.rows[body.top]}
            is_empty_table = any(key(item.local_name) in names for item in table.parameters)
            rows = [] if is_empty_table else [body.top]
        elif is_blank(header) and not table.parameters:
            labels = {row: read_label(body.grid.rows[row][column], body.grid.is_typed) for row in body.rows}
            sets = self.members.values()
            rows = [row for row, text in labels.items() if text and any(one.find(text) is not None for one in sets)]
        if rows:
            cause = f"{body.grid.rows[rows[0]][column]} is not read here."
            self._fault(body.grid.cell(rows[0], column), f"{cause} List {table.name} down the column, one to a row.")
            self._give_up(table)
        return bool(rows)

    def _read_series(self, table: Table, body: Body, labels: list[tuple[Label, ...]]) -> None:
        parameter, seen = table.parameters[0], set()
        members, position = self.members.get(str(table.across)), factor_names(parameter).index(str(table.across))
        parts = [(row[:position], row[position:]) for row in labels]
        is_empty_set = members is None and table.across in declared(self.model)
        for column, header in body.other_columns() if labels else ():
            member, given_unit = column_label(header, members, unit(parameter))
            place = body.grid.cell(body.top, column)
            if member is None or (is_empty_set and not any(map(holds_quantity, body.cells(column)))):
                advice = suggest(split_unit(header)[0], members.labels) if members else ""
                if self._pass_over(body, column, f"the column {header} is not in {table.across}. {advice}"):
                    self.found.unread.add(table.name)
            elif member in seen:
                self._fault(place, f"the column {header} is there twice.")
            else:
                seen.add(member)
                self._check_unit(place, parameter, given_unit)
                self.columns.append(Column(parameter, body, column, [(*one, member, *other) for one, other in parts]))

    def _labelled_rows(self, table: Table, body: Body) -> tuple[Body, list[tuple[Label, ...]]]:
        """The rows whose labels are good, and those labels."""
        rows: dict[tuple[Label, ...], int] = {}
        for row in body.rows:
            parts = [self._label(body.grid, row, *pair) for pair in zip(body.label_columns, table.down, strict=True)]
            labels = tuple(part for part in parts if part is not None)
            if len(labels) < len(parts):
                self.found.unread.update([table.name] if table.across else [])
            elif labels in rows:
                cause = f"{listing(labels)} is there already, in row {body.grid.lines[rows[labels]]}."
                self._fault(body.grid.cell(row, body.label_columns[0]), cause)
            else:
                rows[labels] = row
        return body._replace(rows=list(rows.values())), list(rows)

    def _label(self, grid: Grid, row: int, column: int, name: str) -> Label | None:
        cell = grid.rows[row][column]
        if is_blank(cell) or cell == UNCALCULATED:
            self._fault(grid.cell(row, column), f"this row has no label under {name}. A remark must start with #.")
            return None
        if is_total(cell) and name not in self.members:
            advice = "Start it with # if it is, and with an apostrophe if it is not."
            self._fault(grid.cell(row, column), f"this looks like a row of totals. {advice}")
            return None
        if self.model.component(name).ctype is pyo.RangeSet:
            number = read_number(cell, decimal_mark([str(cell)]) if not str(cell).isdigit() else None)
            if isinstance(number, str) or number % 1 != 0:
                self._fault(grid.cell(row, column), f"{name} are numbered 1, 2, 3 and so on, and this is {cell!r}.")
                return None
            self.last_period = max(self.last_period, int(number) if name == PERIODS else 0)
            return int(number)
        text = read_label(cell, grid.is_typed)
        if name not in self.members:
            return text
        if (member := self.members[name].find(text)) is None:
            self._fault(
                grid.cell(row, column), f"{text!r} is not in {name}. {suggest(text, self.members[name].labels)}"
            )
        return member

    def _check_title(self, title: str, place: str, table: Table) -> None:
        """A series has one unit. On another sheet, a unit must be that of some column."""
        for given in re.findall(r"[(\[]([^()\[\]]*)", title):
            if table.across:
                self._check_unit(place, table.parameters[0], given)
            elif find_unit(f"[{given}]") and not any(is_same_unit(given, unit(item)) for item in table.parameters):
                self._fault(place, f"no column of {table.title} may be in {given}. Units are not converted.")

    def _check_unit(self, place: str, parameter: pyo.Param, given: str) -> None:
        wanted = unit(parameter)
        if given.strip(" -") and (not is_same_unit(given, wanted) if wanted else "%" in given):
            cause = f"must be in {wanted}" if wanted else "must be a plain number"
            self._fault(place, f"{parameter.local_name} {cause}, not in {given.strip()}. Units are not converted.")

    def _pass_over(self, body: Body, column: int, cause: str, is_suspect: bool = False) -> bool:
        """Remarks do no harm, but numbers may be misnamed data. True if the column is a fault."""
        header = body.grid.rows[body.top][column]
        rows = [row for row in body.rows if holds_quantity(body.grid.rows[row][column])]
        if REMARKS.fullmatch(str(header)) or not (rows or is_suspect):
            return False
        if is_blank(header):
            comma = f" {COMMA_DOUBT}" * (body.grid.separator == ",")
            self._fault(body.grid.cell(rows[0], column), f"this number is under no header.{comma}")
        else:
            self._fault(body.grid.cell(body.top, column), f"{cause.strip()} If it is not data, start its name with #.")
        return True

    def _unknown(self, place: str, text: str) -> None:
        name = split_unit(text)[0].strip()
        if name in declared(self.model):
            self._fault(place, f"{name} is not a single number, so it belongs on another sheet.")
        else:
            self._fault(place, unknown_name(name, self.model) if name else "this value has no parameter's name.")
        self.found.unread.update(get_close_matches(name, declared(self.model), 1))

    def _names(self, table: Table) -> list[str]:
        if table is SCALAR_TABLE:
            return list(scalars_of(self.model))
        return [table.name, *(item.local_name for item in table.parameters)]

    def _give_up(self, table: Table) -> None:
        self.found.unread.update(self._names(table))

    def _fault(self, place: str, cause: str) -> None:
        note_fault(self.found, place, cause)


def _looks_like_data(grid: Grid, tables: list[Table]) -> bool:
    """It holds numbers, or is headed by the name of a set."""
    sets = {table.name for table in tables if not table.across}
    is_headed = any(cell in sets for row in grid.rows[:1] for cell in row[:1])
    return is_headed or any(holds_quantity(cell) for row in grid.rows for cell in row)
