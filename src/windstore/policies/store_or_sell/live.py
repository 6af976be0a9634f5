"""What the store-or-sell policies share when they run a real plant: checked readings in, decisions out."""

import datetime
from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np
import pandas as pd

from windstore.errors import InputError
from windstore.plant.meter import Meter
from windstore.plant.operation import Orders, State, follow, require_operable
from windstore.plant.plant import Plant, Schedule
from windstore.policies.budget import CycleBudget
from windstore.policies.metering import NOISE, far_out, level_notes, logged, unit_notes, wind_notes
from windstore.policies.saving import Saveable
from windstore.runtime.arrays import Vector

Time = str | datetime.datetime | np.datetime64
_LARGEST_FARM = 10  # times its line. More wind than that is in the wrong unit.


class Observed(NamedTuple):
    """Consecutive periods: their starts in seconds since 1970 UTC, their prices and their wind."""

    seconds: np.ndarray
    price: Vector
    wind: Vector

    def cut(self, start: int, stop: int | None = None) -> "Observed":
        return Observed(*(column[start:stop] for column in self))


class Decision(Schedule[float]):
    """One period's schedule. `notes` say which readings were out of range."""

    notes: tuple[str, ...] = ()


class StoreOrSell(Saveable, ABC):
    """A rule that sees the level, this period's price and wind, and the past."""

    plant: Plant
    wind_limit: float | None
    budget: CycleBudget | None

    def decide(self, time: Time, price: float, wind: float, level: float) -> Decision:
        """The decision for the period that starts at `time`, from the `level` at its start.

        Returns `wind_used`, `charge`, `discharge` and `export` in MW, and the `level` after the period.
        A level or a wind up to 5% out of range is taken for meter noise, and named in the decision's `notes`.
        """
        index = pd.DatetimeIndex([pd.Timestamp(time)])
        table = self.run(pd.Series([price], index), pd.Series([wind], index), level)
        decision = Decision(*table.iloc[0].tolist())
        decision.notes = table.attrs["notes"]
        return decision

    def run(self, price: pd.Series, wind: pd.Series, level: float = 0.0) -> pd.DataFrame:
        """The decisions for consecutive periods, just as `decide` would give them one by one."""
        observed = observe(self.plant, price, wind, self.wind_limit)
        notes = level_notes(level, self.plant.store) + wind_notes(_numbers(wind), observed.wind)
        notes += unit_notes(wind, self.wind_limit or self.plant.export_limit, self.plant.step_hours)
        state, in_doubt = State(level, self.budget.allowance if self.budget else 0.0), np.zeros(len(price), dtype=bool)
        levels, state = follow(self.plant, self.targets(observed), observed.wind, in_doubt, state)
        if self.budget:
            self.budget.allowance = max(0.0, state.allowance)
        schedule = Meter(self.plant, observed.price, observed.wind).schedule_along(levels, level)
        table = pd.DataFrame(schedule._asdict(), price.index)
        table.attrs["notes"] = logged(notes + self.cautions(observed))
        return table

    @abstractmethod
    def targets(self, observed: Observed) -> Orders:
        """Internal: the levels to head for in consecutive periods."""

    def cautions(self, observed: Observed) -> list[str]:
        """Internal: what the policy lacked in those periods."""
        return []


def observe(plant: Plant, price: pd.Series, wind: pd.Series, wind_limit: float | None = None) -> Observed:
    """Check that two series suit a plant. Stamps with no time zone are taken as UTC."""
    index = getattr(price, "index", None)
    if not isinstance(index, pd.DatetimeIndex) or not len(index) or not index.equals(getattr(wind, "index", None)):
        raise InputError("price and wind must be pandas Series with the same time stamps.")
    seconds = index.to_numpy("datetime64[s]").astype(np.int64)
    for row in np.flatnonzero(np.abs(np.diff(seconds) - 3600 * plant.step_hours) > 0.5)[:1]:
        raise InputError(f"{index[row + 1]} does not follow {index[row]} by step_hours = {plant.step_hours:g}.")
    prices, winds, most = _numbers(price), _numbers(wind), wind_limit or plant.export_limit
    for row in np.flatnonzero(~np.isfinite(prices))[:1]:
        raise InputError(f"The price at {index[row]} is {price.iloc[row]}, which is not a finite number.")
    for row in np.flatnonzero(far_out(winds, most))[:1]:
        raise InputError(f"The wind at {index[row]} is {wind.iloc[row]}, outside 0 to {most:g} MW.")
    return Observed(seconds, prices, winds.clip(0, most))


def wind_limit_for(plant: Plant, wind: pd.Series, rating: float | None) -> float | None:
    """The most wind that a policy accepts, if that is not the export limit.

    With no rating, a history well above the line is that of a larger farm, which may yet pass its peak.
    """
    line = plant.export_limit
    if rating is None:
        peak = _numbers(wind).max(initial=0) if isinstance(wind, pd.Series) else 0
        is_larger_farm = plant.curtailment and (1 + NOISE) * line < peak <= _LARGEST_FARM * line
        rating = 2 * float(peak) if is_larger_farm else line
    require_operable(plant, rating)
    if isinstance(wind, pd.Series):
        logged(unit_notes(wind, rating, plant.step_hours))
    return None if rating == line else float(rating)


def _numbers(series: pd.Series) -> Vector:
    return pd.to_numeric(series, errors="coerce").to_numpy(dtype=float)
