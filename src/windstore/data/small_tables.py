"""Short tables that are not time series, as people save them."""

from collections.abc import Sequence
from pathlib import Path

from windstore.errors import InputError, listing
from windstore.series.containers import open_parts
from windstore.series.headers import split_line
from windstore.series.source import Request, key


def read_rows(path: Path, columns: Sequence[str], required: Sequence[str]) -> list[tuple[int, list[str]]]:
    """The header, which is the first row to name two of the columns, and the rows below it, with their line numbers."""
    starts = tuple(map(key, columns))
    for part in open_parts(Request(path)):
        lines = part.text.decode().splitlines()
        for separator in ",;\t|":
            rows = [(number, split_line(line, separator)) for number, line in enumerate(lines, 1)]
            rows = [(number, row) for number, row in rows if any(row) and not row[0].startswith("#")]
            for start, (_, row) in enumerate(rows):
                if sum(key(cell).startswith(starts) for cell in row) >= 2:
                    return rows[start:]
    raise InputError(f"{path}: found no header with the columns {listing(required)}.")
