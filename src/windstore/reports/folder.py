"""A result as a folder of files."""

from collections.abc import Hashable
from pathlib import Path

import pandas as pd

from windstore.files import write_all
from windstore.progress import announce
from windstore.reports.page import index_page, report_page
from windstore.studies.papers import PapersResult
from windstore.studies.result import Result

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def write_report(result: Result, folder: str | Path) -> list[Path]:
    """Write a result's tables as CSV, its other files, and `report.html`. Either all are replaced or none is."""
    announce("Writing the report")
    files = _files(result, Path(folder))
    write_all(files)
    return list(files)


def _files(result: Result, folder: Path) -> dict[Path, str]:
    texts = {f"{name}.csv": to_csv(table) for name, table in result.tables().items()} | result.attachments()
    files = {folder / name: text for name, text in texts.items()}
    if not isinstance(result, PapersResult):
        return files | {folder / "report.html": report_page(result, texts)}
    for name, study in result.results.items():
        files |= _files(study, folder / name)
    return files | {folder / "index.html": index_page(result)}


def to_csv(table: pd.DataFrame) -> str:
    table = table.rename(columns=_as_text)
    for name, column in table.items():
        if isinstance(column.dtype, pd.DatetimeTZDtype):
            codes, stamps = pd.factorize(column.dt.tz_convert("UTC").dt.tz_localize(None))
            spelt = [f"{stamp}Z" for stamp in stamps.to_numpy("datetime64[s]")]
            table[name] = pd.Categorical.from_codes(codes, pd.Index(spelt))
        elif not pd.api.types.is_numeric_dtype(column):
            table[name] = column.map({label: _as_text(label) for label in column.unique()})
    return table.to_csv(index=False, lineterminator="\n")


def _as_text(value: Hashable) -> Hashable:
    """A leading apostrophe stops a spreadsheet from running a label as a formula."""
    return f"'{value}" if isinstance(value, str) and value.lstrip(" ").startswith(_FORMULA_STARTS) else value
