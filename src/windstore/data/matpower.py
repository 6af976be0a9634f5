"""MATPOWER case files, as checked tables. The library matpowercaseframes finds and splits the matrices."""

import re
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
from matpowercaseframes.constants import COLUMNS
from matpowercaseframes.reader import find_attributes, parse_file

from windstore.errors import InputError
from windstore.runtime.arrays import Vector
from windstore.runtime.files import read_text

_LEAST_COLUMNS = {"bus": 5, "gen": 10, "branch": 11, "gencost": 4}
_MAY_BE_INFINITE = ("QMAX", "QMIN", "RATE_A", "RATE_B", "RATE_C", "VMAX", "VMIN", "ANGMIN", "ANGMAX", "RAMP_Q")


class Case(NamedTuple):
    """The tables have MATPOWER's column names, and number their rows from 1. `others` names its further fields."""

    source: str
    base_mva: float
    bus: pd.DataFrame
    gen: pd.DataFrame
    branch: pd.DataFrame
    gencost: list[Vector]
    others: list[str]


def is_case(data: object) -> bool:
    return isinstance(data, str | Path) and Path(data).suffix.lower() == ".m"


def read_case(path: str | Path) -> Case:
    source, text = str(path), _plain(read_text(Path(path).expanduser()))
    if changed := re.search(r"(?m)^\s*mpc\.(bus|gen|branch|gencost)\s*\([^=\n]*=", text):
        raise InputError(
            f"{source}: MATLAB code changes mpc.{changed[1]}, and only numbers are read. Save the case with savecase."
        )
    bus, gen, branch = (_table(source, name, text) for name in ("bus", "gen", "branch"))
    base = _matrix(source, "baseMVA", text)[0][0]
    if not 0 < base < np.inf:
        raise InputError(f"{source}: mpc.baseMVA is {base:g}, and must be above 0.")
    costs = _matrix(source, "gencost", text)
    if len(costs) not in (len(gen), 2 * len(gen)):
        raise InputError(f"{source}: mpc.gencost has {len(costs)} rows, and mpc.gen {len(gen)}.")
    others = [name for name in find_attributes(text) if name not in (*_LEAST_COLUMNS, "baseMVA", "version")]
    case = Case(source, float(base), bus, gen, branch, costs[: len(gen)], others)
    _check_buses(case)
    return case


def _plain(text: str) -> str:
    """With no comments or commas, and one row of a matrix on each line, as the library needs."""
    text = re.sub(r"(?ms)^\s*%\{\s*$.*?^\s*%\}\s*$", "", "\n".join(text.splitlines()))
    text = re.sub(r"\.\.\..*\n", " ", re.sub(r"%.*", "", text))
    return re.sub(r"\]\s*;?", "];\n", text.replace(",", " ").replace(";", ";\n"))


def _matrix(source: str, name: str, text: str) -> list[Vector]:
    rows = parse_file(name, text)
    if rows is None or (not rows and name != "branch"):
        raise InputError(f"{source}: it has no complete mpc.{name}, which a MATPOWER case of version 2 needs here.")
    for number, row in enumerate(rows, 1):
        place = f"{source}: row {number} of mpc.{name}"
        if words := [cell for cell in row if isinstance(cell, str)]:
            raise InputError(f"{place} holds {words[0]!r}, which is not a number.")
        if len(row) < _LEAST_COLUMNS.get(name, 1) or (name != "gencost" and len(row) != len(rows[0])):
            raise InputError(f"{place} has {len(row)} numbers, which does not fit the table.")
    return [np.array(row, dtype=float) for row in rows]


def _table(source: str, name: str, text: str) -> pd.DataFrame:
    rows = _matrix(source, name, text)
    columns = COLUMNS[name][: len(rows[0]) if rows else _LEAST_COLUMNS[name]]
    table = pd.DataFrame([row[: len(columns)] for row in rows], range(1, len(rows) + 1), columns, dtype=float)
    for column in columns:
        if column not in _MAY_BE_INFINITE:
            _refuse_any(source, name, table[column][~np.isfinite(table[column])], f"has {column} = {{}}")
    return table


def _check_buses(case: Case) -> None:
    numbers = case.bus.BUS_I
    wrong = numbers[numbers.duplicated() | (numbers % 1 != 0)]
    _refuse_any(case.source, "bus", wrong, "has the number {:g}, which is repeated or not whole")
    for name, column in (("gen", case.gen.GEN_BUS), ("branch", case.branch.F_BUS), ("branch", case.branch.T_BUS)):
        _refuse_any(case.source, name, column[~column.isin(numbers)], "names bus {:g}, which mpc.bus lacks")


def _refuse_any(source: str, name: str, wrong: pd.Series, cause: str) -> None:
    """`cause` has a place for the first wrong value."""
    if len(wrong):
        raise InputError(f"{source}: row {wrong.index[0]} of mpc.{name} {cause.format(wrong.iloc[0])}.")
