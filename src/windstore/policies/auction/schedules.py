"""A day's best schedule on each of many paths of prices, found for all paths at once.

The value of a level is concave, so it is known once we know, for each price, up to which level a further MWh is worth
more than that. Going back one period, that level falls by the segments that are cheaper. Only the segments' own costs
are ever asked about, so the recursion is exact, and is the merit order on arrays.
"""

from typing import NamedTuple

import numpy as np

from windstore.plant.envelope import Envelope
from windstore.plant.meter import Meter
from windstore.plant.operation import State
from windstore.plant.plant import Plant, accrual, with_extra_wear
from windstore.plant.reserve import Reserve
from windstore.policies.worth import policy_segments
from windstore.runtime.arrays import Vector, within

_TIE = 1e-6  # added to the wear, so that a trade that gains nothing is not made


class Worth(NamedTuple):
    """Of stored energy: each MWh from `levels[k]` to `levels[k + 1]` is worth `prices[k]`, and those fall."""

    levels: Vector
    prices: Vector

    @classmethod
    def flat(cls, plant: Plant, price: float) -> "Worth":
        return cls(np.array([plant.energy_min, plant.energy_capacity], dtype=float), np.array([price], dtype=float))

    @classmethod
    def only(cls, level: float) -> "Worth":
        """For a day that must end at this level, or as near as it can."""
        return cls(np.array([level]), np.empty(0))

    def level_at(self, price: Vector) -> Vector:
        """Up to which a MWh is worth the price."""
        return self.levels[np.searchsorted(-self.prices, -price, side="right")]

    def of(self, level: Vector | float) -> Vector:
        return np.interp(level, self.levels, np.append(0, np.cumsum(np.diff(self.levels) * self.prices)))


class Paths:
    """One day of a plant. `prices` has a column for each path, and `hurdle` adds to the wear."""

    def __init__(self, plant: Plant, prices: Vector, wind: Vector, reserve: Reserve, hurdle: float = 0.0) -> None:
        self.plant, self.reserve, self.envelope = plant, reserve, Envelope.of(plant, reserve)
        as_columns = reserve.at(np.arange(len(prices))[:, None])
        self.meter = Meter(with_extra_wear(plant, hurdle + _TIE), prices, wind[:, None], as_columns)
        base, amounts, costs = policy_segments(self.meter)
        self.drift = reserve.drift(plant.store)
        self.base, self.amounts = base[:, 0] + self.drift, amounts[:, 0]
        # By period, segment and path, for a MWh that is left at the day's end.
        surviving = plant.store.retention ** np.arange(len(prices))[::-1]
        self.costs = costs.transpose(0, 2, 1) / surviving[:, None, None]

    def worth_before(self, after: Worth) -> Worth:
        """At the day's start, on the first path."""
        prices = np.unique(np.append(self.costs[..., 0], after.prices))[::-1]
        levels = self._targets(after, np.tile(prices[:, None], self.costs.shape[-1]))[1][:, 0]
        return Worth(np.append(self.envelope.low[0], levels), prices * self.plant.store.retention ** len(self.base))

    def best_flows(self, state: State, after: Worth) -> tuple[Vector, Vector]:
        """The flows into the store by period and path, and each path's last level. A cycle budget cuts them short."""
        store, envelope, paths = self.plant.store, self.envelope, self.costs.shape[-1]
        targets = self._targets(after, np.empty((0, paths)))[0]
        income = accrual(self.plant) + store.level_change(-self.reserve.given)
        level, allowance = np.full((2, paths), np.array(state)[:, None], dtype=float)
        changes = np.empty((len(targets), paths))
        for period, (amounts, wanted) in enumerate(zip(self.amounts.tolist(), targets, strict=True)):
            idle, level = store.retention * level + self.drift[period], store.retention * level + self.base[period]
            lowest = level
            for amount, target in zip(amounts, wanted, strict=True):
                level = np.maximum(level, np.minimum(target, level + amount))
            if np.isfinite(income[period]):
                spare = np.maximum(0, allowance + income[period] - envelope.owed[period + 1])
                level = within(level, idle - spare, envelope.free[period + 1] + spare)
                level = level.clip(envelope.low[period + 1], envelope.high[period + 1])
                level = level.clip(lowest, lowest + sum(amounts))
                allowance = allowance + income[period] - np.maximum(0, idle - level)
            changes[period] = level - idle
        return store.flow_for(changes), level

    def _targets(self, after: Worth, asked: Vector) -> tuple[Vector, Vector]:
        """The level up to which each segment pays, and that at the day's start for some more prices."""
        (periods, segments, paths), kept = self.costs.shape, self.plant.store.retention
        prices = np.concatenate([asked, self.costs.reshape(-1, paths)])
        low, high, base = self.envelope.low.tolist(), self.envelope.high.tolist(), self.base.tolist()
        levels, targets = after.level_at(prices), np.empty(self.costs.shape)
        for period in reversed(range(periods)):
            np.minimum(np.maximum(levels, low[period + 1], out=levels), high[period + 1], out=levels)
            targets[period], levels, prices = levels[-segments:], levels[:-segments], prices[:-segments]
            for amount, cost in zip(self.amounts[period].tolist(), self.costs[period], strict=True):
                levels -= amount * (cost < prices)
            levels -= base[period]
            levels /= kept
        return targets, levels.clip(low[0], high[0])
