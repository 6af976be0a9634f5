"""Cells to numbers, with either decimal mark."""

import re
from collections.abc import Callable, Iterable

import numpy as np
import pandas as pd

from windstore.runtime.arrays import Vector
from windstore.series.cells import CellError, is_missing, parse_distinct, refuse_any

_PLAIN_CHARACTERS = str.maketrans({"−": "-", "–": "-", **dict.fromkeys(" \u00a0\u202f\u2009'’$€£")})
_NOT_A_NUMBER = "is not a number written like the others"
_EXPONENT = r"(?:[eE][-+]?\d+)?"
_WRITTEN = {
    ".": re.compile(rf"[-+]?(?:(?:\d+|[1-9]\d{{0,2}}(?:,\d{{3}})+)(?:\.\d*)?|\.\d+){_EXPONENT}", re.ASCII),
    ",": re.compile(rf"[-+]?(?:(?:\d+|[1-9]\d{{0,2}}(?:\.\d{{3}})+)(?:,\d*)?|,\d+){_EXPONENT}", re.ASCII),
}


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
        distinct, codes = parse_distinct(cells, lambda texts: _parse_texts(texts, chosen, fallback))
        values = distinct[codes]
    refuse_any(np.isinf(values), _NOT_A_NUMBER)
    return values


def _parse_texts(cells: list[str], chosen: str | None, fallback: Callable[[], str | None]) -> Vector:
    plain = _WRITTEN["."].fullmatch
    bare = [cell if plain(cell) else "" if is_missing(cell) else _bare(cell) or "?" for cell in cells]
    marked = [cell for cell in bare if "." in cell or "," in cell]
    mark = chosen or decimal_mark(marked[:2000]) or decimal_mark(marked) or (fallback() if marked else ".")
    if mark is None:
        raise CellError(bare.index(marked[0]), _NOT_A_NUMBER, ambiguous=is_number(marked[0]))
    thousands, fits = ("," if mark == "." else "."), _WRITTEN[mark].fullmatch
    refuse_any(np.array([bool(cell) and not fits(cell) for cell in bare]), _NOT_A_NUMBER)
    return np.array([float(cell.replace(thousands, "").replace(",", ".") or "nan") for cell in bare])


def _bare(cell: str) -> str:
    """Without currency signs and grouping spaces, and with an accountant's (5) or 5- as -5."""
    cell = cell.strip().translate(_PLAIN_CHARACTERS)
    if cell.startswith("(") and cell.endswith(")"):
        return "-" + cell[1:-1]
    return "-" + cell[:-1] if cell.endswith("-") else cell


def _marks_that_fit(cell: str) -> list[str]:
    return [mark for mark, pattern in _WRITTEN.items() if pattern.fullmatch(cell)]
