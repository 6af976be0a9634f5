"""`siting` as arrays: its days, its network as power transfer distribution factors (PTDF), and one compiled day."""

from dataclasses import dataclass

import numpy as np
import pyomo.environ as pyo
from scipy import sparse
from scipy.sparse.linalg import splu

from windstore.data.components import as_array
from windstore.methods.siting.compiling import CompiledDay
from windstore.models.siting import discounted_days
from windstore.runtime.arrays import Vector


@dataclass(frozen=True)
class SitingProblem:
    """Buses go by their numbers. A line's flow is `ptdf` times the injections, plus its `loop_flow`.

    `generation` is the MW of all the units, and `costs` are a day's share of the capital for a MW and a MWh.
    """

    day: CompiledDay
    step_hours: float
    probability: Vector
    demand: Vector
    wind: Vector
    generation: float
    ptdf: Vector
    loop_flow: Vector
    line_limit: Vector
    candidates: np.ndarray
    round_trip: float
    costs: Vector
    site_power_max: float

    @classmethod
    def of(cls, m: pyo.Block) -> "SitingProblem":
        ptdf, loop_flow = _power_flow(m)
        return cls(
            day=CompiledDay(m),
            step_hours=m.step_hours.value,
            probability=as_array(m.probability),
            demand=as_array(m.demand),
            wind=as_array(m.wind),
            generation=float(as_array(m.power_max).sum()),
            ptdf=ptdf,
            loop_flow=loop_flow,
            line_limit=as_array(m.line_limit),
            candidates=np.array([m.BUSES.ord(bus) - 1 for bus in m.CANDIDATES or m.BUSES]),
            round_trip=m.charge_efficiency.value * m.discharge_efficiency.value,
            costs=np.array([m.power_cost.value, m.energy_cost.value]) / discounted_days(m),
            site_power_max=m.site_power_max.value,
        )


def _power_flow(m: pyo.Block) -> tuple[Vector, Vector]:
    if len(m.BUSES) == 1:
        return np.zeros((0, 1)), np.zeros(0)
    identity, shift = sparse.eye(len(m.BUSES), format="csr"), as_array(m.shift_flow)
    starts, ends = ([m.BUSES.ord(end[line]) - 1 for line in m.LINES] for end in (m.from_bus, m.to_bus))
    incidence = identity[starts] - identity[ends]
    flow_per_angle = sparse.diags(1 / as_array(m.reactance)) @ incidence[:, 1:]
    ptdf = splu(sparse.csc_matrix(incidence[:, 1:].T @ flow_per_angle)).solve(flow_per_angle.T.toarray()).T
    ptdf = np.c_[np.zeros(len(ptdf)), np.where(np.abs(ptdf) < 1e-10, 0, ptdf)]
    return ptdf, shift - ptdf @ (incidence.T @ shift)
