"""Short tables that are not time series, as people save them."""

from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from windstore.errors import InputError, listing, suggest
from windstore.series.containers import open_parts
from windstore.series.headers import padded, split_line
from windstore.series.numbers import is_number
from windstore.series.source import Request, key, without_unit


def read_table(
    source: str | Path | pd.DataFrame,
    name: str,
    columns: Sequence[str],
    required: Sequence[str],
    labels: Sequence[str],
    notes: list[str] | None = None,
) -> pd.DataFrame:
    """The cells as text, indexed by line. `labels` are the columns that may name a row, as a frame's index does.

    If the file's encoding has to be guessed, `notes` is told.
    """
    if isinstance(source, pd.DataFrame):
        frame = source if set(map(key, source.columns)) & set(labels) else source.rename_axis("name").reset_index()
        rows = list(enumerate([list(map(str, frame)), *frame.astype(str).where(frame.notna(), "").to_numpy().tolist()]))
    else:
        rows = _read_rows(Path(source), columns, required, [] if notes is None else notes)
    (_, header), *body = rows
    table = pd.DataFrame([padded(row, len(header)) for _, row in body], [line for line, _ in body], header, object)
    table = _with_known_names(table, name, columns, labels)
    for line, row in body:
        if any(row[len(header) :]):
            cause = "it has more cells than the header. Does a number hold an unquoted comma?"
            raise InputError(f"{name}, line {line}: {cause}")
    return table


def _with_known_names(table: pd.DataFrame, name: str, columns: Sequence[str], labels: Sequence[str]) -> pd.DataFrame:
    """A title may be in any case, and have a unit."""
    known, names = {key(column): column for column in (*columns, *labels)}, []
    for title, cells in table.items():
        bare = without_unit(str(title))
        if bare in known and bare and known[bare] in names:
            raise InputError(f"{name}: the column {title} is there twice.")
        # A column of remarks does no harm, but one of numbers may be a misspelt parameter.
        if bare not in known and key(title) and any(map(is_number, cells)):
            raise InputError(f"{name}: the column {title} is not known. {suggest(bare, columns)}")
        names.append(known.get(bare, bare))
    return table.set_axis(names, axis=1)


def _read_rows(
    path: Path, columns: Sequence[str], required: Sequence[str], notes: list[str]
) -> list[tuple[int, list[str]]]:
    """The header, which is the first row to name two of the columns, and the rows below it, with their line numbers."""
    starts = tuple(map(key, columns))
    for part in open_parts(Request(path, has_options=False)):
        lines = part.text.decode().splitlines()
        for separator in ",;\t|":
            rows = [(number, split_line(line, separator)) for number, line in enumerate(lines, 1)]
            rows = [(number, row) for number, row in rows if any(row) and not row[0].startswith("#")]
            for start, (_, row) in enumerate(rows):
                if sum(key(cell).startswith(starts) for cell in row) >= 2:
                    notes += [part.note] if part.note else []
                    return rows[start:]
    raise InputError(f"{path}: found no header with the columns {listing(required)}.")
