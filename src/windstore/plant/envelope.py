"""The states of charge from which a plant can keep its awards and its cycle budget, even in a calm."""

import math
from typing import NamedTuple

import numpy as np

from windstore.plant.meter import Meter
from windstore.plant.plant import Plant, accrual
from windstore.plant.reserve import Reserve
from windstore.runtime.arrays import Vector

_TOLERANCE = 1e-6  # of the capacity; a solver's bids are no more exact


class Envelope(NamedTuple):
    """At the start of each period, and at the end of the last.

    All later awards can be kept from the levels between `low` and `high`. That takes `owed` MWh more of the cycle
    budget than accrues meanwhile, and one more for each MWh above the level `free`. In the period after an
    instant, the plant can be sure to change its level by anything from `falls` to `rises`.
    """

    low: Vector
    high: Vector
    owed: Vector
    free: Vector
    falls: Vector
    rises: Vector

    @classmethod
    def of(cls, plant: Plant, reserve: Reserve) -> "Envelope":
        (low, high), changes = _level_limits(plant, reserve), _sure_changes(plant, reserve)
        kept, (falls, rises) = plant.store.retention, changes.tolist()
        for period in reversed(range(len(falls))):
            if (lowest := (low[period + 1] - rises[period]) / kept) > low[period]:
                low[period] = lowest
            if (highest := (high[period + 1] - falls[period]) / kept) < high[period]:
                high[period] = highest
        return cls(np.array(low), np.array(high), *_withdrawals(plant, reserve, low, high), *changes)

    def after(self, periods: int) -> "Envelope":
        """What is left of it when so many periods have passed."""
        return Envelope(*[values[periods:] for values in self])

    def nearest_sure(self, plant: Plant, level: float, wanted: float) -> float:
        """Of the levels at the end that the plant can be sure to reach while it keeps the awards, the nearest."""
        low, high, kept = level, level, plant.store.retention
        limits = self.low[1:], self.high[1:], self.falls, self.rises
        for floor, ceiling, fall, rise in zip(*[values.tolist() for values in limits], strict=True):
            low, high = max(floor, kept * low + fall), min(ceiling, kept * high + rise)
        return min(max(min(max(wanted, low), high), plant.energy_min), plant.energy_capacity)

    def spare_allowance(self, level: float, allowance: float) -> float:
        """What is left of the cycle budget at the end, if the store does no more than keep its awards."""
        return float(allowance - self.owed[0] - max(0.0, level - self.free[0]))

    def can_be_kept(self, plant: Plant, level: float, allowance: float) -> bool:
        slack = _TOLERANCE * plant.energy_capacity
        has_room = (self.low <= self.high + slack).all() and self.low[0] - slack <= level <= self.high[0] + slack
        return bool(has_room and self.spare_allowance(level, allowance) >= -slack)


def _level_limits(plant: Plant, reserve: Reserve) -> tuple[list[float], list[float]]:
    """At each instant, for the awards on both sides of it."""
    promised = np.zeros((2, len(reserve.up) + 2))
    promised[:, 1:-1] = reserve.energy_up, reserve.energy_down
    up, down = np.maximum(promised[:, :-1], promised[:, 1:])
    floors, ceilings = (
        plant.energy_min + up / plant.discharge_efficiency,
        plant.energy_capacity - down * plant.charge_efficiency,
    )
    return floors.tolist(), ceilings.tolist()


def _sure_changes(plant: Plant, reserve: Reserve) -> Vector:
    """The lowest and the highest change of level in each period of a calm."""
    return reserve.drift(plant.store) + plant.store.level_change(
        np.array(Meter(plant, 0.0, 0.0, reserve).flow_limits())
    )


def _withdrawals(plant: Plant, reserve: Reserve, low: list[float], high: list[float]) -> tuple[Vector, Vector]:
    """Backwards: calls withdraw energy, and so does making room for a downward award."""
    if math.isinf(accrual(plant)):
        return np.zeros(len(low)), np.full(len(low), np.inf)
    store, most = plant.store, Meter(plant, 0.0, 0.0, reserve).flow_limits()[1]
    forced = store.level_change(np.minimum(most, 0))  # a plant that cannot buy must discharge, to be able to stop
    changes, withdrawn = reserve.drift(store) + forced, -store.level_change(-reserve.given) - forced
    owed, free = np.zeros(len(low)), np.array(high)
    for period in reversed(range(len(changes))):
        highest_free = (free[period + 1] - changes[period]) / store.retention
        free[period] = max(low[period], min(highest_free, high[period]))
        owed[period] = owed[period + 1] + withdrawn[period] - accrual(plant) + max(0.0, low[period] - highest_free)
    return owed, free
