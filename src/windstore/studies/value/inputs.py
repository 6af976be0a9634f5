"""The prices and wind, the plants to compare, and the days to learn from."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from windstore.data.bundled import DANISH_NOTE, danish_year
from windstore.errors import InputError, require_rating
from windstore.limits import require_few_points
from windstore.plant import Plant
from windstore.policies.store_or_sell.operation import Observed, observe
from windstore.series import Aligned, Alignment, SeriesInput, read_aligned

_DEFAULT_HOURS = (0, 1, 2, 4, 10)
_EXAMPLE_RATING = 100.0


@dataclass(frozen=True)
class Record:
    """The plant's history. The policies only learn from the periods before `start`, and are scored on the rest."""

    given: Aligned
    series: Observed
    train_days: float
    start: int

    @classmethod
    def of(cls, given: Aligned, plant: Plant, train_days: float | None) -> "Record":
        series = observe(plant, given.frame.price, given.frame.wind)
        return cls(given, series, *_split(len(series.price), given.step_hours, train_days))

    @property
    def training(self) -> pd.DataFrame:
        """With no training days, the policies are fitted on everything."""
        return self.given.frame.iloc[: self.start or None]

    @property
    def scored(self) -> Observed:
        return self.series.cut(self.start)

    @property
    def notes(self) -> list[str]:
        flattery = "The policies were fitted on the scored period, as in the paper, which flatters them."
        return self.given.notes + ([] if self.start else [flattery])


def checked_rating(rating: float | None, example: bool) -> float:
    return require_rating(_EXAMPLE_RATING if example and rating is None else rating)


def plants_by_capacity(base: Plant, capacity: float | Sequence[float] | None) -> list[Plant]:
    require_few_points("--capacity", capacity)
    usual = base.export_limit * np.array(_DEFAULT_HOURS, float)
    capacities = usual if capacity is None else np.array(capacity, float, ndmin=1)
    if not len(capacities):
        raise InputError("Give at least one --capacity.")
    return [replace(base, energy_capacity=size) for size in dict.fromkeys(capacities.tolist())]


def read_history(
    prices: SeriesInput | None, wind: SeriesInput | None, rating: float, example: bool, alignment: Alignment | None
) -> Aligned:
    if example != (prices is None) or example != (wind is None):
        raise InputError("Give both --prices and --wind, or else --example for the bundled Danish year.")
    if prices is not None and wind is not None:
        return read_aligned({"price": prices, "wind": wind}, alignment, rating)
    year = danish_year()
    given = read_aligned({"price": year.da, "wind": (rating * year.wind_pu).rename("wind")}, alignment, rating)
    return replace(given, notes=[*given.notes, DANISH_NOTE], described={"data": "the bundled Danish year, 2021"})


def _split(periods: int, step: float, train_days: float | None) -> tuple[float, int]:
    """The days of training, by default a quarter of the series in whole days, and the first scored period."""
    days = periods * step / 24
    if train_days is None:
        train_days = int(days / 4 + 1e-9)
    if not 0 <= train_days < days or (start := round(train_days * 24 / step)) >= periods:
        raise InputError(f"--train-days is {train_days:g}, and must be from 0 to below the {days:g} days given.")
    return (int(train_days) if train_days == int(train_days) else train_days), start
