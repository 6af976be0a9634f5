"""A workbook, or a folder of CSV files, as grids of cells: in and out."""

import csv
import datetime
import hashlib
import io
import re
import warnings
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple
from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo

from windstore.data.shapes import plain
from windstore.data.sheet_cells import Cell
from windstore.data.sheet_layout import ABOUT
from windstore.errors import InputError
from windstore.runtime.files import read_bytes, write_all
from windstore.series.containers import SIZE_LIMIT
from windstore.series.encodings import as_utf8
from windstore.series.source import Request

if TYPE_CHECKING:  # a folder should not have to load openpyxl
    from openpyxl import Workbook
    from openpyxl.worksheet.worksheet import Worksheet

Rows = list[list[Cell]]

UNCALCULATED = "\0formula"
_MOST_ROWS, _MOST_COLUMNS = 1_048_576, 16_384
_CHECKSUM = re.compile(rb"^Checksum of (.+): ([0-9a-f]{16})$", re.MULTILINE)
_UNREAD_ENDINGS = ("", ".txt", ".tab", ".prn", ".xlsx", ".xlsm", ".xls", ".ods", ".numbers")
_NO_DATE = datetime.datetime(1980, 1, 1)


class Grid(NamedTuple):
    """A workbook's sheet has no `separator`. `lines` are the numbers of the rows, as an editor shows them."""

    place: str
    rows: Rows
    lines: list[int]
    separator: str = ""

    @property
    def is_typed(self) -> bool:
        return not self.separator

    def cell(self, row: int, column: int) -> str:
        letters, rest = "", column + 1
        while rest:
            rest, letter = divmod(rest - 1, 26)
            letters = chr(ord("A") + letter) + letters
        line = self.lines[row]
        return f"{self.place}, " + (f"cell {letters}{line}" if self.is_typed else f"line {line}, column {letters}")


def read_sheets(path: Path) -> list[tuple[str, list[Grid]]]:
    """Each title, with the ways in which its sheet may be read: a text file has one for each likely separator."""
    if not path.is_dir():
        return [(title, [grid]) for title, grid in _read_workbook(path)]
    files = [file for file in sorted(path.iterdir()) if file.suffix.lower() in (".csv", ".tsv") and file.is_file()]
    return [(file.stem, list(_read_csv(file))) for file in files if not file.name.startswith((".", "~$"))]


def unread_tables(path: Path) -> list[Path]:
    """A folder's files that may hold a table, in a form that is not read."""
    files = sorted(path.iterdir()) if path.is_dir() else []
    return [file for file in files if file.suffix.lower() in _UNREAD_ENDINGS and file.is_file()]


def _read_csv(path: Path) -> Iterator[Grid]:
    text = as_utf8(read_bytes(path), str(path), Request(path, has_options=False))[0].decode()
    for separator in [mark for mark in ",;\t|" if mark == "," or mark in text]:
        reader = csv.reader(io.StringIO(text, newline=None), delimiter=separator, skipinitialspace=True)
        grid, line = Grid(str(path), [], [], separator), 1
        try:
            for row in reader:
                grid.rows.append(list(row))
                grid.lines.append(line)
                line = reader.line_num + 1
        except csv.Error as error:
            raise InputError(f"{path}, line {line}: {error}. Is a quotation mark never closed?") from None
        yield grid


def _read_workbook(path: Path) -> list[tuple[str, Grid]]:
    raw = read_bytes(path)
    try:
        with ZipFile(io.BytesIO(raw)) as archive:
            if sum(entry.file_size for entry in archive.infolist()) > SIZE_LIMIT:
                raise ValueError(f"it holds more than {SIZE_LIMIT / 1e9:g} GB, unpacked")
            parts = (archive.read(name) for name in archive.namelist() if "worksheets/" in name)
            has_formulas = any(re.search(rb"<(?:\w+:)?f[ >]", part) for part in parts)
        sheets = _cells(raw, calculated=True)
        formulas = _cells(raw, calculated=False) if has_formulas else sheets
    except Exception as error:  # openpyxl raises whatever its parsers do
        raise InputError(f"{path}: the workbook cannot be read ({error}). Save it as .xlsx.") from None
    found = []
    for title, stored in sheets.items():
        rows = [list(map(_value, *pair)) for pair in zip(stored, formulas[title], strict=True)]
        found.append((title, Grid(f"{path}, sheet {title}", rows, list(range(1, len(rows) + 1)))))
    return found


