"""Run the policy at some sizes, and sum up what it did."""

from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd
import rainflow

from windstore.markets.replay import Run
from windstore.plant.operation import upkeep
from windstore.plant.plant import Plant, usable_energy
from windstore.runtime.arrays import Vector
from windstore.runtime.execution import run_all
from windstore.studies.invest.markets import Earning
from windstore.studies.invest.seasons import by_year, days_by_year
from windstore.studies.invest.terms import Candidate

DEPTHS = np.linspace(0, 1, 6)
_MOST_KEPT_PERIODS = 500_000  # of all the runs together, which is about 100 MB


class Size(NamedTuple):
    power: float
    energy: float

    @classmethod
    def lasting(cls, power: float, hours: float) -> "Size":
        return cls(power, float(f"{power * hours:.12g}"))

    def built(self, plant: Plant) -> Plant:
        return replace(plant, power_rating=self.power, energy_capacity=self.energy)

    @property
    def hours(self) -> float:
        return round(self.energy / self.power, 9)


class Outcome(NamedTuple):
    """One size's revenue by year of the data and source, and its state of charge after each period."""

    candidate: Candidate
    by_year: pd.DataFrame
    state_of_charge: Vector
    fallback_days: list[str]
    operation: tuple[Run, pd.DataFrame] | None = None  # as it was run, if there was room to keep that

    def scaled(self, size: Size) -> "Outcome":
        one, factor = self.candidate, size.power / self.candidate.power_rating
        candidate = one.earning_times(factor)._replace(
            power_rating=size.power, energy_capacity=size.energy, delivered=factor * one.delivered
        )
        return self._replace(candidate=candidate, by_year=factor * self.by_year)


class Trials:
    """The sizes tried so far. A store alone earns in proportion to its power up to `free_power`, where its line
    begins to hinder it, so each duration is run only once there.
    """

    def __init__(self, earning: Earning) -> None:
        self.earning, plant = earning, earning.plant
        self.free_power = (
            0 if earning.case.has_farm or plant.energy_min else min(plant.export_limit, plant.import_limit)
        )
        self.least = Size(upkeep(plant, plant.energy_min), plant.energy_min)
        self.outcomes: dict[Size, Outcome] = {}
        self._runs: dict[Size, Outcome] = {}

    def add(self, sizes: Iterable[Size]) -> bool:
        """Whether any was new. Those too small to have a floor and to hold it are left out."""
        power, energy = self.least
        possible = (size for size in sizes if size.power > power and size.energy > energy and size not in self.outcomes)
        stand_ins = {size: self.stand_in(size) for size in possible}
        new = (size for size in stand_ins.values() if size not in self._runs)
        tasks = {f"{size.power!r} MW and {size.energy!r} MWh": size for size in new}
        has_room = (len(self._runs) + len(tasks)) * len(self.earning.times) <= _MOST_KEPT_PERIODS
        outcomes = run_all(partial(_run, self.earning, has_room), tasks, "Sizes")
        self._runs |= dict(zip(tasks.values(), outcomes, strict=True))
        self.outcomes |= {size: self._runs[stand_in].scaled(size) for size, stand_in in stand_ins.items()}
        return bool(stand_ins)

    def stand_in(self, size: Size) -> Size:
        """The size that is run for this one."""
        return Size.lasting(self.free_power, size.hours) if size.power <= self.free_power else size


def _run(earning: Earning, keeps_operation: bool, size: Size) -> Outcome:
    plant, weights = size.built(earning.plant), earning.weights
    run, added = earning.operate(plant)
    # A dot product's last digit would depend on how many threads this process has.
    revenue, delivered = (float(np.sum(weights * part)) for part in (added.sum(axis=1), run.delivered(plant)))
    cycles = delivered / plant.discharge_efficiency / usable_energy(plant)
    years, days = by_year(added, earning.times, plant.step_hours), days_by_year(earning.times, plant.step_hours)
    totals = years.sum(axis=1).to_numpy()
    swings = totals - np.average(totals, weights=days)
    candidate = Candidate(*size, revenue, cycles, delivered, tuple(swings.tolist()), tuple(days.tolist()))
    operation = (run._replace(offered=()), added) if keeps_operation else None
    return Outcome(candidate, years, run.schedule.level / size.energy, run.fallback_days, operation)


def cycles_by_depth(level: Vector, weights: Vector) -> Vector:
    """Rainflow counts of a level that is given as a share of the capacity. A cycle weighs as its first period."""
    cycles = np.array(list(rainflow.extract_cycles(level.round(9).tolist())), dtype=float).reshape(-1, 5)
    depth, _, count, first, _ = cycles[cycles[:, 0] > 1e-6].T
    return np.histogram(depth.clip(0, 1) - 1e-9, DEPTHS, weights=count * weights[first.astype(int)])[0].astype(float)
