"""Labels and numbers in cells. A leading apostrophe marks text, as it does in a spreadsheet."""

import math
import re
from collections.abc import Iterable
from contextlib import suppress

import pandas as pd

from windstore.data.components import Label
from windstore.series.cells import CellError, tidy
from windstore.series.numbers import is_number, parse_numbers

Cell = int | float | str  # an empty one is ""

_WHOLE = re.compile(r"0|-?[1-9][0-9]{0,99}")
_PLAIN = {mark: re.compile(rf"-?[0-9]+(?:[{mark}][0-9]+)?") for mark in ".,"}
_WORDS = {"true": 1, "yes": 1, "false": 0, "no": 0, "inf": math.inf, "unlimited": math.inf}
_UNIT = re.compile(r"(.*?)\s*(?:\[([^\[\]]*)\]|\(([^()]*)\))\s*", re.DOTALL)
_MONEY = re.compile(r"[€£¥]|\b(?:eur|usd|gbp|dkk|nok|sek|chf|pln|aud|cad|jpy)\b")
_QUANTITY = re.compile(
    r"(?:\$ ?)?[-+]?\d[\d., ]*(?:e[-+]?\d+)? ?"
    r"(?:[kmg]?(?:wh?|var?|v|\$)|%|p\.?u\.?|h|hours?|min|days?|years?)?(?: ?(?:/|per ) ?[\w²^]+)*"
)


def read_label(cell: Cell, is_typed: bool) -> Label:
    """A workbook's cells are typed. In text, only a number in its shortest form is one, so 007 and 1e3 are not."""
    if not isinstance(cell, str):
        return cell
    if cell.lstrip().startswith("'"):
        return cell.lstrip()[1:]
    text = cell.strip()
    if not is_typed and _WHOLE.fullmatch(text):
        return int(text)
    with suppress(ValueError):
        if not is_typed and repr(number := float(text)) == text and math.isfinite(number):
            return number
    return text


def label_cell(label: Label, is_typed: bool) -> Cell:
    """What `read_label` reads back, and no spreadsheet takes for a formula or a number."""
    if not isinstance(label, str):
        return label
    is_unclear = not label or label != label.strip() or label[0] in "'#" or is_total(label)
    if not is_typed:
        is_unclear = is_unclear or label[0] in "=+-@" or is_number(label)
    return "'" + label if is_unclear else label


class Members:
    """A set's labels, found whatever their letter case and spacing, unless two differ only in those."""

    def __init__(self, labels: Iterable[Label]) -> None:
        self.labels = dict.fromkeys(labels)
        self._alike: dict[str, list[Label]] = {}
        for label in self.labels:
            self._alike.setdefault(tidy(label).casefold(), []).append(label)

    def find(self, label: Label) -> Label | None:
        if label in self.labels:
            return label
        if str(label) in self.labels:
            return str(label)
        alike = self._alike.get(tidy(label).casefold(), [])
        return alike[0] if len(alike) == 1 else None


def is_total(cell: Cell) -> bool:
    return str(cell).strip(" :").lower() in ("total", "totals", "sum")


def is_blank(cell: Cell) -> bool:
    return isinstance(cell, str) and not cell.strip()


def holds_number(cell: Cell) -> bool:
    return not isinstance(cell, str) or is_number(cell)


def holds_quantity(cell: Cell) -> bool:
    """A number, alone or with its unit, as in `60 MW`."""
    if holds_number(cell):
        return True
    text = _MONEY.sub("$", tidy(cell).lower())
    return bool(_QUANTITY.fullmatch(text) and re.search(r"[a-z$%]", text))  # a date has no unit


def read_number(cell: Cell, mark: str | None) -> Cell:
    """Text that is no number comes back as it is. `mark` is the decimal mark, if the file shows it."""
    if not isinstance(cell, str):
        return cell
    text = cell.strip()
    if _WHOLE.fullmatch(text):
        return int(text)
    if mark and _PLAIN[mark].fullmatch(text):
        return float(text.replace(",", "."))
    if is_number(text):
        with suppress(CellError):
            return float(parse_numbers(pd.Series([text], dtype=object), mark, lambda: None)[0])
    return _WORDS.get(text.lower(), text)


def split_unit(header: Cell) -> tuple[str, str]:
    """`power_max [MW]` as its name and its unit."""
    match = _UNIT.fullmatch(str(header))
    return (match[1], match[2] or match[3] or "") if match else (str(header), "")


def is_same_unit(given: str, wanted: str) -> bool:
    """Money may be in any currency."""
    first, second = ("".join(_MONEY.sub("$", tidy(text).lower()).split()) for text in (given, wanted))
    return first.replace("²", "2").replace("^", "") == second.replace("²", "2")
