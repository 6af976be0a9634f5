"""MATPOWER case files, as checked tables. The library matpowercaseframes names their columns."""

from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
from matpowercaseframes.constants import COLUMNS

from windstore.data.case_fields import CaseFields
from windstore.errors import InputError
from windstore.runtime.arrays import Vector
from windstore.runtime.files import read_text

_LEAST_COLUMNS = {"bus": 5, "gen": 10, "branch": 11, "gencost": 4, "dcline": 17, "dclinecost": 4}
_OPTIONAL = ("dcline", "dclinecost")
_MAY_BE_INFINITE = {
    "bus": ("VMAX", "VMIN"),
    "gen": ("PMAX", "QMAX", "QMIN", "RAMP_AGC", "RAMP_10", "RAMP_30", "RAMP_Q"),
    "branch": ("RATE_A", "RATE_B", "RATE_C", "ANGMIN", "ANGMAX"),
    "dcline": ("PMIN", "PMAX", "QMINF", "QMAXF", "QMINT", "QMAXT"),
}


class Case(NamedTuple):
    """The tables have MATPOWER's column names, and number their rows from 1.

    `others` names the case's further fields, and `rescaled` says what its closing statements did.
    """

    source: str
    base_mva: float
    bus: pd.DataFrame
    gen: pd.DataFrame
    branch: pd.DataFrame
    gencost: list[Vector]
    others: list[str]
    dcline: pd.DataFrame
    dclinecost: list[Vector]
    rescaled: list[str]


def is_case(data: object) -> bool:
    return isinstance(data, str | Path) and Path(data).suffix.lower() == ".m"


def read_case(path: str | Path) -> Case:
    source = str(path)
    fields = CaseFields(source, read_text(Path(path).expanduser()))
    bus, gen, branch, dcline = (_table(fields, name) for name in ("bus", "gen", "branch", "dcline"))
    base = float(_matrix(fields, "baseMVA")[0][0])
    if not 0 < base < np.inf:
        raise InputError(f"{source}: mpc.baseMVA is {base:g}, and must be above 0.")
    costs, dc_costs = _matrix(fields, "gencost"), _matrix(fields, "dclinecost")
    if len(costs) not in (len(gen), 2 * len(gen)):
        raise InputError(f"{source}: mpc.gencost has {len(costs)} rows, and mpc.gen {len(gen)}.")
    if len(dc_costs) not in (0, len(dcline)):
        raise InputError(f"{source}: mpc.dclinecost has {len(dc_costs)} rows, and mpc.dcline {len(dcline)}.")
    case = Case(source, base, bus, gen, branch, costs[: len(gen)], fields.others, dcline, dc_costs, fields.rescaled)
    _check_buses(case)
    return case


def _matrix(fields: CaseFields, name: str) -> list[Vector]:
    source, rows = fields.source, fields.matrices.get(name, [] if name in _OPTIONAL else None)
    if rows is None or (not rows and name not in ("branch", *_OPTIONAL)):
        raise InputError(f"{source}: it has no complete mpc.{name}, which a MATPOWER case of version 2 needs here.")
    for number, row in enumerate(rows, 1):
        if len(row) < _LEAST_COLUMNS.get(name, 1) or (not name.endswith("cost") and len(row) != len(rows[0])):
            raise InputError(
                f"{source}: row {number} of mpc.{name} has {len(row)} numbers, which does not fit the table."
            )
    return [np.array(row, dtype=float) for row in rows]


def _table(fields: CaseFields, name: str) -> pd.DataFrame:
    rows = _matrix(fields, name)
    columns = COLUMNS[name][: len(rows[0]) if rows else _LEAST_COLUMNS[name]]
    table = pd.DataFrame([row[: len(columns)] for row in rows], range(1, len(rows) + 1), columns, dtype=float)
    for column in columns:
        values = table[column]
        if column not in _MAY_BE_INFINITE[name]:
            _refuse_any(fields.source, name, values[~np.isfinite(values)], f"has {column} = {{}}")
        elif column in ("PMIN", "PMAX"):
            is_wrong = values.isna() | (values == (np.inf if column == "PMIN" else -np.inf))
            _refuse_any(fields.source, name, values[is_wrong], f"has {column} = {{}}")
    return table


def _check_buses(case: Case) -> None:
    numbers = case.bus.BUS_I
    wrong = numbers[numbers.duplicated() | (numbers % 1 != 0)]
    _refuse_any(case.source, "bus", wrong, "has the number {:g}, which is repeated or not whole")
    ends = [(name, getattr(case, name)[end]) for name in ("branch", "dcline") for end in ("F_BUS", "T_BUS")]
    for name, column in (("gen", case.gen.GEN_BUS), *ends):
        _refuse_any(case.source, name, column[~column.isin(numbers)], "names bus {:g}, which mpc.bus lacks")


def _refuse_any(source: str, name: str, wrong: pd.Series, cause: str) -> None:
    """`cause` has a place for the first wrong value."""
    if len(wrong):
        raise InputError(f"{source}: row {wrong.index[0]} of mpc.{name} {cause.format(wrong.iloc[0])}.")
