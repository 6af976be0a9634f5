"""Sheets, as people edit them, to unchecked data. Every fault is noted with its cell, and the reading goes on."""

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from difflib import get_close_matches
from itertools import chain, islice
from pathlib import Path
from typing import NamedTuple

import pyomo.environ as pyo

from windstore.data.components import Index, Label, label, unit
from windstore.data.dat_reader import ModelData
from windstore.data.faults import Fault
from windstore.data.schema import declared, model_name, unknown_name
from windstore.data.sheet_cells import (
    Cell,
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
from windstore.data.sheet_files import UNCALCULATED, Grid, read_sheets, unread_tables
from windstore.data.sheet_layout import ABOUT, PERIODS, SCALARS, Table, factor_names, scalars_of, tables_of
from windstore.errors import InputError, listing, suggest
from windstore.series.numbers import decimal_mark, is_number
from windstore.series.source import key, without_unit
from windstore.series.units import find_unit

_REMARKS = re.compile(r"\s*(?:#.*|(?:about|read ?me|notes?|remarks?|comments?|sources?|description)\s*\d*\s*)", re.I)
_SET_ASIDE = re.compile(r"#(?!\d)")  # but #1 is a label
_AFTER_COMMA = re.compile(r"\d+|\d{3}\.\d+")
_COMMA_DOUBT = "Does a number hold an unquoted comma?"
_MOST_TITLE_ROWS = 30
_SCALARS = Table(SCALARS, ["parameter"])


class _Body(NamedTuple):
    """A sheet's header row, the columns that name a row, and the rows below that hold anything."""

    grid: Grid
    top: int
    label_columns: list[int]
    rows: list[int]

    def cells(self, column: int) -> list[Cell]:
        return [self.grid.rows[row][column] for row in self.rows]

    def other_columns(self) -> Iterator[tuple[int, Cell]]:
        return (item for item in enumerate(self.grid.rows[self.top]) if item[0] not in self.label_columns)


class _Column(NamedTuple):
    """Some entries of one parameter."""

    parameter: pyo.Param
    body: _Body
    position: int
    indices: Sequence[Index]

    def place(self, index: Index) -> str | None:
        if index not in self.indices:
            return None
        return self.body.grid.cell(self.body.rows[self.indices.index(index)], self.position)


def stated_model(path: Path) -> str | None:
    """The model that the first sheet names."""
    cells = (row[0] for title, grids in read_sheets(path) if key(title) == key(ABOUT) for row in grids[0].rows if row)
    return next((match[1] for cell in cells if (match := re.match(r"Model: (\w+)", str(cell)))), None)


def read_tables(path: Path, model: pyo.AbstractModel) -> ModelData:
    tables, reader = [_SCALARS, *tables_of(model)], _Reader(model)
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
        self.columns: list[_Column] = []
        self.last_period = 0

    def match_sheets(self, sheets: list[tuple[str, list[Grid]]], tables: list[Table]) -> dict[str, list[Grid]]:
        names, matched = {key(table.title): table.name for table in tables}, dict[str, list[Grid]]()
        for title, grids in sheets:
            name = names.get(without_unit(title))
            if _REMARKS.fullmatch(title):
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
        body = _find_body(table, grids, self.members.get(str(table.across)))
        if body is None:
            self._fault(grids[0].place, f"found no header row with {' and '.join(table.down)}.")
            self._give_up(table)
            return
        self.found.places |= dict.fromkeys(self._names(table), body.grid.place)
        if table is _SCALARS:
            self._read_scalars(body)
        elif table.across:
            self._read_series(table, *self._labelled_rows(table, body))
        else:
            self._read_set(table, *self._labelled_rows(table, body))

    def finish(self) -> ModelData:
        """Read the values, now that all the labels and decimal marks can be seen."""
        marks = _decimal_marks([column for column in self.columns if not _holds_labels(column.parameter)])
        for column in self.columns:
            self._check_whole(column)
            self._store(column, marks.get(column.body.grid.place))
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

    def _read_scalars(self, body: _Body) -> None:
        scalars = {key(name): item for name, item in scalars_of(self.model).items()}
        headers = {without_unit(str(header)): column for column, header in reversed(list(body.other_columns()))}
        if "value" not in headers:
            self._fault(body.grid.cell(body.top, 0), "the header needs a column named value.")
            self._give_up(_SCALARS)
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
                    doubt = f" {_COMMA_DOUBT}" * (body.grid.separator == ",")
                    self._fault(
                        body.grid.cell(row, headers["unit"]), f"the unit of {name} is a number, {given}.{doubt}"
                    )
                elif "unit" in headers:
                    self._check_unit(body.grid.cell(row, headers["unit"]), parameter, str(cells[headers["unit"]]))
                self.columns.append(_Column(parameter, body._replace(rows=[row]), headers["value"], [None]))
        for column, header in body.other_columns():
            if is_blank(header):
                self._pass_over(body, column, "")

    def _read_set(self, table: Table, body: _Body, labels: list[tuple[Label, ...]]) -> None:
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
                self.columns.append(_Column(parameter, body, column, members))

    def _refuse_sideways(self, table: Table, body: _Body, column: int) -> bool:
        """Labels along a row would pass for remarks. True if the column holds some."""
        header, rows = body.grid.rows[body.top][column], []
        if not is_blank(header) and not body.rows and not _REMARKS.fullmatch(str(header)):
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

    def _read_series(self, table: Table, body: _Body, labels: list[tuple[Label, ...]]) -> None:
        parameter, seen = table.parameters[0], set()
        members, position = self.members.get(str(table.across)), factor_names(parameter).index(str(table.across))
        parts = [(row[:position], row[position:]) for row in labels]
        is_empty_set = members is None and table.across in declared(self.model)
        for column, header in body.other_columns() if labels else ():
            member, given_unit = _column_label(header, members, unit(parameter))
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
                self.columns.append(_Column(parameter, body, column, [(*one, member, *other) for one, other in parts]))

    def _labelled_rows(self, table: Table, body: _Body) -> tuple[_Body, list[tuple[Label, ...]]]:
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

    def _store(self, column: _Column, mark: str | None) -> None:
        name, cells = column.parameter.local_name, column.body.cells(column.position)
        self.found.finders.setdefault(name, []).append(column.place)
        numbers = None if _holds_labels(column.parameter) else _plain_numbers(cells, mark)
        if numbers is not None:
            entries = dict(zip(column.indices, numbers, strict=True))
        else:
            pairs = ((index, cell) for index, cell in zip(column.indices, cells, strict=True) if not is_blank(cell))
            values = {index: self._value(column, index, cell, mark) for index, cell in pairs}
            entries = {index: value for index, value in values.items() if value is not None}
        if None in entries:
            self.found.values[name] = entries[None]
        elif entries:
            self.found.values.setdefault(name, {}).update(entries)

    def _value(self, column: _Column, index: Index, cell: Cell, mark: str | None) -> Cell | None:
        parameter, name = column.parameter, column.parameter.local_name
        if cell == UNCALCULATED:
            cause = "is a formula with no stored value. Open the workbook in a spreadsheet, and save it."
        elif _holds_labels(parameter):
            text, members = read_label(cell, column.body.grid.is_typed), self.members.get(parameter.domain.local_name)
            member = members.find(text) if members else None
            return text if member is None else member
        elif isinstance(value := read_number(cell, mark), str) and is_number(value):
            like = (
                "is not written like the other numbers" if mark else "may have a decimal mark or a thousands separator"
            )
            cause = f"= {value} {like}. Write it with no separator, or with one more decimal."
        else:
            return value
        self._fault(column.place(index) or column.body.grid.place, f"{label(name, index)} {cause}")
        self.found.unread.add(name if index is None else (name, index))
        return None

    def _check_whole(self, column: _Column) -> None:
        """An unquoted comma cuts a number short, and leaves the rest of it among the remarks."""
        body, beside = column.body, column.position + 1
        headers = body.grid.rows[body.top]
        if body.grid.separator != "," or beside == len(headers) or _holds_labels(column.parameter):
            return
        header = str(headers[beside]).strip()
        if column.parameter.is_indexed():
            is_remark = bool(_REMARKS.fullmatch(header))
        else:
            is_remark = without_unit(header) not in ("", "unit", "default")
        if not is_remark or header.startswith("#") or beside in body.label_columns:
            return
        if any(other.body.grid is body.grid and other.position == beside for other in self.columns):
            return
        for row in body.rows:
            whole, rest = (str(cell).strip() for cell in body.grid.rows[row][column.position : beside + 1])
            if re.fullmatch(r"[-+]?\d+", whole) and _AFTER_COMMA.fullmatch(rest):
                cause = f"{whole} is followed by the remark {rest}. {_COMMA_DOUBT} If not, add a word to the remark."
                self._fault(body.grid.cell(row, column.position), cause)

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

    def _pass_over(self, body: _Body, column: int, cause: str, is_suspect: bool = False) -> bool:
        """Remarks do no harm, but numbers may be misnamed data. True if the column is a fault."""
        header = body.grid.rows[body.top][column]
        rows = [row for row in body.rows if holds_quantity(body.grid.rows[row][column])]
        if _REMARKS.fullmatch(str(header)) or not (rows or is_suspect):
            return False
        if is_blank(header):
            comma = f" {_COMMA_DOUBT}" * (body.grid.separator == ",")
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
        if table is _SCALARS:
            return list(scalars_of(self.model))
        return [table.name, *(item.local_name for item in table.parameters)]

    def _give_up(self, table: Table) -> None:
        self.found.unread.update(self._names(table))

    def _fault(self, place: str, cause: str) -> None:
        self.found.faults.append(Fault(place.rpartition(", ")[0], place, cause))


def _looks_like_data(grid: Grid, tables: list[Table]) -> bool:
    """It holds numbers, or is headed by the name of a set."""
    sets = {table.name for table in tables if not table.across}
    is_headed = any(cell in sets for row in grid.rows[:1] for cell in row[:1])
    return is_headed or any(holds_quantity(cell) for row in grid.rows for cell in row)


def _find_body(table: Table, grids: list[Grid], across: Members | None) -> _Body | None:
    """The header is the row near the top that names most of the columns. Titles may stand above it."""
    known = {key(item.local_name) for item in table.parameters} | ({"value"} if table is _SCALARS else set())
    best, found = (0, False, False, 0), None
    for grid in grids:
        for top, row in enumerate(grid.rows[:_MOST_TITLE_ROWS]):
            if not row:
                continue
            names = [without_unit(str(cell)) for cell in row]
            columns = _label_columns(table, names, known)
            if columns is None or _is_remark(row, columns):
                continue
            count = sum(name in known for name in names)
            if across:
                count = sum(_column_label(cell, across, "")[0] is not None for cell in row)
            score = (1 + count, not _is_set_aside(row[0]), row[columns[0]] == table.down[0], len(row))
            if score[:3] > best[:3] or (score > best and found and found.grid is not grid):
                best, found = score, _Body(grid, top, columns, [])
    if found:
        rows, width = found.grid.rows, max(map(len, found.grid.rows))
        for row in rows:
            row.extend([""] * (width - len(row)))
        below = range(found.top + 1, len(rows))
        found.rows.extend(row for row in below if not _is_remark(rows[row], found.label_columns))
    return found


def _label_columns(table: Table, names: list[str], known: set[str]) -> list[int] | None:
    """A set's column may have its name in the singular. On the set's own sheet, the first column needs no name."""
    columns = []
    for wanted in map(key, table.down):
        spellings = [wanted, wanted.removesuffix("s"), wanted.removesuffix("es")]
        spellings += ["hour"] * (wanted == key(PERIODS)) + ["name"] * (not table.across)
        columns += [names.index(spelling) for spelling in spellings if spelling in names][:1]
    if len(columns) == len(table.down):
        return columns
    return [0] if not table.across and names[0] not in known and known.intersection(names) else None


def _is_remark(row: list[Cell], label_columns: list[int]) -> bool:
    """A row whose label is set aside, or which holds nothing that is not."""
    has_no_label = any(_is_set_aside(row[column]) for column in label_columns)
    return has_no_label or all(is_blank(cell) or _is_set_aside(cell) for cell in row)


def _is_set_aside(cell: Cell) -> bool:
    """It starts with #, and is not a spreadsheet's error."""
    text = str(cell).strip()
    return bool(_SET_ASIDE.match(text)) and not re.fullmatch(r"#(?:N/A|[A-Z/0]+[!?])", text)


def _column_label(header: Cell, members: Members | None, wanted_unit: str) -> tuple[Label | None, str]:
    """The member that a series' column is for, and its unit. A label may itself end in brackets."""
    text = str(header)
    if is_blank(header) or _SET_ASIDE.match(text):
        return None, ""
    if wanted_unit and text.endswith(suffix := f" [{wanted_unit}]"):
        readings = [(text.removesuffix(suffix), "")]
    else:
        readings = [(text, ""), split_unit(text)]
    if members is None:
        return None if _REMARKS.fullmatch(text) else read_label(readings[-1][0], is_typed=False), readings[-1][1]
    for name, given_unit in readings:
        if (member := members.find(read_label(name, is_typed=False))) is not None:
            return member, given_unit
    return None, ""


def _holds_labels(parameter: pyo.Param) -> bool:
    return parameter.domain.parent_block() is not None or parameter.domain.local_name == "Any"


def _plain_numbers(cells: list[Cell], mark: str | None) -> list[Cell] | None:
    """The quick way, for a full column of plain numbers."""
    texts = [cell for cell in cells if isinstance(cell, str)]
    if not texts:
        return cells
    if len(texts) == len(cells) and not re.search(r"[^-0-9.]" if mark == "." else r"[^-0-9]", "".join(texts)):
        with suppress(ValueError):
            return [float(text) if "." in text else int(text) for text in texts]
    return None


def _decimal_marks(columns: list[_Column]) -> dict[str, str | None]:
    """Each sheet's own numbers decide. If they do not, commas between cells mean a point, and else its like decide."""

    def vote(is_asked: Callable[[Grid], bool]) -> str | None:
        cells = chain.from_iterable(item.body.cells(item.position) for item in columns if is_asked(item.body.grid))
        telling = (cell for cell in cells if isinstance(cell, str) and not cell.isdigit() and decimal_mark([cell]))
        return decimal_mark(islice(telling, 200))

    def mark_of(grid: Grid) -> str | None:
        if own := vote(lambda other: other is grid):
            return own
        if grid.separator == "," and not any("," in str(cell) for cell in _values_in(grid, columns)):
            return "."
        return None if grid.separator == "," else vote(lambda other: other.separator == grid.separator)

    grids = {column.body.grid.place: column.body.grid for column in columns}
    return {place: mark_of(grid) for place, grid in grids.items()}


def _values_in(grid: Grid, columns: list[_Column]) -> Iterator[Cell]:
    return chain.from_iterable(item.body.cells(item.position) for item in columns if item.body.grid is grid)
