"""Fit the policies, and run them and the bound at each capacity."""

import math
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from windstore.arrays import Vector
from windstore.errors import InputError
from windstore.execution import run_all
from windstore.limits import MOST_REFITS
from windstore.methods.prescient.bound import best_levels
from windstore.plant import Plant, Schedule, revenue, settle
from windstore.policies.saving import policy_json
from windstore.policies.store_or_sell.adaptive import plan
from windstore.policies.store_or_sell.market_chain import (
    fit_market,
    periods_in,
    reference_price,
)
from windstore.policies.store_or_sell.operation import Observed, Targets, follow
from windstore.policies.store_or_sell.refitting import Spell, adaptive_levels, fit_spells
from windstore.policies.store_or_sell.threshold import ThresholdPolicy
from windstore.solvers.program import Settings
from windstore.studies.value.inputs import Record

POLICIES = ("threshold", "adaptive")
STRATEGIES = ("no_storage", "prescient", *POLICIES)


class Fitting(NamedTuple):
    """The options that say how the policies are fitted."""

    refit_days: float
    statistics: str
    seed: int

    def threshold(self, plant: Plant, history: pd.DataFrame) -> ThresholdPolicy:
        return ThresholdPolicy.fit(plant, history.price, history.wind, statistics=self.statistics, seed=self.seed)

    def spells(self, record: Record) -> list[Spell]:
        if not self.refit_days > 0:
            raise InputError("Give --refit-days above 0.")
        step = record.given.step_hours
        stride = periods_in(24 * min(self.refit_days, 1e6), step)
        if record.start and (refits := math.ceil(len(record.scored.price) / stride)) > MOST_REFITS:
            raise InputError(
                f"--refit-days {self.refit_days:g} makes {refits:,} refits, and the limit is {MOST_REFITS:,}."
            )
        return fit_spells(record.series, record.start, stride, step)


class Run(NamedTuple):
    """One plant's levels under each of the STRATEGIES, and the method that gave the bound."""

    plant: Plant
    levels: dict[str, Vector]
    method: str

    def schedule(self, strategy: str, scored: Observed) -> Schedule[Vector]:
        return settle(self.plant, scored.price, scored.wind, self.levels[strategy], 0)


def run_plants(
    plants: list[Plant], record: Record, threshold: ThresholdPolicy, spells: list[Spell], settings: Settings
) -> list[Run]:
    run = partial(_run_plant, record.scored, threshold.targets(record.scored), spells, settings)
    return run_all(run, {f"{plant.energy_capacity:g} MWh": plant for plant in plants}, "Capacities")


def _run_plant(scored: Observed, threshold: Targets, spells: list[Spell], settings: Settings, plant: Plant) -> Run:
    prescient, method = best_levels(plant, scored.price, scored.wind, settings)
    levels = {
        "no_storage": np.zeros(len(prescient)),
        "prescient": prescient,
        "threshold": follow(plant, scored.wind, threshold, 0),
        "adaptive": adaptive_levels(plant, spells),
    }
    return Run(plant, levels, method)


def revenue_row(run: Run, scored: Observed) -> dict[str, float]:
    earned = {name: revenue(run.plant, scored.price, run.schedule(name, scored)) for name in STRATEGIES}
    bound, alone = earned["prescient"], earned["no_storage"]
    gain = bound - alone if bound - alone > 1e-9 * abs(bound) else math.nan
    return (
        {"capacity": run.plant.energy_capacity}
        | earned
        | {f"{name}_share": earned[name] / bound if bound > 0 else math.nan for name in ("no_storage", *POLICIES)}
        | {f"{name}_share_of_gain": (earned[name] - alone) / gain for name in POLICIES}
        | {f"{name}_peak_level": float(run.levels[name].max()) for name in ("prescient", *POLICIES)}
    )


def policy_files(plants: list[Plant], record: Record, fitting: Fitting) -> dict[str, str]:
    """The policies fitted on the whole history, ready for what comes after it."""
    series, step = record.series, record.given.step_hours
    threshold = fitting.threshold(plants[0], record.given.frame)
    market = fit_market(series, reference_price(series.price, step), step)
    files = {}
    for plant in (plant for plant in plants if plant.energy_capacity > 0):
        ending = f"{plant.energy_capacity:g}MWh.json"
        files[f"threshold_{ending}"] = policy_json(replace(threshold, plant=plant))
        files[f"adaptive_{ending}"] = policy_json(plan(plant, market, series))
    return files
