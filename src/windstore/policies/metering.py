"""Meter readings that are a little out of range. A live policy steers back and says so, and does not stop."""

import logging
from collections.abc import Sequence

import numpy as np
import pandas as pd

from windstore.errors import InputError
from windstore.plant.store import Store
from windstore.runtime.arrays import Vector
from windstore.series import units

NOISE = 0.05  # the share of a range by which a reading may miss it
_ROUNDING = 1e-9


def level_notes(level: float, store: Store) -> list[str]:
    """What to say of a measured level. One that is far out is an error."""
    low, high = store.energy_min, store.energy_max
    size = high if np.isfinite(high) else store.charge_limit
    if not isinstance(level, int | float | np.number) or not low - NOISE * size <= level <= high + NOISE * size:
        raise InputError(f"The level is {level}, and must lie from {low:g} to {high:g} MWh.")
    if low - _ROUNDING * size <= level <= high + _ROUNDING * size:
        return []
    return [f"The level of {level:g} MWh is outside {low:g} to {high:g} MWh, so the decision steers back."]


def far_out(wind: Vector, rating: float) -> np.ndarray:
    return ~((wind >= -NOISE * rating) & (wind <= (1 + NOISE) * rating))


def wind_notes(wind: Vector, used: Vector) -> list[str]:
    moved = np.flatnonzero(np.abs(wind - used) > _ROUNDING * np.abs(wind))
    if not len(moved):
        return []
    others = f", and {len(moved) - 1:,} more readings likewise" if len(moved) > 1 else ""
    return [f"A wind of {wind[moved[0]]:g} MW is out of range and was taken as {used[moved[0]]:g} MW{others}."]


def unit_notes(wind: pd.Series, rating: float, step_hours: float) -> list[str]:
    """A policy converts nothing, since a series that has been scaled keeps its old name."""
    unit = units.find_unit(str(wind.name or ""))
    could_be_shares = unit == "pu" or (not unit and len(wind) * step_hours >= 24)
    if not could_be_shares or not units.looks_per_unit(pd.to_numeric(wind, errors="coerce").to_numpy(float), rating):
        return []
    return [
        f"The wind looks per unit: it never passes 1 beside a rating of {rating:g} MW. A policy takes it as MW, so "
        "multiply it by the rating, or else name the series MW."
    ]


def logged(notes: Sequence[str]) -> tuple[str, ...]:
    for note in notes:
        logging.getLogger("windstore").warning(note)
    return tuple(notes)