def _cells(raw: bytes, calculated: bool) -> dict[str, list[list[tuple[object, str]]]]:
    """Each cell's value and type."""
    import openpyxl

    with warnings.catch_warnings(action="ignore"):  # about styles, which are of no interest here
        book = openpyxl.load_workbook(io.BytesIO(raw), read_only=True, data_only=calculated)
        for sheet in book.worksheets:
            sheet.reset_dimensions()  # some programs state the wrong size
        return {
            sheet.title: [[(cell.value, cell.data_type) for cell in row] for row in sheet.iter_rows()]
            for sheet in book.worksheets
        }


def _value(stored: tuple[object, str], written: tuple[object, str]) -> Cell:
    """A formula that no spreadsheet has calculated must not pass for an empty cell, which means the default."""
    value, kind = plain(stored[0]), stored[1]
    if value is None:
        return UNCALCULATED if written[1] == "f" and kind == "n" else ""
    return value if isinstance(value, int | float) else str(value)


def write_folder(folder: Path, sheets: Mapping[str, Rows]) -> None:
    """Checksums in the first sheet show which files are still as they were written. No other is replaced or removed."""
    files = {folder / f"{title}.csv": _csv_text(rows).encode() for title, rows in sheets.items()}
    about = folder / f"{ABOUT}.csv"
    recorded = {name.decode(errors="replace"): mark.decode() for name, mark in _CHECKSUM.findall(_present(about))}
    left_over = [path for path in sorted(folder.glob("*.csv")) if path.name in recorded and path not in files]
    for path in filter(Path.exists, [*files, *left_over]):
        content = _present(path)
        if path == about:  # its own checksum is of all but that line
            content = content.replace(_checksum_line(about, recorded.get(about.name, "")), b"")
        if content != files.get(path) and _checksum(content) != recorded.get(path.name):
            fate = "written over" if path in files else "removed"
            raise InputError(
                f"{path}: this would be {fate}, and may hold your own work. Move it, or give --out another folder."
            )
    files[about] += b"".join(_checksum_line(path, _checksum(text)) for path, text in files.items() if path != about)
    files[about] += _checksum_line(about, _checksum(files[about]))
    write_all(files, remove=left_over)


def _present(path: Path) -> bytes:
    """What a target holds now. It is no input, and so is not noted as read."""
    try:
        return path.read_bytes() if path.is_file() else b""
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}.") from None


def _checksum(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:16]


def _checksum_line(path: Path, checksum: str) -> bytes:
    return f"Checksum of {path.name}: {checksum}\n".encode()


def _csv_text(rows: Rows) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(rows)
    return "\ufeff" * (not text.getvalue().isascii()) + text.getvalue()  # Excel needs the mark to see UTF-8


def write_workbook(path: Path, sheets: Mapping[str, Rows]) -> None:
    from openpyxl import Workbook

    book = Workbook()
    book.remove(book.worksheets[0])
    for title, rows in sheets.items():
        if len(rows) > _MOST_ROWS or max(map(len, rows)) > _MOST_COLUMNS:
            raise InputError(f"{path}: {title} is too large for a sheet. Write a folder of CSV files instead.")
        _fill(book.create_sheet(title), rows)
    write_all({path: undated_bytes(book)})


def _fill(sheet: "Worksheet", rows: Rows) -> None:
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    for line, row in enumerate(rows, 1):
        for column, value in enumerate(row, 1):
            if not isinstance(value, str):
                sheet.cell(line, column, repr(value)).data_type = "n"  # openpyxl would round it to 16 digits
            elif value:
                cell = sheet.cell(line, column, value)
                cell.data_type, cell.number_format = "s", "@"  # the format keeps it text when it is edited, too
    for position, header in enumerate(sheet[1]):
        header.font = Font(name="Calibri", size=11, bold=True)
        texts = [row[position] for row in rows[:100] if len(row) > max(1, position) or row is rows[0]]
        longest = max((len(text) for text in texts if isinstance(text, str)), default=0)
        sheet.column_dimensions[get_column_letter(position + 1)].width = min(70, max(12, longest + 3))
    sheet.freeze_panes = "B2"


def undated_bytes(book: "Workbook") -> bytes:
    """With no dates inside, so that the same content gives the same file."""
    from openpyxl.writer.excel import ExcelWriter

    book.properties.creator, book.properties.created, book.properties.modified = "windstore", _NO_DATE, _NO_DATE
    dated, undated = io.BytesIO(), io.BytesIO()
    ExcelWriter(book, ZipFile(dated, "w")).save()
    with ZipFile(dated) as source, ZipFile(undated, "w") as target:
        for name in source.namelist():
            target.writestr(ZipInfo(name), source.read(name), ZIP_DEFLATED)
    return undated.getvalue()
