"""A result as a folder of files."""

import os
from collections.abc import Collection, Hashable
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from windstore.policies.saving import FORMAT as POLICY_FORMAT
from windstore.reports.manifest import MANIFEST, leftovers, next_manifest, require_room
from windstore.reports.page import index_page, report_page
from windstore.reports.workbook import cash_flow_workbook
from windstore.runtime.files import write_all
from windstore.runtime.progress import announce
from windstore.studies.invest.result import WORKBOOK, InvestResult
from windstore.studies.papers.result import PapersResult
from windstore.studies.result import Result

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


class Changes(NamedTuple):
    """The files to write, and those of an earlier run that go and that stay."""

    texts: dict[Path, str | bytes]
    stale: list[Path]
    kept: list[Path]


def write_report(result: Result, folder: str | Path) -> list[Path]:
    """Write a result's tables as CSV, its other files, and `report.html`, in place of an earlier run's.

    Your own files, those that you have edited and the study's inputs all stay. If one of them has a name that is
    needed, nothing is written, and InputError says which.
    """
    return [path for path in replace_run(result, Path(folder).expanduser()).texts if path.name != MANIFEST]


def replace_run(result: Result, folder: Path) -> Changes:
    announce("Writing the report")
    changes = _changes(result, folder, [path for path in result.files_read if not _is_policy(path)])
    write_all(changes.texts, remove=changes.stale)
    for inner in {path.parent for path in changes.stale} - {folder}:
        with suppress(OSError):  # it still holds something
            inner.rmdir()
    return changes


def _is_policy(path: Path) -> bool:
    """No study reads a saved policy, so one that a script loaded between two studies is an input of neither."""
    if not os.path.isfile(path):
        return False
    with suppress(OSError), path.open("rb") as file:
        return f'"{POLICY_FORMAT}"'.encode() in file.read(100)
    return False


def _changes(result: Result, folder: Path, read: Collection[Path]) -> Changes:
    studies = result.results if isinstance(result, PapersResult) else {}
    page = "index.html" if studies else "report.html"
    texts = _files(result)
    require_room(folder, [*texts, page], read)
    stale, kept = leftovers(folder, [*texts, page, *studies], read)
    inner = {name: _changes(study, folder / name, read) for name, study in studies.items()}
    others = [path.relative_to(folder).as_posix() for path in kept]
    texts[page] = index_page(result, others) if isinstance(result, PapersResult) else report_page(result, texts, others)
    manifests = {name: part.texts[folder / name / MANIFEST] for name, part in inner.items()}
    texts[MANIFEST] = next_manifest(folder, texts, manifests, kept)
    parts = [*inner.values(), Changes({folder / name: text for name, text in texts.items()}, stale, kept)]
    return Changes(
        {path: text for part in parts for path, text in part.texts.items()},
        [path for part in parts for path in part.stale],
        [path for part in parts for path in part.kept],
    )


def _files(result: Result) -> dict[str, str | bytes]:
    """All but the page."""
    tables = {f"{name}.csv": to_csv(table) for name, table in result.tables().items()}
    workbook = {WORKBOOK: cash_flow_workbook(result)} if isinstance(result, InvestResult) else {}
    return {**tables, **workbook, **result.attachments()}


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
