"""`siting`'s data as arrays, with the network as shift factors."""

from dataclasses import dataclass, replace

import numpy as np
import pyomo.environ as pyo
from scipy import sparse
from scipy.sparse.linalg import splu

from windstore.data.components import as_array
from windstore.plant.store import Store
from windstore.runtime.arrays import Vector


@dataclass(frozen=True)
class System:
    """Buses go by their numbers. A line's flow is `shares` times the injections, plus its `loop_flow`.

    `store` has 1 MW, and `costs` are a day's share of the capital for a MW and a MWh.
    """

    probability: Vector
    demand: Vector
    wind: Vector
    farm_bus: np.ndarray
    generator_bus: np.ndarray
    cost_linear: Vector
    power_max: Vector
    unserved_cost: float
    shares: Vector
    loop_flow: Vector
    line_limit: Vector
    candidates: np.ndarray
    store: Store
    costs: Vector
    site_power_max: float

    @classmethod
    def of(cls, m: pyo.Block) -> "System":
        number = {bus: place for place, bus in enumerate(m.BUSES)}

        def buses(places: pyo.Param) -> np.ndarray:
            return np.array([number[places[item]] for item in places.index_set()], dtype=int)

        shares, loop_flow = _power_flow(
            len(number), buses(m.from_bus), buses(m.to_bus), as_array(m.reactance), as_array(m.shift_flow)
        )
        return cls(
            probability=as_array(m.probability),
            demand=as_array(m.demand),
            wind=as_array(m.wind),
            farm_bus=buses(m.farm_bus),
            generator_bus=buses(m.generator_bus),
            cost_linear=as_array(m.cost_linear),
            power_max=as_array(m.power_max),
            unserved_cost=m.unserved_cost.value,
            shares=shares,
            loop_flow=loop_flow,
            line_limit=as_array(m.line_limit),
            candidates=np.array([number[bus] for bus in m.CANDIDATES or m.BUSES]),
            store=Store(
                m.step_hours.value, 0, np.inf, 0, 1, 1, m.charge_efficiency.value, m.discharge_efficiency.value
            ),
            costs=np.array([m.power_cost.value, m.energy_cost.value]) / m.lifetime_days.value,
            site_power_max=m.site_power_max.value,
        )

    def on(self, days: slice) -> "System":
        return replace(self, probability=self.probability[days], demand=self.demand[days], wind=self.wind[days])


def _power_flow(
    buses: int, starts: np.ndarray, ends: np.ndarray, reactance: Vector, shift: Vector
) -> tuple[Vector, Vector]:
    if buses == 1:
        return np.zeros((0, 1)), np.zeros(0)
    identity = sparse.eye(buses, format="csr")
    incidence = identity[starts] - identity[ends]
    flow_per_angle = sparse.diags(1 / reactance) @ incidence[:, 1:]
    shares = splu(sparse.csc_matrix(incidence[:, 1:].T @ flow_per_angle)).solve(flow_per_angle.T.toarray()).T
    shares = np.c_[np.zeros(len(shares)), np.where(np.abs(shares) < 1e-10, 0, shares)]
    return shares, shift - shares @ (incidence.T @ shift)


def storage_rows(store: Store, periods: int) -> sparse.csr_matrix:
    """The storage law around a day and the converter's limit, on one store's charges, discharges and levels."""
    same, before = sparse.eye(periods), sparse.csr_matrix(np.roll(np.eye(periods), -1, axis=1))
    stored, withdrawn = store.level_change(np.array([1.0, -1.0]))
    return sparse.csr_matrix(sparse.bmat([[-stored * same, -withdrawn * same, same - before], [same, same, None]]))
