"""A wind farm with a store, behind one meter."""

import math
from dataclasses import asdict, dataclass, field, fields, replace
from functools import lru_cache
from typing import TYPE_CHECKING, Generic, NamedTuple

import numpy as np

from windstore.errors import InputError
from windstore.plant.store import Store
from windstore.runtime.arrays import Amount, Vector

if TYPE_CHECKING:
    import pyomo.environ as pyo

HOURS_PER_YEAR = 8760
_CONTRACT = ("strike_price", "credit_lapses_below")  # the models take these as a series of `credit`
_OF_EITHER_SIGN = ("import_fee", "export_fee", *_CONTRACT)


class Schedule(NamedTuple, Generic[Amount]):
    """Powers in MW for each period, and the level after it in MWh. Arrays, or numbers for one period."""

    wind_used: Amount
    charge: Amount
    discharge: Amount
    level: Amount
    export: Amount


@dataclass(frozen=True)
class Plant:
    """A farm, its grid connection and its store. Names, units and defaults are the `prescient` model's.

    A `strike_price` pays the farm that price less the day-ahead one, on each MWh. Neither that nor the
    `production_credit` is paid or owed where the day-ahead price is below `credit_lapses_below`.
    """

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
    energy_min: float = field(default=0.0, metadata={"optional": True})
    production_credit: float = field(default=0.0, metadata={"optional": True})
    cycles_per_year: float = field(default=math.inf, metadata={"optional": True})
    import_fee: float = field(default=0.0, metadata={"optional": True})
    export_fee: float = field(default=0.0, metadata={"optional": True})
    strike_price: float | None = field(default=None, metadata={"optional": True})
    credit_lapses_below: float | None = field(default=None, metadata={"optional": True})

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            if value is None and name in ("power_rating", *_CONTRACT):
                continue
            if name in _OF_EITHER_SIGN:
                if not isinstance(value, int | float | np.number) or not math.isfinite(value):
                    raise InputError(f"{name} = {value}, and must be a finite number.")
                continue
            if not isinstance(value, int | float | np.number) or not value >= 0:
                raise InputError(f"{name} = {value}, and must be a number, 0 or more.")
            if value == math.inf and name not in ("energy_capacity", "cycles_per_year"):
                raise InputError(f"{name} = inf is not a finite number.")
            if name.endswith("efficiency") and not 0 < value <= 1:
                raise InputError(f"{name} = {value:g}, and must be a fraction above 0, up to 1.")
        if self.step_hours == 0 or self.self_discharge >= 1:
            raise InputError("step_hours must be above 0, and self_discharge below 1.")
        if self.import_fee + self.export_fee < 0:
            raise InputError(
                "import_fee and export_fee add up to less than 0, which would pay for trading in a circle."
            )
        if self.energy_min > self.energy_capacity:
            raise InputError(f"energy_min = {self.energy_min:g} is above the capacity of {self.energy_capacity:g} MWh.")

    @property
    def store(self) -> Store:
        """Internal: the plant's store, which starts at its floor."""
        power = self.export_limit if self.power_rating is None else self.power_rating
        losses = self.charge_efficiency, self.discharge_efficiency, self.self_discharge
        return _store(self.step_hours, self.energy_min, self.energy_capacity, self.energy_min, power, power, *losses)


_store = lru_cache(maxsize=256, typed=True)(Store)  # a replay asks for the same one many times a day


def usable_energy(plant: Plant) -> float:
    return plant.energy_capacity - plant.energy_min


def has_contract(plant: Plant) -> bool:
    return plant.strike_price is not None or plant.credit_lapses_below is not None


def contract_credit(plant: Plant, day_ahead: Vector | float) -> Vector | float:
    """What the contract adds to the `production_credit`, for each MWh generated."""
    credit = 0.0 if plant.strike_price is None else plant.strike_price - day_ahead
    if plant.credit_lapses_below is None:
        return credit
    return np.where(day_ahead < plant.credit_lapses_below, -plant.production_credit, credit)


def model_data(plant: Plant) -> dict[str, object]:
    """The plant as the models take it."""
    return {name: setting for name, setting in asdict(plant).items() if name not in _CONTRACT}


def without_store(plant: Plant) -> Plant:
    return replace(plant, energy_capacity=0.0, energy_min=0.0)


def with_extra_wear(plant: Plant, cost: float) -> Plant:
    """The plant with a price on each MWh discharged in place of its cycle budget."""
    return replace(plant, degradation_cost=plant.degradation_cost + cost, cycles_per_year=math.inf)


def discharge_budget(plant: Plant, periods: int) -> float:
    """The MWh that the store may deliver in so many periods."""
    if plant.cycles_per_year in (0, math.inf):
        return plant.cycles_per_year
    cycles = plant.cycles_per_year * periods * plant.step_hours / HOURS_PER_YEAR
    return cycles * usable_energy(plant) * plant.discharge_efficiency


def accrual(plant: Plant) -> float:
    """The MWh that each period adds to what the store may withdraw."""
    return discharge_budget(plant, 1) / plant.discharge_efficiency


def half_full(plant: Plant) -> float:
    return (plant.energy_min + plant.energy_capacity) / 2


def plant_from(parameters: "pyo.Block") -> Plant:
    """The plant that `prescient`'s data describe."""
    names = (item.name for item in fields(Plant) if item.name not in _CONTRACT)
    return Plant(**{name: parameters.component(name).value for name in names})
