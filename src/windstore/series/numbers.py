"""Cells to numbers, with either decimal mark."""

import re
from collections.abc import Callable, Iterable

import numpy as np
import pandas as pd

from windstore.runtime.arrays import Vector

MISSING = frozenset({"", "-", "–", "--", "n/a", "n/e", "na", "nan", "null", "none", "#n/a", "<na>", "nat"})

_DRESSING = str.maketrans({"−": "-", "–": "-", **dict.fromkeys(" \u00a0\u202f\u2009'’$€£")})
_EXPONENT = r"(?:[eE][-+]?\d+)?"
_WRITTEN = {
    ".": re.compile(rf"[-+]?(?:(?:\d+|[1-9]\d{{0,2}}(?:,\d{{3}})+)(?:\.\d*)?|\.\d+){_EXPONENT}", re.ASCII),
    ",": re.compile(rf"[-+]?(?:(?:\d+|[1-9]\d{{0,2}}(?:\.\d{{3}})+)(?:,\d*)?|,\d+){_EXPONENT}", re.ASCII),
}


class NumberError(ValueError):
    """The cell at `row` is not a number or, if `ambiguous`, could be either of two."""

    def __init__(self, row: int, ambiguous: bool = False) -> None:
        self.row, self.ambiguous = row, ambiguous


def is_missing(cell: str) -> bool:
    return cell.strip().lower() in MISSING


def is_number(cell: str) -> bool:
    return bool(_marks_that_fit(_bare(cell)))


def decimal_mark(cells: Iterable[str]) -> str | None:
    """The mark that most of the telling cells use. 1.234 tells nothing; 1.23 and 1.234,5 do."""
    votes = [marks[0] for cell in cells if len(marks := _marks_that_fit(_bare(cell))) == 1]
    return max(".,", key=votes.count) if votes else None


def parse_numbers(cells: pd.Series, chosen: str | None, fallback: Callable[[], str | None]) -> Vector:
    """NaN where a cell says that it has no value. `fallback` gives the mark if these cells do not show it."""
    if pd.api.types.is_numeric_dtype(cells):
        values = cells.to_numpy(dtype=float, na_value=np.nan)
    else:
        codes, unique = pd.factorize(cells.astype(object).fillna("").to_numpy())
        try:
            values = _parse_distinct([str(cell) for cell in unique], chosen, fallback)[codes]
        except NumberError as error:
            raise NumberError(int(np.argmax(codes == error.row)), error.ambiguous) from None
    for row in np.flatnonzero(np.isinf(values))[:1]:
        raise NumberError(int(row))
    return values


def _parse_distinct(cells: list[str], chosen: str | None, fallback: Callable[[], str | None]) -> Vector:
    plain = _WRITTEN["."].fullmatch
    bare = [cell if plain(cell) else "" if is_missing(cell) else _bare(cell) or "?" for cell in cells]
    marked = [cell for cell in bare if "." in cell or "," in cell]
    mark = chosen or decimal_mark(marked[:2000]) or decimal_mark(marked) or (fallback() if marked else ".")
    if mark is None:
        raise NumberError(bare.index(marked[0]), ambiguous=is_number(marked[0]))
    thousands, fits = ("," if mark == "." else "."), _WRITTEN[mark].fullmatch
    for row, cell in enumerate(bare):
        if cell and not fits(cell):
            raise NumberError(row)
    return np.array([float(cell.replace(thousands, "").replace(",", ".") or "nan") for cell in bare])


def _bare(cell: str) -> str:
    """Without currency signs and grouping spaces, and with an accountant's (5) or 5- as -5."""
    cell = cell.strip().translate(_DRESSING)
    if cell.startswith("(") and cell.endswith(")"):
        return "-" + cell[1:-1]
    return "-" + cell[:-1] if cell.endswith("-") else cell


def _marks_that_fit(cell: str) -> list[str]:
    return [mark for mark, pattern in _WRITTEN.items() if pattern.fullmatch(cell)]
