"""What awards ask of a plant, and the levels from which it can keep them all, whatever the wind."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from windstore.data.products import Product
from windstore.plant.plant import Plant
from windstore.runtime.arrays import Vector


class Duties(NamedTuple):
    """For each period: the MW held and called in each direction, and the MWh behind them."""

    up: Vector
    down: Vector
    given: Vector
    taken: Vector
    energy_up: Vector
    energy_down: Vector

    @classmethod
    def of(cls, products: Sequence[Product], awards: Vector, durations: Vector) -> "Duties":
        up = np.array([product.is_upward or product.is_symmetric for product in products], dtype=float)
        down = np.array([not product.is_upward or product.is_symmetric for product in products], dtype=float)
        called, promised = awards * [product.deployed_share for product in products], awards * durations
        return cls(awards @ up, awards @ down, called @ up, called @ down, promised @ up, promised @ down)

    def at(self, periods: slice | int) -> "Duties":
        return Duties(*(values[periods] for values in self))

    def drift(self, plant: Plant) -> Vector:
        """What the calls add to the level."""
        return plant.store.level_change(self.taken) + plant.store.level_change(-self.given)

    def flow_limits(self, plant: Plant, wind: Vector | float) -> tuple[Vector, Vector]:
        """The least and the greatest flow into the store that leave the headroom."""
        power = plant.store.charge_limit
        return self.up - min(power, plant.export_limit), np.minimum(power, plant.import_limit + wind) - self.down

    def export(self, plant: Plant, price: Vector, wind: Vector, flow: Vector) -> Vector:
        """The best export beside a flow: all that the line allows, or at a negative price as little as it can be."""
        most, least = (
            np.minimum(wind - flow, plant.export_limit - self.up),
            np.maximum(-flow, self.down - plant.import_limit),
        )
        return np.where(price < 0, least, most)

    def sure_changes(self, plant: Plant) -> tuple[Vector, Vector]:
        """The lowest and the highest change of level that are possible even in a calm.

        The lowest fills the converter's spare time with charging and discharging in turn, as the model may.
        """
        store, (least, most) = plant.store, self.flow_limits(plant, 0.0)
        charge, discharge = (store.charge_limit + least) / 2, (store.charge_limit - least) / 2
        drift = self.drift(plant)
        return drift + store.level_change(charge) + store.level_change(-discharge), drift + store.level_change(most)

    def level_limits(self, plant: Plant) -> tuple[Vector, Vector]:
        """At the start of each period and at the end of the last, for the awards on both sides of that instant."""
        needed, room = self.energy_up / plant.discharge_efficiency, self.energy_down * plant.charge_efficiency
        return np.maximum(np.r_[0, needed], np.r_[needed, 0]), plant.energy_capacity - np.maximum(
            np.r_[0, room], np.r_[room, 0]
        )


def corridor(plant: Plant, duties: Duties) -> tuple[Vector, Vector]:
    """At each instant, the lowest and the highest level from which all later awards can be kept."""
    (floor, ceiling), (fall, rise) = duties.level_limits(plant), duties.sure_changes(plant)
    fallen, risen = np.r_[0, fall.cumsum()], np.r_[0, rise.cumsum()]
    low = np.maximum.accumulate((floor - risen)[::-1])[::-1] + risen
    high = np.minimum.accumulate((ceiling - fallen)[::-1])[::-1] + fallen
    return np.minimum(low, high), high


def reachable(plant: Plant, duties: Duties, level: float) -> tuple[float, float]:
    """The lowest and the highest level at the end that the plant can be sure to reach while it keeps the awards."""
    (floor, ceiling), (fall, rise) = duties.level_limits(plant), duties.sure_changes(plant)
    low = high = level
    for period in range(len(fall)):
        low, high = max(floor[period + 1], low + fall[period]), min(ceiling[period + 1], high + rise[period])
    return float(min(low, high)), float(high)


def flows_for(plant: Plant, duties: Duties, changes: Vector) -> tuple[Vector, Vector]:
    """The charge and discharge that give these changes of level. Both run in a period only if the headroom needs it."""
    store, own = plant.store, changes - duties.drift(plant)
    least, loss = duties.flow_limits(plant, 0.0)[0], 1 / plant.discharge_efficiency - plant.charge_efficiency
    flow = np.maximum(store.flow_for(own), least)
    flow = np.where(np.abs(flow) < 1e-11 * store.charge_limit, 0, flow)
    both = (store.level_change(flow) - own) / (plant.step_hours * loss) if loss > 1e-6 else 0 * own
    both = np.where(both > 1e-7 * store.charge_limit, both, 0)
    return flow.clip(0) + both, (-flow).clip(0) + both
