"""A wind farm with a store, behind one meter."""

import math
from dataclasses import dataclass, fields
from typing import TYPE_CHECKING, Generic, NamedTuple

import numpy as np

from windstore.arrays import Amount, Vector
from windstore.errors import InputError
from windstore.store import Store

if TYPE_CHECKING:
    import pyomo.environ as pyo


class Schedule(NamedTuple, Generic[Amount]):
    """Powers in MW for each period, and the level after it in MWh. Arrays, or numbers for one period."""

    wind_used: Amount
    charge: Amount
    discharge: Amount
    level: Amount
    export: Amount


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

    @property
    def store(self) -> Store:
        """Internal: the plant's store, which starts empty."""
        power = self.export_limit if self.power_rating is None else self.power_rating
        losses = self.charge_efficiency, self.discharge_efficiency, self.self_discharge
        return Store(self.step_hours, 0.0, self.energy_capacity, 0.0, power, power, *losses)


def must_use(plant: Plant, wind: Vector) -> Vector:
    return np.zeros_like(wind) if plant.curtailment else wind


def flow_limits(plant: Plant, wind: Vector) -> tuple[Vector, Vector]:
    """The least and greatest flow into the store (charge − discharge) that the powers allow."""
    least = np.maximum(-plant.store.discharge_limit, must_use(plant, wind) - plant.export_limit)
    return least, np.minimum(plant.store.charge_limit, wind + plant.import_limit)


def settle(plant: Plant, price: Vector, wind: Vector, level: Vector, initial_energy: float) -> Schedule[Vector]:
    """The best schedule that follows given levels: sell all that is left, or at a negative price spill it."""
    flow = plant.store.flows_along(level, initial_energy)
    flow = np.clip(np.where(np.abs(flow) < 1e-12 * plant.store.charge_limit, 0, flow), *flow_limits(plant, wind))
    least_wind = np.maximum(must_use(plant, wind), flow - plant.import_limit)
    wind_used = np.clip(np.where(price < 0, least_wind, plant.export_limit + flow), must_use(plant, wind), wind)
    return Schedule(wind_used, np.maximum(flow, 0) + 0.0, np.maximum(-flow, 0) + 0.0, level, wind_used - flow)


def revenue(plant: Plant, price: Vector, schedule: Schedule[Vector]) -> float:
    return float(plant.step_hours * (price @ schedule.export - plant.degradation_cost * schedule.discharge.sum()))


def plant_from(parameters: "pyo.Block") -> Plant:
    """The plant that `prescient`'s data describe."""
    return Plant(**{item.name: parameters.component(item.name).value for item in fields(Plant)})
