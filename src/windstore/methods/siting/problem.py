"""`siting` as arrays: its days, its network as power transfer distribution factors (PTDF), and one compiled day."""

from dataclasses import dataclass

import numpy as np
import pyomo.environ as pyo
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import splu

from windstore.data.components import as_array
from windstore.methods.siting.compiling import CompiledDay
from windstore.models.siting import discounted_days
from windstore.runtime.arrays import Vector


@dataclass(frozen=True)
class SitingProblem:
    """Buses go by their numbers. A line's flow is `ptdf` times the injections, plus its `loop_flow`.

    `island` numbers the part of the AC network in which each bus lies.
    `generation` is the MW of all the units, and `costs` are a day's share of the capital for a MW and a MWh.
    """

    day: CompiledDay
    step_hours: float
    probability: Vector
    demand: Vector
    wind: Vector
    unserved_cost: float
    generation: float
    ptdf: Vector
    loop_flow: Vector
    island: np.ndarray
    line_limit: Vector
    candidates: np.ndarray
    round_trip: float
    costs: Vector
    site_power_max: float

    @classmethod
    def of(cls, m: pyo.Block) -> "SitingProblem":
        ptdf, loop_flow, island = _power_flow(m)
        return cls(
            day=CompiledDay(m),
            step_hours=m.step_hours.value,
            probability=as_array(m.probability),
            demand=as_array(m.demand),
            wind=as_array(m.wind),
            unserved_cost=m.unserved_cost.value,
            generation=float(as_array(m.power_max).sum()),
            ptdf=ptdf,
            loop_flow=loop_flow,
            island=island,
            line_limit=as_array(m.line_limit),
            candidates=np.array([m.BUSES.ord(bus) - 1 for bus in m.CANDIDATES or m.BUSES]),
            round_trip=m.charge_efficiency.value * m.discharge_efficiency.value,
            costs=np.array([m.power_cost.value, m.energy_cost.value]) / discounted_days(m),
            site_power_max=m.site_power_max.value,
        )


def _power_flow(m: pyo.Block) -> tuple[Vector, Vector, np.ndarray]:
    if not m.LINES:
        return np.zeros((0, len(m.BUSES))), np.zeros(0), np.arange(len(m.BUSES))
    identity, shift = sparse.eye(len(m.BUSES), format="csr"), as_array(m.shift_flow)
    starts, ends = ([m.BUSES.ord(end[line]) - 1 for line in m.LINES] for end in (m.from_bus, m.to_bus))
    incidence = identity[starts] - identity[ends]
    _, island = connected_components(incidence.T @ incidence, directed=False)
    free = np.delete(np.arange(len(island)), np.unique(island, return_index=True)[1])  # all but each island's first
    flow_per_angle = sparse.diags(1 / as_array(m.reactance)) @ incidence[:, free]
    ptdf = np.zeros(incidence.shape)
    ptdf[:, free] = splu(sparse.csc_matrix(incidence[:, free].T @ flow_per_angle)).solve(flow_per_angle.T.toarray()).T
    ptdf[np.abs(ptdf) < 1e-10] = 0
    return ptdf, shift - ptdf @ (incidence.T @ shift), island
