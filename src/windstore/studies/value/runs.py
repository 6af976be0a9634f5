"""Fit the policies, and run them and the bound at each capacity."""

import math
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from windstore.errors import InputError
from windstore.methods.prescient.bound import best_levels
from windstore.plant.plant import Plant, Schedule, earnings, settle, without_store
from windstore.policies.saving import policy_json
from windstore.policies.store_or_sell import lookahead
from windstore.policies.store_or_sell.adaptive import plan
from windstore.policies.store_or_sell.budget import fit_budget
from windstore.policies.store_or_sell.market_chain import fit_market, periods_in, reference_price
from windstore.policies.store_or_sell.operation import Observed, StoreOrSell, follow
from windstore.policies.store_or_sell.refitting import (
    Month,
    Spell,
    adaptive_levels,
    fit_months,
    fit_spells,
    lookahead_levels,
)
from windstore.policies.store_or_sell.threshold import ThresholdPolicy
from windstore.runtime.arrays import Vector
from windstore.runtime.execution import run_all
from windstore.runtime.limits import MOST_REFITS
from windstore.solvers.program import Settings
from windstore.studies.history import Record

USUAL_REFIT_DAYS = 7


class Fitting(NamedTuple):
    """The options that say how the policies are fitted."""

    refit_days: float
    statistics: str
    seed: int
    rating: float

    def threshold(self, plant: Plant, history: Observed) -> ThresholdPolicy:
        times = pd.to_datetime(history.seconds, unit="s", utc=True)
        return ThresholdPolicy.fit(
            without_store(plant),
            pd.Series(history.price, times),
            pd.Series(history.wind, times, name="MW"),
            statistics=self.statistics,
            seed=self.seed,
            rating=self.rating,
        )

    def spells(self, record: Record) -> list[Spell]:
        if not self.refit_days > 0:
            raise InputError("Give --refit-days above 0.")
        if not record.start and self.refit_days != USUAL_REFIT_DAYS:
            raise InputError("With no training days the policy is fitted once, so --refit-days needs --train-days.")
        step = record.given.step_hours
        stride = periods_in(24 * min(self.refit_days, 1e6), step)
        if record.start and (refits := math.ceil(len(record.scored.price) / stride)) > MOST_REFITS:
            raise InputError(
                f"--refit-days {self.refit_days:g} makes {refits:,} refits, and the limit is {MOST_REFITS:,}."
            )
        return fit_spells(record.series, record.start, stride, step)


class Fits(NamedTuple):
    """What the policies learnt, which all capacities share. There are no `months` without published prices."""

    threshold: ThresholdPolicy
    spells: list[Spell]
    months: list[Month]

    @classmethod
    def of(cls, plant: Plant, record: Record, fitting: Fitting) -> "Fits":
        months = fit_months(record.series, record.start, plant.step_hours, record.published) if record.published else []
        return cls(fitting.threshold(plant, record.training), fitting.spells(record), months)


class Run(NamedTuple):
    """One plant's levels with no storage, under the bound and under each policy, and the method that gave the bound."""

    plant: Plant
    levels: dict[str, Vector]
    method: str

    @property
    def policies(self) -> list[str]:
        """The best informed comes last."""
        return list(self.levels)[2:]

    def schedule(self, strategy: str, record: Record) -> Schedule[Vector]:
        plant = without_store(self.plant) if strategy == "no_storage" else self.plant
        spilling_by = record.scored if strategy == "prescient" else record.shown
        return settle(plant, spilling_by.price, record.scored.wind, self.levels[strategy], plant.energy_min)

    def earnings(self, strategy: str, record: Record) -> Vector:
        return earnings(self.plant, record.scored.price, self.schedule(strategy, record))


def run_plants(plants: list[Plant], record: Record, fits: Fits, settings: Settings) -> list[Run]:
    run = partial(_run_plant, record.scored, record.shown, fits, settings)
    return run_all(run, {f"{plant.energy_capacity:g} MWh": plant for plant in plants}, "Capacities")


def _run_plant(scored: Observed, shown: Observed, fits: Fits, settings: Settings, plant: Plant) -> Run:
    prescient, method = best_levels(plant, scored.price, scored.wind, settings)
    threshold = _resized(fits.threshold, plant, fits.spells[0].before)
    levels = {
        "no_storage": np.zeros(len(prescient)),
        "prescient": prescient,
        "threshold": follow(plant, shown, threshold.targets(shown), plant.energy_min, threshold.budget),
        "adaptive": adaptive_levels(plant, fits.spells),
    }
    if fits.months:
        levels["lookahead"] = lookahead_levels(plant, fits.months)
    return Run(plant, levels, method)


def _resized(threshold: ThresholdPolicy, plant: Plant, history: Observed) -> ThresholdPolicy:
    return replace(threshold, plant=plant, budget=fit_budget(plant, history.price, history.wind))


def policy_files(plants: list[Plant], record: Record, fitting: Fitting) -> dict[str, str]:
    """The policies fitted on the whole history, ready for what comes after it."""
    series, step = record.series, record.given.step_hours
    threshold = fitting.threshold(plants[0], series)
    market = fit_market(series, reference_price(series.price, step), step)
    files: dict[str, str] = {}
    for plant in (plant for plant in plants if plant.energy_capacity > 0):
        resized = _resized(threshold, plant, series)
        adaptive = replace(plan(plant, market, series, resized.budget), wind_limit=threshold.wind_limit)
        policies: list[StoreOrSell] = [resized, adaptive]
        if record.published:
            policies.append(lookahead.fitted(plant, series, record.published, threshold.wind_limit))
        files |= {f"{policy.kind}_{plant.energy_capacity:g}MWh.json": policy_json(policy) for policy in policies}
    return files
