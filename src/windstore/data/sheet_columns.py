"""The values in the columns of sheets, whose decimal marks are judged together."""

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from itertools import chain, islice
from typing import NamedTuple

import pyomo.environ as pyo

from windstore.data.components import Index, label
from windstore.data.dat_reader import ModelData
from windstore.data.faults import Fault
from windstore.data.sheet_body import REMARKS, Body
from windstore.data.sheet_cells import Cell, Members, is_blank, read_label, read_number
from windstore.data.sheet_files import UNCALCULATED, Grid
from windstore.series.numbers import decimal_mark, is_number
from windstore.series.source import without_unit

COMMA_DOUBT = "Does a number hold an unquoted comma?"
_AFTER_COMMA = re.compile(r"\d+|\d{3}\.\d+")


class Column(NamedTuple):
    """Some entries of one parameter."""

    parameter: pyo.Param
    body: Body
    position: int
    indices: Sequence[Index]

    def place(self, index: Index) -> str | None:
        if index not in self.indices:
            return None
        return self.body.grid.cell(self.body.rows[self.indices.index(index)], self.position)


def read_columns(columns: list[Column], sets: dict[str, Members], found: ModelData) -> None:
    """Add their values and faults to what is `found`."""
    marks = _decimal_marks([column for column in columns if not _holds_labels(column.parameter)])
    for column in columns:
        _check_whole(column, columns, found)
        _store(column, marks.get(column.body.grid.place), sets, found)


def note_fault(found: ModelData, place: str, cause: str) -> None:
    found.faults.append(Fault(place.rpartition(", ")[0], place, cause))


def _store(column: Column, mark: str | None, sets: dict[str, Members], found: ModelData) -> None:
    name, cells = column.parameter.local_name, column.body.cells(column.position)
    found.finders.setdefault(name, []).append(column.place)
    numbers = None if _holds_labels(column.parameter) else _plain_numbers(cells, mark)
    if numbers is not None:
        entries = dict(zip(column.indices, numbers, strict=True))
    else:
        pairs = ((index, cell) for index, cell in zip(column.indices, cells, strict=True) if not is_blank(cell))
        values = {index: _value(column, index, cell, mark, sets, found) for index, cell in pairs}
        entries = {index: value for index, value in values.items() if value is not None}
    if None in entries:
        found.values[name] = entries[None]
    elif entries:
        found.values.setdefault(name, {}).update(entries)


def _value(
    column: Column, index: Index, cell: Cell, mark: str | None, sets: dict[str, Members], found: ModelData
) -> Cell | None:
    parameter, name = column.parameter, column.parameter.local_name
    if cell == UNCALCULATED:
        cause = "is a formula with no stored value. Open the workbook in a spreadsheet, and save it."
    elif _holds_labels(parameter):
        text, members = read_label(cell, column.body.grid.is_typed), sets.get(parameter.domain.local_name)
        member = members.find(text) if members else None
        return text if member is None else member
    elif isinstance(value := read_number(cell, mark), str) and is_number(value):
        like = "is not written like the other numbers" if mark else "may have a decimal mark or a thousands separator"
        cause = f"= {value} {like}. Write it with no separator, or with one more decimal."
    else:
        return value
    note_fault(found, column.place(index) or column.body.grid.place, f"{label(name, index)} {cause}")
    found.unread.add(name if index is None else (name, index))
    return None


def _check_whole(column: Column, columns: list[Column], found: ModelData) -> None:
    """An unquoted comma cuts a number short, and leaves the rest of it among the remarks."""
    body, beside = column.body, column.position + 1
    headers = body.grid.rows[body.top]
    if body.grid.separator != "," or beside == len(headers) or _holds_labels(column.parameter):
        return
    header = str(headers[beside]).strip()
    if column.parameter.is_indexed():
        is_remark = bool(REMARKS.fullmatch(header))
    else:
        is_remark = without_unit(header) not in ("", "unit", "default")
    if not is_remark or header.startswith("#") or beside in body.label_columns:
        return
    if any(other.body.grid is body.grid and other.position == beside for other in columns):
        return
    for row in body.rows:
        whole, rest = (str(cell).strip() for cell in body.grid.rows[row][column.position : beside + 1])
        if re.fullmatch(r"[-+]?\d+", whole) and _AFTER_COMMA.fullmatch(rest):
            cause = f"{whole} is followed by the remark {rest}. {COMMA_DOUBT} If not, add a word to the remark."
            note_fault(found, body.grid.cell(row, column.position), cause)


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


def _decimal_marks(columns: list[Column]) -> dict[str, str | None]:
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


def _values_in(grid: Grid, columns: list[Column]) -> Iterator[Cell]:
    return chain.from_iterable(item.body.cells(item.position) for item in columns if item.body.grid is grid)
