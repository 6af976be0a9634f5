"""What every step needs to look at a column of cells, and to say which of them is wrong."""

from collections.abc import Callable
from typing import TypeVar
from unicodedata import normalize

import numpy as np
import pandas as pd

_MISSING = frozenset({"", "-", "–", "--", "n/a", "n/e", "na", "nan", "null", "none", "#n/a", "<na>", "nat"})

Parsed = TypeVar("Parsed")


class CellError(ValueError):
    """What is wrong with the cell at `row`. If it is `ambiguous`, an option can settle it."""

    def __init__(self, row: int | np.integer, cause: str, ambiguous: bool = False) -> None:
        self.row, self.cause, self.ambiguous = int(row), cause, ambiguous


def refuse_any(is_wrong: np.ndarray, cause: str) -> None:
    if is_wrong.any():
        raise CellError(is_wrong.argmax(), cause)


def tidy(cell: object) -> str:
    return normalize("NFC", " ".join(str(cell).split()))


def is_missing(cell: str) -> bool:
    return cell.strip().lower() in _MISSING


def sample(cells: pd.Series) -> list[str]:
    """Up to 60 cells that have a value, from all through a column."""
    for stride in (max(1, len(cells) // 60), 1):
        if found := [text for text in map(tidy, cells.iloc[::stride].unique()[:200]) if not is_missing(text)]:
            return found[:60]
    return []


def mostly(test: Callable[[str], object], cells: list[str]) -> bool:
    return bool(cells) and 2 * sum(bool(test(cell)) for cell in cells) >= len(cells)


def parse_distinct(cells: pd.Series, parse: Callable[[list[str]], Parsed]) -> tuple[Parsed, np.ndarray]:
    """The distinct texts, parsed, and each row's position among them. That is what keeps long files quick."""
    codes, texts = pd.factorize(cells.astype(object).fillna("").to_numpy())
    try:
        return parse([str(text) for text in texts]), codes
    except CellError as error:
        raise CellError(np.argmax(codes == error.row), error.cause, error.ambiguous) from None


def convert_each(cells: pd.Series, convert: Callable[[str], object]) -> np.ndarray:
    """A converter returns None for a cell that it cannot read."""
    codes, distinct = pd.factorize(cells, use_na_sentinel=False)
    converted = [convert(tidy(cell)) for cell in distinct]
    if None in converted:
        refuse_any(codes == converted.index(None), f"cannot be read in the column {cells.name}")
    return np.array(converted)[codes]
