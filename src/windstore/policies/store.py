"""A store that takes or gives what it is asked to, as far as it can."""

from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from windstore.errors import InputError
from windstore.plant import level_change


@dataclass(frozen=True)
class Store:
    """The limits of a store. The names are the `offering` model's."""

    step_hours: float
    energy_min: float
    energy_max: float
    initial_energy: float
    charge_limit: float
    discharge_limit: float
    charge_efficiency: float
    discharge_efficiency: float

    def __post_init__(self) -> None:
        positive = min(self.step_hours, self.charge_efficiency, self.discharge_efficiency) > 0
        if not positive or not self.energy_min <= self.initial_energy <= self.energy_max:
            raise InputError("The store needs a step and efficiencies above 0, and a starting level within its limits.")

    @classmethod
    def from_parameters(cls, parameters: Any) -> "Store":
        return cls(**{item.name: parameters.component(item.name).value for item in fields(cls)})

    def saturate(self, flow: Any, level: Any) -> tuple[Any, Any]:
        """The nearest possible flow into the store, and the level after it."""
        most = np.minimum(self.charge_limit, (self.energy_max - level) / (self.step_hours * self.charge_efficiency))
        least = -np.minimum(
            self.discharge_limit, (level - self.energy_min) * self.discharge_efficiency / self.step_hours
        )
        flow = np.clip(flow, least, most)
        return flow, np.clip(level + self.level_change(flow), self.energy_min, self.energy_max)

    def level_change(self, flow: Any) -> Any:
        return level_change(self, flow)
