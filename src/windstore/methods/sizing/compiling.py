"""Turn the data of `sizing` into days, by compiling the model for one of them."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import pairwise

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


def shared_by_days(parameters: pyo.Block) -> dict[str, object]:
    shared = (parameter for parameter in parameters.component_objects(pyo.Param) if parameter.name not in BY_DAY)
    values = {item.name: dict(item.extract_values()) for item in shared}  # plain, since Pyomo's own holds the model
    return {"GENERATORS": list(parameters.GENERATORS), **values}


def compile_days(parameters: pyo.Block, settings: Settings) -> Days:
    arrays = (as_array(parameters.component(name)) for name in BY_DAY[1:])
    return Days(compile_day(shared_by_days(parameters), settings), list(parameters.SCENARIOS), *arrays)


def compile_day(shared: Mapping[str, object], settings: Settings) -> DayModel:
    m = load_instance("sizing", shared, SCENARIOS=["day"], demand=0, wind=0)
    compiled = compile_instance(m)
    program, columns = compiled.program, np.concatenate([compiled.columns(m.component(name)) for name in SIZE])
    capital = program.cost[columns]
    program.cost[columns] = 0
    solver = choose(program.kind, settings.solver, m.linear_hint)
    if solver not in MATRIX_SOLVERS:  # it still does the one large solve, and ours do the days
        solver = choose(program.kind, None)
    supplies = (compiled.columns(supply).reshape(len(m.PERIODS), -1) for supply in (m.output, m.spill, m.unserved))
    return DayModel(
        program=program,
        settings=replace(settings, gap=None, time_limit=None, solver=solver),
        capital=capital,
        size_columns=columns,
        balance_rows=compiled.rows(m.balance),
        ramp_rows=compiled.rows(m.ramp).reshape(len(m.PERIODS) - 1, len({g for _, _, g in m.ramp})),
        supply_columns=np.hstack(list(supplies)),
        columns={name: compiled.columns(m.component(name)) for name in ("spill", "charge", "discharge", "level")},
        step_hours=m.step_hours.value,
        round_trip=m.charge_efficiency.value * m.discharge_efficiency.value,
        column_kinds=_kinds(compiled.variables),
        row_kinds=_kinds(compiled.constraints),
    )


def _kinds(items: Sequence[VarData] | Sequence[ConstraintData]) -> np.ndarray:
    changes = [one.parent_component() is not other.parent_component() for one, other in pairwise(items)]
    return np.r_[0, np.cumsum(changes)]
