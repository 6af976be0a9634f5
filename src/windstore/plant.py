"""A wind farm with a store, and the physics that every schedule of it obeys."""

import math
from dataclasses import dataclass, fields
from typing import Any, NamedTuple

import numpy as np

from windstore.arrays import Vector
from windstore.errors import InputError


class Schedule(NamedTuple):
    """Powers in MW for each period, and the level after it in MWh. Arrays, or numbers for one period."""

    wind_used: Any
    charge: Any
    discharge: Any
    level: Any
    export: Any


@dataclass(frozen=True)
class Plant:
    """A farm, its grid connection and its store. Names, units and defaults are the `prescient` model's."""

    export_limit: float
    step_hours: float
    energy_capacity: float = math.inf
    power_rating: float | None = None
    charge_efficiency: float = 1.0
    discharge_efficiency: float = 1.0
    import_limit: float = 0.0
    curtailment: bool = True
    degradation_cost: float = 0.0
    self_discharge: float = 0.0

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            if value is None and name == "power_rating":
                continue
            if not isinstance(value, int | float | np.number) or not value >= 0:
                raise InputError(f"{name} = {value}, and must be a number, 0 or more.")
            if value == math.inf and name != "energy_capacity":
                raise InputError(f"{name} = inf is not a finite number.")
            if name.endswith("efficiency") and not 0 < value <= 1:
                raise InputError(f"{name} = {value:g}, and must be a fraction above 0, up to 1.")
        if self.step_hours == 0 or self.self_discharge >= 1:
            raise InputError("step_hours must be above 0, and self_discharge below 1.")

    @classmethod
    def _from_parameters(cls, parameters: Any) -> "Plant":
        return cls(**{field.name: parameters.component(field.name).value for field in fields(cls)})

    @property
    def _power(self) -> float:
        return self.export_limit if self.power_rating is None else self.power_rating

    @property
    def _retention(self) -> float:
        return (1 - self.self_discharge) ** self.step_hours


def must_use(plant: Plant, wind: Vector) -> Vector:
    return np.zeros_like(wind) if plant.curtailment else wind


def flow_limits(plant: Plant, wind: Vector) -> tuple[Vector, Vector]:
    """The least and greatest flow into the store (charge − discharge) that the powers allow."""
    least = np.maximum(-plant._power, must_use(plant, wind) - plant.export_limit)
    return least, np.minimum(plant._power, wind + plant.import_limit)


def level_change(store: Any, flow: Any) -> Any:
    """What a period's flow adds to the level. `store` is anything with a step and two efficiencies."""
    return store.step_hours * np.where(flow > 0, flow * store.charge_efficiency, flow / store.discharge_efficiency)


def flow_for(store: Any, change: Vector) -> Vector:
    """The inverse of `level_change`."""
    rate = change / store.step_hours
    return np.where(rate > 0, rate / store.charge_efficiency, rate * store.discharge_efficiency)


def settle(plant: Plant, price: Vector, wind: Vector, level: Vector, initial_energy: float) -> Schedule:
    """The best schedule that follows given levels: sell all that is left, or at a negative price spill it."""
    flow = flow_for(plant, level - plant._retention * np.r_[initial_energy, level[:-1]])
    flow = np.clip(np.where(np.abs(flow) < 1e-12 * plant._power, 0, flow), *flow_limits(plant, wind))
    least_wind = np.maximum(must_use(plant, wind), flow - plant.import_limit)
    wind_used = np.clip(np.where(price < 0, least_wind, plant.export_limit + flow), must_use(plant, wind), wind)
    return Schedule(wind_used, np.maximum(flow, 0) + 0.0, np.maximum(-flow, 0) + 0.0, level, wind_used - flow)


def revenue(plant: Plant, price: Vector, schedule: Schedule) -> float:
    return float(plant.step_hours * (price @ schedule.export - plant.degradation_cost * schedule.discharge.sum()))
