"""Each period's choices as *lots*: amounts of stored energy, each at a cost.

Start from discharging flat out. A period then offers a few lots, in order of rising flow: discharge less,
store wind that would be spilt, store wind that would be sold, buy.
"""

from typing import NamedTuple

import numpy as np

from windstore.plant.plant import Plant, flow_limits, must_use, spilling_pays
from windstore.runtime.arrays import Vector


class Lots(NamedTuple):
    """For each period, the change of level if no lot is taken, and the MWh and cost per MWh of three lots."""

    base: Vector
    amounts: Vector
    costs: Vector

    @property
    def out_of_order(self) -> np.ndarray:
        """The periods in which a lot is cheaper than one that must be taken before it."""
        dearest_before = np.maximum.accumulate(np.where(self.amounts > 0, self.costs, -np.inf), axis=1)
        return np.any((self.amounts > 0) & (self.costs < dearest_before), axis=1)


def lots_of(plant: Plant, price: Vector, wind: Vector) -> Lots:
    least, most = flow_limits(plant, wind)
    most, spilling = np.maximum(least, most), spilling_pays(plant, price)
    # Past this flow the meter stops following the store (when spilling), or starts to (otherwise).
    kink = np.where(spilling, must_use(plant, wind) + plant.import_limit, wind - plant.export_limit)
    edges = np.column_stack([least, np.minimum(kink, 0), np.maximum(kink, 0), most])
    edges = np.clip(edges, least[:, None], most[:, None])
    middles = (edges[:, 1:] + edges[:, :-1]) / 2
    moves_the_meter = (middles < kink[:, None]) == spilling[:, None]
    at_the_meter = np.where(moves_the_meter, price[:, None], -plant.production_credit)
    costs = np.where(
        middles > 0,
        at_the_meter / plant.charge_efficiency,
        (at_the_meter - plant.degradation_cost) * plant.discharge_efficiency,
    )
    return Lots(plant.store.level_change(least), np.diff(plant.store.level_change(edges), axis=1), costs)
