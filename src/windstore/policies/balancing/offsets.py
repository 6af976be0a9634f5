"""Scheduling policies for `balancing`: the offset to add to the next slot's generation."""

from dataclasses import dataclass, field
from typing import ClassVar

import numpy as np

from windstore.errors import InputError
from windstore.plant.store import Store
from windstore.policies.saving import Saveable, require_shape
from windstore.runtime.arrays import Vector


@dataclass(frozen=True, eq=False)
class OffsetPolicy(Saveable):
    """A `table` of offsets: by the level forecast for the next slot, or by level and offset already committed.

    Its unit of power is `unit` MW, or the data's own if that is None.
    """

    kind: ClassVar[str] = "offsets"

    store: Store
    levels: Vector = field(repr=False)
    offsets: Vector = field(repr=False)
    table: Vector = field(repr=False)
    unit: float | None = None

    def __post_init__(self) -> None:
        require_shape("table", self.table, *(len(self.levels), len(self.offsets))[: self.table.ndim])

    def decide(self, level: float, committed_offset: float = 0.0) -> float:
        """The next slot's offset, from the level at the start of this slot and the offset that this slot has."""
        if not 0 <= level <= self.store.energy_max or not np.isfinite(committed_offset):
            raise InputError(f"The level must be from 0 to {self.store.energy_max:g}, and the offset a finite number.")
        return float(self.decide_all(level, committed_offset))

    def set_point(
        self, level: float, committed_offset: float, *, demand: float, wind_forecast: float, fixed_output: float = 0.0
    ) -> float:
        """What the balance generators should give in the next slot: the paper's (3) and (33)."""
        return demand - wind_forecast + self.decide(level, committed_offset) - fixed_output

    def decide_all(self, level: Vector | float, committed: Vector | float, _last_error: Vector | float = 0.0) -> Vector:
        """Internal: `decide` for many levels at once, unchecked."""
        if self.table.ndim == 2:
            return self.table[nearest(self.levels, level), nearest(self.offsets, committed)]
        forecast = self.store.saturate(committed, level)[1]
        return self.table[nearest(self.levels, forecast, coming_from=level)]


def nearest(grid: Vector, values: Vector | float, coming_from: Vector | float | None = None) -> np.ndarray:
    """The number of the nearest point. In a tie, the one farther from where the value came from."""
    nudge = 0 if coming_from is None else 1e-9 * (values - coming_from)
    return np.asarray(np.searchsorted((grid[1:] + grid[:-1]) / 2, values + nudge))
