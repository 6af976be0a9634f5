"""Reserve products, and what their awards ask of a plant."""

import datetime
import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from windstore.plant.store import Store
from windstore.runtime.arrays import Vector


@dataclass(frozen=True)
class Product:
    """The fields are `trading`'s parameters. `revised` is a date, and the duration from that day on.

    It is sold from its `first_day` to its `last_day`.
    """

    name: str
    is_upward: bool
    duration_hours: float
    deployed_share: float = 0.0
    is_symmetric: bool = False
    block_hours: float = 0.0
    revised: tuple[datetime.date, float] | None = None
    is_own_trade: bool = False
    block_start: float = 0.0
    first_day: datetime.date = datetime.date.min
    last_day: datetime.date = datetime.date.max

    @property
    def hours_past_midnight(self) -> float:
        """How far a day's last block reaches into the next."""
        return self.block_start % self.block_hours if self.block_hours else 0.0

    def duration_on(self, day: datetime.date) -> float:
        """NaN on a day for which it is not sold."""
        if not self.first_day <= day <= self.last_day:
            return math.nan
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
        shares, promised = _shares(tuple(products)), awards * np.fmax(durations, 0)  # NaN is for one that is not sold
        return cls(*shares @ awards.T, *shares[:2] @ promised.T)

    @classmethod
    def none(cls, *shape: int) -> "Reserve":
        return cls(*np.zeros((len(cls._fields), *shape)))

    def at(self, periods: slice | np.ndarray) -> "Reserve":
        return Reserve(*[values[periods] for values in self])

    def drift(self, store: Store) -> Vector:
        """What the calls add to the level."""
        return store.step_hours * (store.charge_efficiency * self.taken - self.given / store.discharge_efficiency)


@lru_cache
def _shares(products: tuple[Product, ...]) -> Vector:
    """Of each product's award, what is held up and down, and what is called up and down."""
    up = np.array([product.is_upward or product.is_symmetric for product in products], dtype=float)
    down = np.array([not product.is_upward or product.is_symmetric for product in products], dtype=float)
    called = np.array([product.deployed_share for product in products], dtype=float)
    return np.array([up, down, called * up, called * down])


NO_RESERVE = Reserve.none()
