"""The physics of a store, written once for every simulation and fast method.

A *flow* is charge less discharge, in MW at the meter. A store never does both at once.
"""

import math
from collections.abc import Sequence
from dataclasses import MISSING, dataclass, field, fields
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from windstore.errors import InputError
from windstore.runtime.arrays import Vector, within

if TYPE_CHECKING:
    import pyomo.environ as pyo


class Ladder(NamedTuple):
    """By period, in MWh: start `base` from the idle level, and take each of the `amounts` up to its target level."""

    base: Vector
    amounts: Vector
    targets: Vector

    @classmethod
    def joined(cls, parts: Sequence["Ladder"]) -> "Ladder":
        """For consecutive periods. Those with fewer rungs get empty ones."""
        most = max(part.amounts.shape[1] for part in parts)
        padded = [[np.pad(table, ((0, 0), (0, most - table.shape[1]))) for table in part[1:]] for part in parts]
        amounts, targets = map(np.vstack, zip(*padded, strict=True))
        return cls(np.concatenate([part.base for part in parts]), amounts, targets)


class Steering(NamedTuple):
    """For each period, in MWh: the levels to head for, and what limits the way there.

    The level moves by `drift` of itself, and by choice from `fall` to `rise` more. It must end between `low` and
    `high`. The cycle budget gains `income`, of which `owed` is set aside, and as much again as lies above `free`.
    """

    fill_to: Vector
    drain_to: Vector
    drift: Vector | float
    fall: Vector
    rise: Vector
    low: Vector | float
    high: Vector | float
    income: Vector | float
    owed: Vector | float = 0.0
    free: Vector | float = math.inf


@dataclass(frozen=True)
class Store:
    """The limits and losses of a store. The names are the `offering` model's."""

    step_hours: float
    energy_min: float
    energy_max: float
    initial_energy: float
    charge_limit: float
    discharge_limit: float
    charge_efficiency: float
    discharge_efficiency: float
    self_discharge: float = field(default=0.0, metadata={"optional": True})

    def __post_init__(self) -> None:
        positive = min(self.step_hours, self.charge_efficiency, self.discharge_efficiency) > 0
        if not positive or not self.energy_min <= self.initial_energy <= self.energy_max:
            raise InputError("The store needs a step and efficiencies above 0, and a starting level within its limits.")

    @classmethod
    def from_parameters(cls, parameters: "pyo.Block") -> "Store":
        required = (item.name for item in fields(cls) if item.default is MISSING)
        return cls(**{name: parameters.component(name).value for name in required})

    @property
    def retention(self) -> float:
        """The share of the level that survives one period."""
        return (1 - self.self_discharge) ** self.step_hours

    def level_change(self, flow: Vector | float) -> Vector:
        """What a period's flow adds to the level."""
        stored, withdrawn = self.step_hours * self.charge_efficiency, self.step_hours / self.discharge_efficiency
        return np.minimum(stored * flow, withdrawn * flow)  # either way, the losses leave it the lesser

    def flow_for(self, change: Vector) -> Vector:
        """The inverse of `level_change`."""
        stored, withdrawn = self.step_hours * self.charge_efficiency, self.step_hours / self.discharge_efficiency
        return np.maximum(change / stored, change / withdrawn)

    def flows_along(self, levels: Vector, start: float, drift: Vector | float = 0.0) -> Vector:
        """The flows that take the level from `start` through `levels`, beside what else moves it in each period."""
        return self.flow_for(levels - self.retention * np.concatenate([[start], levels[:-1]]) - drift)

    def saturate(self, flow: Vector | float, level: Vector | float) -> tuple[Vector, Vector]:
        """The nearest possible flow in one period, and the level after it. A level out of range is steered back."""
        kept = self.retention * level
        to_empty, to_full = (self.flow_for(np.asarray(end - kept)) for end in (self.energy_min, self.energy_max))
        possible = within(within(flow, to_empty, to_full), -self.discharge_limit, self.charge_limit)
        after = kept + self.level_change(possible)
        inside = within(after, self.energy_min, self.energy_max)
        return possible, np.where(np.abs(after - inside) < 1e-9, inside, after)

    def head_for(
        self,
        fill_to: Vector,
        drain_to: Vector,
        least: Vector,
        most: Vector,
        level: float,
        allowance: float = math.inf,
        accrual: float = 0.0,
    ) -> Vector:
        """The level after each period of filling up to one target, or draining down to another.

        `least` and `most` limit each period's flow, and a `least` above 0 holds while there is room. Withdrawals
        draw on an `allowance` of MWh, which grows by `accrual` in each period.
        """
        fall, rise = self.level_change(least), self.level_change(most)
        steering = Steering(fill_to, drain_to, 0.0, fall, rise, self.energy_min, self.energy_max, accrual)
        return self.steer(steering, np.column_stack([np.minimum(fall, 0), rise]), level, allowance)[0]

    def steer(
        self, steering: Steering, utmost: Vector, level: float, allowance: float, ladder: Ladder | None = None
    ) -> tuple[Vector, float]:
        """Internal: the levels, and the allowance left. To stay in range, it may fall and rise by the `utmost`.

        A `ladder` takes the place of the two targets.
        """
        rungs = zip(*(column.tolist() for column in ladder), strict=True) if ladder else None
        periods = np.broadcast(*steering).size
        columns = [each.tolist() if each.ndim else [float(each)] * periods for each in map(np.asarray, steering)]
        kept, has_budget = self.retention, math.isfinite(allowance + sum(columns[Steering._fields.index("income")]))
        levels: list[float] = []
        for fill_to, drain_to, drift, fall, rise, low, high, income, owed, free in zip(*columns, strict=True):
            idle = kept * level + drift
            level = fill_to if idle < fill_to else drain_to if idle > drain_to else idle
            if rungs:
                level = _climbed(idle, *next(rungs))
            if level < idle + fall:
                level = idle + fall
            if level > idle + rise:
                level = idle + rise
            if has_budget:
                spare = max(0.0, allowance + income - owed)
                level = min(max(level, idle - spare), free + spare)
            if not low <= level <= high:
                deepest, steepest = utmost[len(levels)]
                level = min(max(min(max(level, low), high), idle + deepest), idle + steepest)
            if has_budget:
                allowance += income - max(0.0, idle - level)
            levels.append(level)
        return np.array(levels, dtype=float), allowance


def _climbed(idle: float, base: float, amounts: list[float], targets: list[float]) -> float:
    level = idle + base
    for amount, target in zip(amounts, targets, strict=True):
        level = max(level, min(target, level + amount))
    return level
