"""`--out`: refuse a folder before the work, and write it afterwards."""

from collections.abc import Callable, Mapping
from dataclasses import fields
from pathlib import Path

import pandas as pd

import windstore
from windstore.cli.console import echo
from windstore.errors import listing
from windstore.reports.folder import replace_run
from windstore.reports.manifest import require_room
from windstore.runtime.files import about_to_write
from windstore.studies.papers.inputs import FOLDERS
from windstore.studies.result import Result, table_name


def run_into(folder: Path, study: Callable[..., Result], arguments: Mapping[str, object]) -> Result:
    with about_to_write(reserved_files(study.__name__, arguments.get("day") is not None, folder)):
        result = study(**arguments)
    if kept := replace_run(result, folder).kept:
        echo(f"Note: these are from an earlier run, and were kept because they were edited or read: {listing(kept)}.")
    return result


def reserved_files(command: str, for_one_day: bool, out: Path) -> list[Path]:
    """The files that a command is sure to write, none of which may be the user's. The rest are checked later."""
    kind = getattr(windstore, "BidsResult" if command == "trade" and for_one_day else f"{command.capitalize()}Result")
    tables = [f"{table_name(item)}.csv" for item in fields(kind) if item.type is pd.DataFrame]
    names = [*tables, *kind.also_written, "index.html" if command == "papers" else "report.html"]
    require_room(out, names)
    paths = [out / name for name in names]
    if command == "papers":
        paths += [path for name, (study, _) in FOLDERS.items() for path in reserved_files(study, False, out / name)]
    return paths
