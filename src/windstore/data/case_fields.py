"""The matrices that a MATPOWER case file sets, with its rescaling of whole columns applied.

Statements are recognised by their form. One that could change the case in any other way is refused.
"""

import math
import re
from contextlib import suppress
from textwrap import shorten

from matpowercaseframes.constants import COLUMNS

from windstore.data.matlab import Statement, arithmetic, statements
from windstore.errors import InputError

_MATRICES = ("baseMVA", "bus", "gen", "branch", "gencost", "dcline", "dclinecost")
_QUANTITIES = {
    "bus": ("PD", "QD", "GS", "BS"),
    "gen": ("PG", "QG", "QMAX", "QMIN", "PMAX", "PMIN"),
    "branch": ("BR_R", "BR_X", "BR_B", "RATE_A", "RATE_B", "RATE_C"),
}
_COLUMN_NUMBERS = {name: number for table in _QUANTITIES for number, name in enumerate(COLUMNS[table], 1)}
# What MATPOWER's functions return, as far as the last name that a rescaling may use.
_RETURNED = {
    "idx_bus": ["PQ", "PV", "REF", "NONE", *COLUMNS["bus"][:13]],
    "idx_gen": COLUMNS["gen"][:10],
    "idx_brch": COLUMNS["branch"][:11],
    "idx_cost": [],
}
_HARMLESS = re.compile(r"define_constants(\(\))?|clc|(disp|fprintf|warning)\s*\(.*\)", re.DOTALL)
_ASSIGNMENT = re.compile(r"(\w+)(?:\.(\w+))?([.({][^=]*?|\s+\([^=]*?)?\s*=(?!=)\s*(.*)", re.DOTALL)
_WHOLE_COLUMNS = r"\s*\(\s*:\s*,\s*(\w+|\[[\w\s,]+\])\s*\)"


class CaseFields:
    """`rescaled` describes each rescaling, and `others` names the fields that are not read."""

    def __init__(self, source: str, text: str) -> None:
        self.source = source
        self.matrices: dict[str, list[list[float]]] = {}
        self.others: list[str] = []
        self.rescaled: list[str] = []
        self._numbers: dict[str, float] = {"pi": math.pi, **_COLUMN_NUMBERS}
        for count, statement in enumerate(statements(text)):
            opens_function = re.match(r"function\b", statement.text)
            if statement.text in ("return", "end", "endfunction") or (opens_function and count):
                break
            try:
                if not opens_function and not _HARMLESS.fullmatch(statement.text):
                    self._read(statement)
            except InputError:
                raise
            except (ValueError, LookupError):
                raise self._refusal(statement) from None

    def _refusal(self, statement: Statement) -> InputError:
        place, quoted = f"{self.source}, line {statement.line}", shorten(statement.text[:500], 80, placeholder=" ...")
        if statement.text.count("[") != statement.text.count("]"):
            return InputError(f"{place}: the brackets of `{quoted}` do not pair up.")
        return InputError(
            f"{place}: the MATLAB code `{quoted}` may change the case, and code is never run. Only numbers, and "
            "whole columns times or over a number, are read. Save the case with savecase."
        )

    def _read(self, statement: Statement) -> None:
        """Raises ValueError or LookupError if the statement has none of the known forms."""
        if naming := re.fullmatch(r"\[([\w\s,]+)\]\s*=\s*(idx_\w+)(?:\(\))?", statement.text):
            names, usual = re.findall(r"\w+", naming[1]), _RETURNED[naming[2]]
            if names[: len(usual)] != usual[: len(names)]:
                raise ValueError
            return
        assignment = _ASSIGNMENT.fullmatch(statement.text)
        if not assignment or re.search(r"\b(f?eval\w*|assignin)\b", assignment[4]):
            raise ValueError
        name, field, part, value = assignment.groups()
        if name != "mpc":
            self._set_number(name, "" if field or part else value)
        elif field is None:
            if self.matrices or not re.fullmatch(r"struct(\(\))?", value):
                raise ValueError
        elif field not in _MATRICES:
            if field not in ("version", *self.others):
                self.others.append(field)
        elif part:
            self._rescale(field, part, value, statement.line)
        else:
            self.matrices[field] = self._matrix(field, value)

    def _set_number(self, name: str, value: str) -> None:
        """Any other variable is forgotten, so that a statement which uses it is refused."""
        try:
            self._numbers[name] = arithmetic(value, self._lookup)
        except ValueError:
            self._numbers.pop(name, None)

    def _lookup(self, name: str, subscripts: list[float]) -> float:
        if name == "mpc.baseMVA" and not subscripts:
            return self.matrices["baseMVA"][0][0]
        if not subscripts:
            return self._numbers[name]
        if not name.startswith("mpc."):
            raise ValueError
        row, column = map(_position, subscripts)
        return self.matrices[name.removeprefix("mpc.")][row][column]

    def _matrix(self, field: str, value: str) -> list[list[float]]:
        if re.fullmatch(r"zeros\(\s*0\s*,\s*\d+\s*\)", value):
            return []
        if not (inside := re.fullmatch(r"\[([^][]*)\]", value)):
            return [[arithmetic(value, self._lookup)]]
        rows = filter(None, map(str.split, re.split(r"[;\n]", inside[1].replace(",", " "))))
        return [[self._cell(cell, field, number) for cell in row] for number, row in enumerate(rows, 1)]

    def _cell(self, cell: str, field: str, row: int) -> float:
        try:
            return float(cell)
        except ValueError:
            with suppress(ValueError):
                return arithmetic(cell, self._lookup)
        raise InputError(f"{self.source}: row {row} of mpc.{field} holds {cell!r}, which is not a number.")

    def _rescale(self, field: str, part: str, value: str, line: int) -> None:
        target = re.fullmatch(_WHOLE_COLUMNS, part)
        scaled = re.fullmatch(rf"(?:([\w.]+)\s*\*\s*)?mpc\.{field}{_WHOLE_COLUMNS}\s*(\.?[*/].*)?", value)
        if not target or not scaled:
            raise ValueError
        columns, origins = self._columns(target[1]), self._columns(scaled[2])
        names = [COLUMNS[field][column] for column in columns]
        # Reactive load is often set from the real load and a power factor.
        if not set(names) <= set(_QUANTITIES[field]) or (columns != origins and names != ["QD"]):
            raise ValueError
        factor = self._factor(f"({scaled[1] or 1}) {scaled[3] or ''}")
        for row in self.matrices[field]:
            for column, number in zip(columns, [row[origin] for origin in origins], strict=True):
                row[column] = number * factor
        if columns == origins:
            self.rescaled.append(f"line {line} multiplies {' and '.join(names)} by {factor:.6g}")

    def _columns(self, text: str) -> list[int]:
        return [_position(arithmetic(name, self._lookup)) for name in re.findall(r"\w+", text)]

    def _factor(self, product: str) -> float:
        """Of text such as `(1) / 1e3`. A term that is added would not grow with the column, and so is found out."""
        factor, doubled = (arithmetic(f"{times} * {product}", self._lookup) for times in (1, 2))
        if not 0 < factor < math.inf or doubled != 2 * factor:
            raise ValueError
        return factor


def _position(subscript: float) -> int:
    if subscript < 1 or subscript % 1:
        raise ValueError
    return int(subscript) - 1
