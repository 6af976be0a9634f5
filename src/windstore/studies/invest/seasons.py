"""Weights that make a year out of a history, so that each season counts once."""

import numpy as np
import pandas as pd

from windstore.plant.plant import HOURS_PER_YEAR
from windstore.runtime.arrays import Vector

_LEAST_DAYS = 60  # a calendar year with fewer scored days is joined to its neighbour


def yearly_weights(times: pd.DatetimeIndex, step_hours: float) -> Vector:
    """How often each of some consecutive periods comes in a year.

    A period shares its weight with those at the same time of other years. Less than a year is scaled up evenly.
    """
    in_year = ((31 * times.month + times.day) * 24 + times.hour).to_numpy() * 60 + times.minute.to_numpy()
    years_touched = times[-1].year - times[0].year + 1
    repeats = years_touched - (in_year < in_year[0]) - (in_year > in_year[-1]).astype(int)
    shares = 1 / repeats.clip(1)  # an hour that comes twice in autumn can seem to lie outside the history
    return np.asarray(shares * HOURS_PER_YEAR / (step_hours * shares.sum()))


def year_labels(times: pd.DatetimeIndex, step_hours: float) -> np.ndarray:
    counts = times.year.value_counts()
    long_enough = counts.index[counts * step_hours >= 24 * _LEAST_DAYS]
    kept = long_enough if len(long_enough) else counts.index[:1]
    return np.asarray(np.clip(times.year, kept.min(), kept.max()))


def days_by_year(times: pd.DatetimeIndex, step_hours: float) -> Vector:
    return np.asarray(np.unique(year_labels(times, step_hours), return_counts=True)[1] * step_hours / 24)


def by_year(amounts: pd.DataFrame, times: pd.DatetimeIndex, step_hours: float) -> pd.DataFrame:
    """The periods' amounts in each year of the data, made into a whole year."""
    labels = year_labels(times, step_hours)
    weights = np.concatenate([yearly_weights(times[labels == year], step_hours) for year in np.unique(labels)])
    return amounts.mul(weights, axis=0).groupby(labels).sum()
