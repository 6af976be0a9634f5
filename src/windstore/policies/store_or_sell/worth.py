"""What one more stored MWh is worth: Bellman's equation on the slope of the value function.

The value of a level is concave, so its slope v falls. If a stage can add a to the level at a cost c, or take
b from it for a gain g, then the slope before the decision is
v + [max(v, c) a further up − max(v, c)] + [min(v, g) b further down − min(v, g)].
"""

from typing import NamedTuple

import numpy as np

from windstore.plant.plant import Plant, flow_limits, usable_energy
from windstore.runtime.arrays import Vector

_DEEPEST_HOURS = 96  # a store is planned as if it held at most this long at full power


def planned_depth(plant: Plant) -> float:
    """The MWh above the floor that a plan covers."""
    return min(usable_energy(plant), _DEEPEST_HOURS * plant.store.discharge_limit)


class _Move(NamedTuple):
    """For each wind state, the matrix that turns cell means of f(l) into those of f(l + distance) − f(l)."""

    matrix: Vector
    outside: Vector  # the share of each cell that lands outside the store

    @classmethod
    def by(cls, distances: Vector, levels: Vector) -> "_Move":
        moved = levels + distances[:, None]
        ends = np.minimum(moved[:, None, 1:], levels[1:, None]), np.maximum(moved[:, None, :-1], levels[:-1, None])
        shares = np.subtract(*ends).clip(0) / np.diff(levels)
        return cls(shares - np.eye(len(levels) - 1), 1 - shares.sum(axis=1, keepdims=True))

    def change(self, slope: Vector, beyond: Vector | float) -> Vector:
        return slope @ self.matrix + beyond * self.outside


class Bellman:
    """One stage of so many periods. Slopes are by wind state, price state and cell, in multiples of `unit`."""

    def __init__(self, plant: Plant, levels: Vector, wind: Vector, periods: float, unit: float = 1.0) -> None:
        store = plant.store
        self.plant, self.wear, self.credit = plant, plant.degradation_cost / unit, plant.production_credit / unit
        self.kept = store.retention**periods
        surplus = np.clip(wind - plant.export_limit, 0, store.charge_limit)
        flows = (
            surplus,
            flow_limits(plant, wind)[1] - surplus,
            -np.clip(plant.export_limit - wind, 0, store.discharge_limit),
        )
        self.absorb, self.charge, self.discharge = (_Move.by(periods * store.level_change(f), levels) for f in flows)
        self.has_surplus = bool(surplus.any())

    def before(self, slope: Vector, price: Vector) -> Vector:
        """The slope before a decision at each state's price, from the slope expected after it."""
        plant, price = self.plant, price[:, None]
        paid_to_charge = plant.import_limit > 0 or not plant.curtailment
        cost = (price if paid_to_charge else price.clip(-self.credit)) / plant.charge_efficiency
        gain = np.minimum((price - self.wear) * plant.discharge_efficiency, cost)
        charging = self.charge.change(np.maximum(slope, cost), cost)
        slope = slope + charging + self.discharge.change(np.minimum(slope, gain), gain)
        if self.has_surplus:
            free = -self.credit / plant.charge_efficiency
            slope += self.absorb.change(np.maximum(slope, free), free)
        return slope


def break_even_levels(plant: Plant, levels: Vector, worth: Vector, price: Vector) -> tuple[Vector, Vector]:
    """In each period, the levels at which a stored MWh is worth just what it costs, and just what it would earn."""
    cost = price / plant.charge_efficiency
    gain = (price - plant.degradation_cost) * plant.discharge_efficiency
    return levels[(worth > cost[:, None]).sum(axis=1)], levels[(worth >= gain[:, None]).sum(axis=1)]
