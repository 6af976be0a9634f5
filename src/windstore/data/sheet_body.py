"""Where a table stands on a sheet, among titles and remarks."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from windstore.data.components import Label
from windstore.data.sheet_cells import Cell, Members, is_blank, read_label, split_unit
from windstore.data.sheet_files import Grid
from windstore.data.sheet_layout import PERIODS, SCALARS, Table
from windstore.series.source import key, without_unit

REMARKS = re.compile(r"\s*(?:#.*|(?:about|read ?me|notes?|remarks?|comments?|sources?|description)\s*\d*\s*)", re.I)
SCALAR_TABLE = Table(SCALARS, ["parameter"])
_SET_ASIDE = re.compile(r"#(?!\d)")  # but #1 is a label
_MOST_TITLE_ROWS = 30


class Body(NamedTuple):
    """A sheet's header row, the columns that name a row, and the rows below that hold anything."""

    grid: Grid
    top: int
    label_columns: list[int]
    rows: list[int]

    def cells(self, column: int) -> list[Cell]:
        return [self.grid.rows[row][column] for row in self.rows]

    def other_columns(self) -> Iterator[tuple[int, Cell]]:
        return (item for item in enumerate(self.grid.rows[self.top]) if item[0] not in self.label_columns)


def find_body(table: Table, grids: list[Grid], across: Members | None) -> Body | None:
    """The header is the row near the top that names most of the columns. Titles may stand above it."""
    known = {key(item.local_name) for item in table.parameters} | ({"value"} if table is SCALAR_TABLE else set())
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
                count = sum(column_label(cell, across, "")[0] is not None for cell in row)
            score = (1 + count, not _is_set_aside(row[0]), row[columns[0]] == table.down[0], len(row))
            if score[:3] > best[:3] or (score > best and found and found.grid is not grid):
                best, found = score, Body(grid, top, columns, [])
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


def column_label(header: Cell, members: Members | None, wanted_unit: str) -> tuple[Label | None, str]:
    """The member that a series' column is for, and its unit. A label may itself end in brackets."""
    text = str(header)
    if is_blank(header) or _SET_ASIDE.match(text):
        return None, ""
    if wanted_unit and text.endswith(suffix := f" [{wanted_unit}]"):
        readings = [(text.removesuffix(suffix), "")]
    else:
        readings = [(text, ""), split_unit(text)]
    if members is None:
        return None if REMARKS.fullmatch(text) else read_label(readings[-1][0], is_typed=False), readings[-1][1]
    for name, given_unit in readings:
        if (member := members.find(read_label(name, is_typed=False))) is not None:
            return member, given_unit
    return None, ""
