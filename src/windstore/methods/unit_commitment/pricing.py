"""Fix a commitment, dispatch under it, and find what one more MW would cost at each bus in each hour."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pyomo.environ as pyo

from windstore.arrays import Vector
from windstore.methods.review import review_all
from windstore.progress import announce
from windstore.solvers.compiler import Compiled
from windstore.solvers.program import Settings
from windstore.solvers.sensitivity import Sensitivity
from windstore.solvers.solve import optimise


class Priced(NamedTuple):
    """`balance` and `line_flow` are those constraints' duals, by scenario, hour, and bus or limited line."""

    objective: float
    notes: tuple[str, ...]
    balance: Vector
    line_flow: Vector


def price_commitment(m: pyo.ConcreteModel, committed: pyo.ConcreteModel, settings: Settings) -> Priced:
    """The dispatch is left in `m`. HiGHS solves it, since the prices need a vertex to full precision."""
    for index, units_on in committed.units_on.items():
        m.units_on[index].fix(round(units_on.value))
    solution, compiled = optimise(m, replace(settings, solver="highs"))
    assert compiled is not None
    announce("Pricing")
    balance, line_flow = _duals(m, compiled)
    return Priced(solution.objective, solution.notes + review_all(m, compiled).notes, balance, line_flow)


def _duals(m: pyo.ConcreteModel, compiled: Compiled) -> tuple[Vector, Vector]:
    """Each bus and hour has its own duals: those of more load there in every scenario, which may be shed too."""
    shape = len(m.SCENARIOS), len(m.PERIODS)
    balance, shed = compiled.rows(m.balance).reshape(*shape, -1), compiled.columns(m.unserved).reshape(*shape, -1)
    lines = compiled.rows(m.line_flow).reshape(*shape, len(m.LIMITED_LINES))
    sensitivity = Sensitivity(compiled.program, np.array([variable.value for variable in compiled.variables]))
    line_duals = sensitivity.duals(balance.ravel(), shed.ravel())[lines]
    duals, buses = np.zeros(balance.shape), np.arange(len(m.BUSES))
    for hour in range(shape[1]):
        # While no line is full, it does not matter where the load is.
        for group in buses[:, None] if sensitivity.binds[lines[:, hour]].any() else [buses]:
            rows = balance[:, hour, group]
            duals[:, hour, group] = sensitivity.duals(rows.ravel(), shed[:, hour, group].ravel())[rows]
    return duals, line_duals
