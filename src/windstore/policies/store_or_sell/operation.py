"""What the store-or-sell policies share: checking their input, and keeping the physics."""

import datetime
from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np
import pandas as pd

from windstore.arrays import Vector
from windstore.errors import InputError
from windstore.plant import Plant, Schedule, flow_limits, settle
from windstore.policies.saving import Saveable

Time = str | datetime.datetime | np.datetime64


class Observed(NamedTuple):
    """Consecutive periods: their starts in seconds since 1970 UTC, their prices and their wind."""

    seconds: np.ndarray
    price: Vector
    wind: Vector

    def cut(self, start: int, stop: int | None = None) -> "Observed":
        return Observed(*(column[start:stop] for column in self))


class Targets(NamedTuple):
    """For each period: charge while the level is below `fill_to`, discharge while it is above `drain_to`."""

    fill_to: Vector
    drain_to: Vector
    may_import: bool


class StoreOrSell(Saveable, ABC):
    """A rule that sees the level, this period's price and wind, and the past."""

    plant: Plant

    def decide(self, time: Time, price: float, wind: float, level: float) -> Schedule[float]:
        """The decision for the period that starts at `time`, from the `level` at its start.

        Returns `wind_used`, `charge`, `discharge` and `export` in MW, and the `level` after the period.
        """
        index = pd.DatetimeIndex([pd.Timestamp(time)])
        return Schedule(*self.run(pd.Series([price], index), pd.Series([wind], index), level).iloc[0].tolist())

    def run(self, price: pd.Series, wind: pd.Series, level: float = 0.0) -> pd.DataFrame:
        """The decisions for consecutive periods, just as `decide` would give them one by one."""
        observed = observe(self.plant, price, wind)
        if not 0 <= level <= self.plant.energy_capacity:
            raise InputError(f"The level is {level}, and must lie from 0 to {self.plant.energy_capacity:g} MWh.")
        levels = follow(self.plant, observed.wind, self.targets(observed), level)
        return pd.DataFrame(settle(self.plant, observed.price, observed.wind, levels, level)._asdict(), price.index)

    @abstractmethod
    def targets(self, observed: Observed) -> Targets:
        """Internal: the levels to head for in consecutive periods."""


def observe(plant: Plant, price: pd.Series, wind: pd.Series) -> Observed:
    """Check that two series suit a plant. Stamps with no time zone are taken as UTC."""
    index = getattr(price, "index", None)
    if not isinstance(index, pd.DatetimeIndex) or not len(index) or not index.equals(getattr(wind, "index", None)):
        raise InputError("price and wind must be pandas Series with the same time stamps.")
    seconds = index.to_numpy("datetime64[s]").astype(np.int64)
    for row in np.flatnonzero(np.abs(np.diff(seconds) - 3600 * plant.step_hours) > 0.5)[:1]:
        raise InputError(f"{index[row + 1]} does not follow {index[row]} by step_hours = {plant.step_hours:g}.")
    prices, winds = (pd.to_numeric(series, errors="coerce").to_numpy(dtype=float) for series in (price, wind))
    for row in np.flatnonzero(~np.isfinite(prices))[:1]:
        raise InputError(f"The price at {index[row]} is {price.iloc[row]}, which is not a finite number.")
    for row in np.flatnonzero(~((winds >= 0) & (winds <= plant.export_limit * (1 + 1e-9))))[:1]:
        raise InputError(f"The wind at {index[row]} is {wind.iloc[row]}, outside 0 to {plant.export_limit:g} MW.")
    return Observed(seconds, prices, winds.clip(0, plant.export_limit))


def follow(plant: Plant, wind: Vector, targets: Targets, level: float) -> Vector:
    """The levels that result from heading for the targets as fast as the plant allows."""
    _, most = flow_limits(plant, wind)
    # Stored energy never pushes wind out of the grid.
    least = -np.minimum(plant.store.discharge_limit, plant.export_limit - wind)
    most = most if targets.may_import else np.minimum(most, wind)
    return plant.store.head_for(targets.fill_to, targets.drain_to, least, most, level)
