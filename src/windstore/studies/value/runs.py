"""Replay the policies at each capacity, beside the bound and the farm alone."""

import math
from dataclasses import replace
from typing import NamedTuple

import pandas as pd

from windstore.errors import InputError
from windstore.markets.calendar import periods_in
from windstore.markets.replay import Policy, Run
from windstore.methods.prescient.bound import best_schedule
from windstore.plant.plant import Plant, without_store
from windstore.policies.budget import fit_budget
from windstore.policies.saving import policy_json
from windstore.policies.store_or_sell import adaptive, lookahead, refitting
from windstore.policies.store_or_sell.live import Observed, StoreOrSell
from windstore.policies.store_or_sell.market_chain import fit_chain, reference_price
from windstore.policies.store_or_sell.threshold import ThresholdPolicy
from windstore.runtime.limits import MOST_REFITS
from windstore.solvers.program import Settings
from windstore.studies.owner.cases import Case
from windstore.studies.owner.options import ValueOptions


class Fitting(NamedTuple):
    """The options that say how the policies are fitted."""

    refit_days: float
    statistics: str
    seed: int
    rating: float

    def check(self, case: Case) -> None:
        if not self.refit_days > 0:
            raise InputError("Give --refit-days above 0.")
        if not case.scored.start and self.refit_days != ValueOptions.refit_days:
            raise InputError("With no training days the policy is fitted once, so --refit-days needs --train-days.")
        refits = math.ceil(len(case.times) / periods_in(24 * self.refit_days, case.step_hours))
        if case.scored.start and refits > MOST_REFITS:
            raise InputError(
                f"--refit-days {self.refit_days:g} makes {refits:,} refits, and the limit is {MOST_REFITS:,}."
            )

    def threshold(self, plant: Plant, history: Observed) -> ThresholdPolicy:
        """It does not depend on the store's size."""
        times = pd.to_datetime(history.seconds, unit="s", utc=True)
        series = pd.Series(history.price, times), pd.Series(history.wind, times, name="MW")
        return ThresholdPolicy.fit(
            without_store(plant), *series, statistics=self.statistics, seed=self.seed, rating=self.rating
        )


class Comparison(NamedTuple):
    """One plant with no storage, under the bound and under each policy, and the method that gave the bound."""

    plant: Plant
    runs: dict[str, Run]
    method: str

    @property
    def policies(self) -> list[str]:
        """The best informed comes last."""
        return list(self.runs)[2:]


def compare(
    case: Case,
    lessons: refitting.Lessons,
    threshold: ThresholdPolicy,
    refit_days: float,
    settings: Settings,
    plant: Plant,
) -> Comparison:
    prescient, method = best_schedule(case.meter(plant), settings, plant.energy_min)
    policies: dict[str, Policy] = {
        "threshold": refitting.FixedThreshold(plant, lessons, threshold),
        "adaptive": refitting.RefittedAdaptive(plant, lessons, refit_days),
    }
    if "day_ahead" in case.timetable.seen:
        policies["lookahead"] = refitting.RefittedLookahead(plant, lessons, case.is_paid_day_ahead)
    runs = {name: case.replay(plant, policy, plant.energy_min) for name, policy in policies.items()}
    return Comparison(
        plant, {"no_storage": case.farm_alone(plant), "prescient": Run.without_bids(prescient)} | runs, method
    )


def policy_files(plants: list[Plant], case: Case, fitting: Fitting) -> dict[str, str]:
    """The policies fitted on the whole history, ready for what comes after it."""
    known, step = case.timetable.with_hindsight(), case.step_hours
    history = refitting.observed(known, slice(None))
    threshold = fitting.threshold(plants[0], history)
    chain = fit_chain(history, reference_price(history.price, step), step)
    files: dict[str, str] = {}
    for plant in (plant for plant in plants if plant.energy_capacity > 0):
        budget, wind_limit = fit_budget(plant, history.price, history.wind), threshold.wind_limit
        policies: list[StoreOrSell] = [
            replace(threshold, plant=plant, budget=budget),
            replace(adaptive.plan(plant, chain, history, budget), wind_limit=wind_limit),
        ]
        if "day_ahead" in known.series:
            policies.append(
                lookahead.fitted(plant, history, refitting.published(known, case.is_paid_day_ahead), wind_limit)
            )
        files |= {f"{policy.kind}_{plant.energy_capacity:g}MWh.json": policy_json(policy) for policy in policies}
    return files
