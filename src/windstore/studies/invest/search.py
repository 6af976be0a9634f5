"""Run the policy at each size, and sum up what it did."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd
import rainflow

from windstore.arrays import Vector
from windstore.errors import InputError
from windstore.execution import run_all
from windstore.limits import require_few_points
from windstore.plant import HOURS_PER_YEAR
from windstore.studies.invest.markets import Earning
from windstore.studies.invest.project import Project
from windstore.studies.invest.terms import Candidate

_SHARES_OF_LINE, _HOURS = (0.1, 0.25, 0.5, 1), (1, 2, 3, 4, 6, 8)
_LEAST_DAYS = 60  # a calendar year with fewer scored days is joined to its neighbour
DEPTHS = np.linspace(0, 1, 6)

Size = tuple[float, float]


class Outcome(NamedTuple):
    """One size's revenue by year of the data and source, and its yearly cycles in each class of depth."""

    candidate: Candidate
    by_year: pd.DataFrame
    depths: Vector

    def scaled(self, size: Size) -> "Outcome":
        one, factor = self.candidate, size[0] / self.candidate.power_rating
        return Outcome(
            Candidate(*size, factor * one.revenue, one.cycles, factor * one.delivered),
            factor * self.by_year,
            self.depths,
        )


def sizes_of(project: Project, line: float) -> list[Size]:
    if project.hours is not None and project.capacity is not None:
        raise InputError("Give the sizes to try as --hours or as --capacity, but not both.")
    powers = _positive("--power-rating", project.power_rating, [share * line for share in _SHARES_OF_LINE])
    if project.capacity is None:
        sizes = [(power, power * hours) for power in powers for hours in _positive("--hours", project.hours, _HOURS)]
    else:
        sizes = [(power, energy) for power in powers for energy in _positive("--capacity", project.capacity, ())]
    require_few_points("The search", [power for power, _ in sizes])
    return sizes


def search(earning: Earning, sizes: list[Size]) -> list[Outcome]:
    """A store alone that its line does not hinder earns in proportion to its size, so each duration is run once."""
    plant, has_wind = earning.plant, "wind" in earning.given.frame and earning.given.frame.wind.any()
    room = 0 if has_wind else min(plant.export_limit, plant.import_limit)
    stand_ins = [
        (room, room * round(energy / power, 12)) if power <= room else (power, energy) for power, energy in sizes
    ]
    tasks = {f"{power!r} MW and {energy!r} MWh": (power, energy) for power, energy in stand_ins}
    outcomes = dict(zip(tasks.values(), run_all(partial(_run, earning), tasks, "Sizes"), strict=True))
    return [outcomes[stand_in].scaled(size) for size, stand_in in zip(sizes, stand_ins, strict=True)]


def year_labels(times: pd.DatetimeIndex, step_hours: float) -> np.ndarray:
    counts = times.year.value_counts()
    long_enough = counts.index[counts * step_hours >= 24 * _LEAST_DAYS]
    kept = long_enough if len(long_enough) else counts.index[:1]
    return np.asarray(np.clip(times.year, kept.min(), kept.max()))


def _positive(option: str, given: float | Sequence[float] | None, usual: Sequence[float]) -> list[float]:
    values = np.array(usual if given is None else given, dtype=float, ndmin=1)
    if not len(values) or not ((values > 0) & np.isfinite(values)).all():
        raise InputError(f"{option} must list finite numbers above 0. Building nothing is always tried.")
    return np.unique(values).tolist()


def _run(earning: Earning, size: Size) -> Outcome:
    plant = replace(earning.plant, power_rating=size[0], energy_capacity=size[1])
    added, level, delivered = earning.operate(plant)
    years = len(level) * plant.step_hours / HOURS_PER_YEAR
    cycles = delivered.sum() / plant.discharge_efficiency / plant.energy_capacity
    yearly = (float(total) / years for total in (added.sum().sum(), cycles, delivered.sum()))
    by_year = added.groupby(year_labels(earning.times, plant.step_hours)).mean() * HOURS_PER_YEAR / plant.step_hours
    return Outcome(Candidate(*size, *yearly), by_year, cycles_by_depth(level / plant.energy_capacity) / years)


def cycles_by_depth(level: Vector) -> Vector:
    """Rainflow counts of a level that is given as a share of the capacity."""
    counted = np.array(rainflow.count_cycles(level.round(9).tolist()), dtype=float).reshape(-1, 2)
    counted = counted[counted[:, 0] > 1e-6]
    return np.histogram(counted[:, 0].clip(0, 1) - 1e-9, DEPTHS, weights=counted[:, 1])[0].astype(float)
