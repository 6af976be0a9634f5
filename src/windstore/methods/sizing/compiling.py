"""Turn the data of `sizing` into days, by compiling the model for one of them."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.core.base.constraint import ConstraintData
from pyomo.core.base.var import VarData

from windstore.data import load_instance
from windstore.data.components import as_array
from windstore.methods.sizing.days import DayModel, Days
from windstore.solvers.choice import choose
from windstore.solvers.compiler import compile_instance
from windstore.solvers.program import Settings
from windstore.solvers.solve import MATRIX_SOLVERS

SIZE = ("energy_capacity", "power_rating", "initial_energy")
BY_DAY = ("SCENARIOS", "probability", "demand", "wind")


def shared_by_days(values: Mapping[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in values.items() if name not in BY_DAY}


def compile_days(parameters: pyo.Block, shared: dict[str, Any], settings: Settings) -> Days:
    arrays = (as_array(parameters.component(name)) for name in BY_DAY[1:])
    return Days(_compile_day(shared, settings), list(parameters.SCENARIOS), *arrays)


def _kinds(items: Sequence[VarData] | Sequence[ConstraintData]) -> np.ndarray:
    return np.r_[
        0, np.cumsum([one.parent_component() is not other.parent_component() for one, other in pairwise(items)])
    ]


def _compile_day(shared: dict[str, Any], settings: Settings) -> DayModel:
    m = load_instance("sizing", shared, SCENARIOS=["day"], demand=0, wind=0)
    compiled = compile_instance(m)
    columns = np.concatenate([compiled.columns(m.component(name)) for name in SIZE])
    capital = compiled.program.cost[columns]
    compiled.program.cost[columns] = 0
    # A solver that takes no matrices still does the one large solve, and ours do the days.
    solver = choose(compiled.program.kind, settings.solver, m.linear_hint)
    return DayModel(
        compiled.program,
        replace(
            settings,
            gap=None,
            time_limit=None,
            solver=solver if solver in MATRIX_SOLVERS else choose(compiled.program.kind, None),
        ),
        capital,
        columns,
        compiled.rows(m.balance),
        compiled.rows(m.ramp),
        np.hstack([compiled.columns(supply).reshape(len(m.PERIODS), -1) for supply in (m.output, m.spill, m.unserved)]),
        {name: compiled.columns(m.component(name)) for name in ("spill", "charge", "discharge", "level")},
        m.step_hours.value,
        m.charge_efficiency.value * m.discharge_efficiency.value,
        _kinds(compiled.variables),
        _kinds(compiled.constraints),
    )
