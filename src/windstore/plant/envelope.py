"""The states of charge from which a plant can keep its awards and its cycle budget, even in a calm."""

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
    budget than accrues meanwhile, and one more for each MWh above the level `free`.
    """

    low: Vector
    high: Vector
    owed: Vector
    free: Vector

    @classmethod
    def without_awards(cls, plant: Plant, periods: int) -> "Envelope":
        ends = plant.energy_min, plant.energy_capacity, 0.0, np.inf
        return cls(*(np.full(periods + 1, end, dtype=float) for end in ends))

    @classmethod
    def of(cls, plant: Plant, reserve: Reserve) -> "Envelope":
        (low, high), (falls, rises) = _level_limits(plant, reserve), _sure_changes(plant, reserve)
        kept = plant.store.retention
        for period in reversed(range(len(falls))):
            low[period] = max(low[period], (low[period + 1] - rises[period]) / kept)
            high[period] = min(high[period], (high[period + 1] - falls[period]) / kept)
        return cls(np.array(low), np.array(high), *_withdrawals(plant, reserve, low, high))

    def spare_allowance(self, level: float, allowance: float) -> float:
        """What is left of the cycle budget at the end, if the store does no more than keep its awards."""
        return float(allowance - self.owed[0] - max(0.0, level - self.free[0]))

    def can_be_kept(self, plant: Plant, level: float, allowance: float) -> bool:
        slack = _TOLERANCE * plant.energy_capacity
        has_room = (self.low <= self.high + slack).all() and self.low[0] - slack <= level <= self.high[0] + slack
        return bool(has_room and self.spare_allowance(level, allowance) >= -slack)


def reachable(plant: Plant, reserve: Reserve, level: float) -> tuple[float, float]:
    """The lowest and the highest level at the end that the plant can be sure to reach while it keeps the awards."""
    (floors, ceilings), kept = _level_limits(plant, reserve), plant.store.retention
    low = high = level
    for floor, ceiling, fall, rise in zip(floors[1:], ceilings[1:], *_sure_changes(plant, reserve), strict=True):
        low, high = max(floor, kept * low + fall), min(ceiling, kept * high + rise)
    return min(low, high), high


def _level_limits(plant: Plant, reserve: Reserve) -> tuple[list[float], list[float]]:
    """At each instant, for the awards on both sides of it."""
    needed, room = reserve.energy_up / plant.discharge_efficiency, reserve.energy_down * plant.charge_efficiency
    needed, room = (np.maximum(np.append(0, energy), np.append(energy, 0)) for energy in (needed, room))
    return (plant.energy_min + needed).tolist(), (plant.energy_capacity - room).tolist()


def _sure_changes(plant: Plant, reserve: Reserve) -> tuple[list[float], list[float]]:
    """The lowest and the highest change of level in each period of a calm."""
    store, (least, most) = plant.store, Meter(plant, 0.0, 0.0, reserve).flow_limits()
    drift = reserve.drift(store)
    return (drift + store.level_change(least)).tolist(), (drift + store.level_change(most)).tolist()


def _withdrawals(plant: Plant, reserve: Reserve, low: list[float], high: list[float]) -> tuple[Vector, Vector]:
    """Backwards: calls withdraw energy, and so does making room for a downward award."""
    if np.isinf(accrual(plant)):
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
