"""Reserve products, and what their awards ask of a plant."""

import datetime
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from windstore.plant.store import Store
from windstore.runtime.arrays import Vector


@dataclass(frozen=True)
class Product:
    """The fields are `trading`'s parameters. `revised` is a date, and the duration from that day on."""

    name: str
    is_upward: bool
    duration_hours: float
    deployed_share: float = 0.0
    is_symmetric: bool = False
    block_hours: float = 0.0
    revised: tuple[datetime.date, float] | None = None
    is_own_trade: bool = False

    def duration_on(self, day: datetime.date) -> float:
        return self.revised[1] if self.revised and day >= self.revised[0] else self.duration_hours


class Reserve(NamedTuple):
    """For each period: the MW held and called in each direction, and the MWh behind them."""

    up: Vector
    down: Vector
    given: Vector
    taken: Vector
    energy_up: Vector
    energy_down: Vector

    @classmethod
    def of(cls, products: Sequence[Product], awards: Vector, durations: Vector) -> "Reserve":
        up = np.array([product.is_upward or product.is_symmetric for product in products], dtype=float)
        down = np.array([not product.is_upward or product.is_symmetric for product in products], dtype=float)
        called, promised = awards * [product.deployed_share for product in products], awards * durations
        return cls(awards @ up, awards @ down, called @ up, called @ down, promised @ up, promised @ down)

    @classmethod
    def none(cls, *shape: int) -> "Reserve":
        return cls(*np.zeros((len(cls._fields), *shape)))

    def at(self, periods: slice | np.ndarray) -> "Reserve":
        return Reserve(*(values[periods] for values in self))

    def drift(self, store: Store) -> Vector:
        """What the calls add to the level."""
        return store.level_change(self.taken) + store.level_change(-self.given)


NO_RESERVE = Reserve.none()
