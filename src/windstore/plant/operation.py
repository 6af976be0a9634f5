"""Carry out a policy's orders, period by period, within the plant's physics, its awards and its cycle budget."""

import math
from typing import NamedTuple

import numpy as np

from windstore.errors import InputError
from windstore.plant.envelope import Envelope
from windstore.plant.meter import Meter
from windstore.plant.plant import Plant, accrual
from windstore.plant.reserve import Reserve
from windstore.plant.store import Ladder, Steering
from windstore.runtime.arrays import Vector


class Orders(NamedTuple):
    """For each period: charge while the level is below `fill_to`, and discharge while it is above `drain_to`.

    The flow stays between `least_flow` and `most_flow`. Wind is spilt where it would lose money at these prices.
    Where fees or a contract give a period more than two thresholds, a `ladder` has them all.
    """

    fill_to: Vector
    drain_to: Vector
    price: Vector
    shortfall_price: Vector | None = None
    least_flow: Vector | float = -math.inf
    most_flow: Vector | float = math.inf
    ladder: Ladder | None = None


class State(NamedTuple):
    """The store's level, and the MWh that its cycle budget still lets it withdraw."""

    level: float
    allowance: float = 0.0


class Promised(NamedTuple):
    """The awards from some period on, and the levels from which they can be kept."""

    reserve: Reserve
    envelope: Envelope

    @classmethod
    def of(cls, plant: Plant, reserve: Reserve) -> "Promised":
        return cls(reserve, Envelope.of(plant, reserve))

    def after(self, periods: int) -> "Promised":
        periods = min(periods, len(self.reserve.up))
        return Promised(self.reserve.at(slice(periods, None)), self.envelope.after(periods))


def follow(
    plant: Plant, orders: Orders, wind: Vector, in_doubt: np.ndarray, state: State, ahead: Promised | None = None
) -> tuple[Vector, State]:
    """The level after each period of the wind, and the last state. The awards `ahead` may go on beyond those."""
    store, periods = plant.store, len(wind)
    reserve = Reserve.none(periods) if ahead is None else ahead.reserve.at(slice(periods))
    limits: list[Vector | float] = [plant.energy_min, plant.energy_capacity, 0.0, math.inf]
    if ahead is not None:
        envelope = ahead.envelope
        limits = [values[1 : periods + 1] for values in (envelope.low, envelope.high, envelope.owed, envelope.free)]
    low, high, owed, free = limits
    changes = store.level_change(_flows(plant, orders, wind, in_doubt, reserve))
    income = accrual(plant) + store.level_change(-reserve.given)
    steering = Steering(
        orders.fill_to, orders.drain_to, reserve.drift(store), changes[0], changes[1], low, high, income, owed, free
    )
    levels, allowance = store.steer(steering, changes[2:].T, *state, orders.ladder)
    return levels, State(float(levels[-1]), allowance)


def _flows(plant: Plant, orders: Orders, wind: Vector, in_doubt: np.ndarray, reserve: Reserve) -> Vector:
    """The least and the most flow that the store takes by choice, and both again if its limits are at stake."""
    meter = Meter(plant, orders.price, wind, reserve)
    least = meter.trading_limits()[0]
    if in_doubt.any():  # unmeasured wind may be nothing to store or, if it cannot be spilt, enough to fill the line
        least = np.where(in_doubt, np.minimum(least, 0) * plant.curtailment, least)
        meter = Meter(plant, orders.price, np.where(in_doubt, 0.0, wind), reserve)
    possible = meter.flow_limits()
    return np.array([np.maximum(least, orders.least_flow), np.minimum(possible[1], orders.most_flow), *possible])


def upkeep(plant: Plant, level: float) -> float:
    """The flow that holds a level against self-discharge."""
    return float(plant.store.flows_along(np.array([level]), level)[0])


def require_operable(plant: Plant, rating: float) -> None:
    """Refuse a plant whose limits only foresight could be sure to keep."""
    if rating > plant.export_limit and not plant.curtailment:
        raise InputError("A farm larger than its export limit must be able to spill wind. Allow curtailment.")
    needed = upkeep(plant, plant.energy_min)
    if needed > min(plant.import_limit, plant.store.charge_limit):
        raise InputError(
            f"Self-discharge would take the level below energy_min in a calm. Allow imports of {needed:.2g} MW "
            "or more, or give the capacity above the floor as the capacity."
        )
