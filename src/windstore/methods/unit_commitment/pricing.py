"""Fix a commitment, dispatch under it, and find what one more MW would cost at each bus in each hour."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pyomo.environ as pyo

from windstore.errors import NoOptimumError
from windstore.methods.review import review_all
from windstore.methods.unit_commitment.limits import within_all_limits
from windstore.runtime.arrays import Vector
from windstore.runtime.progress import announce
from windstore.solvers.compiler import Compiled
from windstore.solvers.program import Settings
from windstore.solvers.sensitivity import Sensitivity
from windstore.solvers.solve import optimise

_MANY_BUSES = 30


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
    solution, compiled = within_all_limits(m, lambda: optimise(m, replace(settings, solver="highs")))
    assert compiled is not None
    announce("Pricing")
    balance, line_flow = _duals(m, compiled)
    return Priced(solution.objective, solution.notes + review_all(m, compiled).notes, balance, line_flow)


def _duals(m: pyo.ConcreteModel, compiled: Compiled) -> tuple[Vector, Vector]:
    """Each bus and hour has its own duals: those of more load there in every scenario, which may be shed too."""
    shape = len(m.SCENARIOS), len(m.PERIODS)
    balance, shed = compiled.rows(m.balance).reshape(*shape, -1), compiled.columns(m.unserved).reshape(*shape, -1)
    row_of = dict(zip(m.line_flow, compiled.rows(m.line_flow).tolist(), strict=True))
    lines = np.array([row_of[index] for index in m.SCENARIOS * m.PERIODS * m.LIMITED_LINES], dtype=int)
    lines = lines.reshape(*shape, len(m.LIMITED_LINES))
    sensitivity = Sensitivity(compiled.program, np.array([variable.value for variable in compiled.variables]))
    line_duals = sensitivity.duals(balance.ravel(), shed.ravel())[lines]
    duals, buses = np.zeros(balance.shape), np.arange(len(m.BUSES))
    islands = [np.array([m.BUSES.ord(bus) - 1 for bus in island]) for island in m.islands.values()]
    for hour in range(shape[1]):
        unique = _unique_duals(sensitivity, balance[:, hour], shed[:, hour]) if len(buses) > _MANY_BUSES else None
        if unique is not None:
            duals[:, hour] = unique
            continue
        # While no line is full, it does not matter where in an island the load is.
        for group in buses[:, None] if sensitivity.binds[lines[:, hour]].any() else islands:
            rows = balance[:, hour, group]
            duals[:, hour, group] = sensitivity.duals(rows.ravel(), shed[:, hour, group].ravel())[rows]
    return duals, line_duals


def _unique_duals(sensitivity: Sensitivity, balance: np.ndarray, shed: np.ndarray) -> Vector | None:
    """An hour's duals, if a random change of the loads and its opposite give the same prices.

    That saves a solve for each bus.
    """
    tilt = np.broadcast_to(np.random.default_rng(0).uniform(-1, 1, balance.shape[1]), balance.shape).ravel()
    try:
        one, other = (sensitivity.duals(balance.ravel(), shed.ravel(), side * tilt)[balance] for side in (1, -1))
    except NoOptimumError:  # some load cannot fall
        return None
    return one if np.allclose(one.sum(axis=0), other.sum(axis=0), rtol=1e-7, atol=1e-7) else None
