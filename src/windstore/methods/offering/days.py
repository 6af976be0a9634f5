"""Scenarios of a day, as arrays."""

from typing import Any, NamedTuple

import numpy as np
import pyomo.environ as pyo

from windstore.data.components import as_array
from windstore.runtime.arrays import Vector
from windstore.scenario_tools import scenarios_like


class Days(NamedTuple):
    """Each series is scenarios × periods. Under one price, the up and down prices are the balancing price."""

    day_ahead_price: Vector
    balancing_price: Vector
    wind: Vector
    up_price: Vector
    down_price: Vector
    probability: Vector

    @classmethod
    def from_parameters(cls, parameters: pyo.Block) -> "Days":
        day_ahead, balancing, wind, probability = (
            as_array(parameters.component(name)) for name in (*cls._fields[:3], "probability")
        )
        keys = [(s, t) for s in parameters.SCENARIOS for t in parameters.PERIODS]
        up, down = (
            np.array([prices[key] for key in keys], dtype=float).reshape(wind.shape)
            for prices in (parameters.up, parameters.down)
        )
        return cls(day_ahead, balancing, wind, up, down, probability)

    @classmethod
    def equally_likely(cls, day_ahead: Vector, balancing: Vector, wind: Vector, *up_and_down: Vector) -> "Days":
        up, down = up_and_down or (balancing, balancing)
        return cls(day_ahead, balancing, wind, up, down, np.full(len(wind), 1 / len(wind)))

    @property
    def has_one_price(self) -> bool:
        return all(np.array_equal(price, self.balancing_price) for price in (self.up_price, self.down_price))

    def as_data(self) -> dict[str, Any]:
        """The scenarios as data for the model."""
        data: dict[str, Any] = self._asdict() | {"SCENARIOS": [f"s{number + 1}" for number in range(len(self.wind))]}
        return data | dict.fromkeys(["up_price", "down_price"] if self.has_one_price else [])

    def draw_like(self, count: int, seed: int) -> "Days":
        series = np.stack(self[: 3 if self.has_one_price else 5], axis=-1)
        drawn = list(np.moveaxis(scenarios_like(series, count, probability=self.probability, seed=seed), -1, 0))
        if not self.has_one_price:
            drawn[3:] = np.maximum(*drawn[3:]), np.minimum(*drawn[3:])
        return Days.equally_likely(*drawn)
