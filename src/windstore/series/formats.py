"""Workbooks and Parquet, each through its library."""

import csv
import datetime
import io
import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from importlib import import_module
from types import ModuleType

import pandas as pd

from windstore.errors import InputError

Sheets = dict[str, bytes]  # each as CSV, by its title
WorkbookReader = Callable[[str, bytes, Callable[[str], bool]], Sheets]


def new_workbook(name: str, raw: bytes, is_chosen: Callable[[str], bool]) -> Sheets:
    import openpyxl

    try:
        with warnings.catch_warnings(action="ignore"):  # about styles, which are of no interest here
            book = openpyxl.load_workbook(io.BytesIO(raw), read_only=True, data_only=True)
            chosen = [sheet for sheet in book.worksheets if is_chosen(sheet.title)]
            for sheet in chosen:
                sheet.reset_dimensions()  # some programs state the wrong size
            return {sheet.title: as_csv(sheet.iter_rows(values_only=True)) for sheet in chosen}
    except Exception as error:  # openpyxl raises whatever its parsers do
        raise InputError(f"{name}: the workbook cannot be read ({error}).") from None


def old_workbook(name: str, raw: bytes, is_chosen: Callable[[str], bool]) -> Sheets:
    xlrd = _library("xlrd", "xls", f"{name}: reading an .xls workbook")

    def value(kind: int, content: float | str) -> object:
        if kind == xlrd.XL_CELL_DATE:  # up to 24:00, it is a time of day
            days = float(content)
            return datetime.timedelta(days) if days <= 1 else xlrd.xldate_as_datetime(days, book.datemode)
        if kind == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code[content]
        return int(content) if isinstance(content, float) and content.is_integer() else content

    try:
        book = xlrd.open_workbook(file_contents=raw, logfile=io.StringIO())
        chosen = [sheet for sheet in book.sheets() if is_chosen(sheet.name)]
        return {
            sheet.name: as_csv([value(cell.ctype, cell.value) for cell in row] for row in sheet.get_rows())
            for sheet in chosen
        }
    except Exception as error:  # so does xlrd
        raise InputError(f"{name}: the workbook is damaged or encrypted ({error}). Save it as .xlsx or CSV.") from None


def parquet_frame(name: str, raw: bytes, spend: Callable[[int], None]) -> pd.DataFrame:
    """`spend` is told the unpacked size first, and may refuse it."""
    parquet = _library("pyarrow.parquet", "parquet", f"{name}: reading Parquet")
    try:
        file = parquet.ParquetFile(io.BytesIO(raw))
        spend(8 * file.metadata.num_rows * file.metadata.num_columns)
        return pd.DataFrame(file.read().to_pandas())
    except InputError:
        raise
    except Exception as error:  # and Arrow
        raise InputError(f"{name}: the Parquet file cannot be read ({error}).") from None


def _library(module: str, extra: str, purpose: str) -> ModuleType:
    try:
        return import_module(module)
    except ImportError:
        advice = f'Install windstore with its extra: pip install ".[{extra}]".'
        raise InputError(f"{purpose} needs {module.partition('.')[0]}. {advice}") from None


def record_rows(records: Sequence[Mapping[str, object]]) -> list[Iterable[object]]:
    """A header with every name in the records, and a row for each."""
    names = list(dict.fromkeys(name for record in records for name in record))
    return [names, *([record.get(name) for name in names] for record in records)]


def as_csv(rows: Iterable[Iterable[object]]) -> bytes:
    cells = [[_cell(value) for value in row] for row in rows]
    width = max(map(len, cells), default=0)
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(row + [""] * (width - len(row)) for row in cells)
    return text.getvalue().encode()


def _cell(value: object) -> str:
    if isinstance(value, datetime.timedelta):  # 24:00
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60:02}:{minutes % 60:02}" + (f":{seconds:02}" if seconds else "")
    return "" if value is None else " ".join(str(value).splitlines())
