"""Fit the rules, and settle them, the baselines and the bound on the same days."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from windstore.arrays import Vector
from windstore.components import as_array
from windstore.data import load_instance
from windstore.methods.offering.days import Days
from windstore.methods.offering.foresight import Terms, perfect_foresight
from windstore.methods.solving import solve_with
from windstore.policies.offering.controller import RULES, SERIES, OfferController
from windstore.scenario_tools import estimate
from windstore.scenario_tools.sampling import weighted_quantile
from windstore.solvers.program import Settings
from windstore.store import Store
from windstore.studies.facts import input_facts
from windstore.studies.result import Fact

BASELINES = ("forecast", "quantile", "filter")


@dataclass(frozen=True)
class Fitted:
    """The model's optimum, with what is needed to judge it."""

    controller: OfferController
    training: Days
    terms: Terms
    objective: float
    expected_profit: float
    cvar: float
    bandwidth: float
    expectation_weight: float
    tail_probability: float
    solver: str
    inputs: tuple[Fact, ...]

    def utility(self, profits: Vector, days: Days) -> float:
        """The model's objective, on simulated profits."""
        found = estimate(profits, probability=days.probability, tail=self.tail_probability)
        return self.expectation_weight * found.mean + (1 - self.expectation_weight) * found.cvar


def fit(data: dict[str, Any], settings: Settings) -> Fitted:
    m = load_instance("offering", data)
    solution = solve_with(m, settings)
    periods = len(m.PERIODS)
    weights = np.zeros((3, periods, 3, periods))
    for (rule, t, series, k), upper in m.upper_dual.items():
        if rule in RULES:
            weight = upper.value - m.lower_dual[rule, t, series, k].value
            weights[RULES.index(rule), t - 1, SERIES.index(series), k - 1] = weight
    forecast = np.array([[m.mean[series, t] for t in m.PERIODS] for series in SERIES], dtype=float)
    return Fitted(
        OfferController(Store.from_parameters(m), as_array(m.offer), forecast, as_array(m.nominal)[:3], weights),
        Days.from_parameters(m),
        Terms(m.offer_limit.value, m.energy_value.value, m.degradation_cost.value),
        solution.objective,
        m.expected_profit(),
        m.cvar(),
        m.bandwidth.value,
        m.expectation_weight.value,
        m.tail_probability.value,
        solution.solver,
        input_facts(m),
    )


def baseline_offers(fitted: Fitted) -> dict[str, Vector]:
    days, limit = fitted.training, fitted.terms.offer_limit
    # The newsvendor's quantile: the regret of offering too little, against that of offering too much.
    too_little = days.probability @ np.maximum(days.day_ahead_price - days.down_price, 0)
    either = too_little + days.probability @ np.maximum(days.up_price - days.day_ahead_price, 0)
    levels = np.divide(too_little, either, out=np.full(len(either), 0.5), where=either > 0)
    quantiles = [
        weighted_quantile(wind, days.probability, level) for wind, level in zip(days.wind.T, levels, strict=True)
    ]
    mean = np.minimum(days.probability @ days.wind, limit)
    return {"forecast": mean, "quantile": np.minimum(quantiles, limit), "filter": mean}


def rules_profit(fitted: Fitted, days: Days) -> tuple[Vector, np.ndarray]:
    """The controller's profit on each day, and the periods in which it saturated."""
    run = fitted.controller.simulate(*days[:3])
    return _profit(fitted, days, fitted.controller.offers, run.output, run.discharge, run.level[:, -1]), np.asarray(
        run.saturated
    )


def score(fitted: Fitted, days: Days) -> tuple[dict[str, Vector], np.ndarray]:
    """Every strategy's profit on each day, and the periods in which the rules saturated."""
    store, offers = fitted.controller.store, baseline_offers(fitted)
    profits = {}
    profits["rules"], saturated = rules_profit(fitted, days)
    for name in ("forecast", "quantile"):
        profits[name] = _profit(fitted, days, offers[name], days.wind, 0, store.initial_energy)
    flow, level = days.wind - offers["filter"], np.full(len(days.wind), store.initial_energy, dtype=float)
    for t in range(flow.shape[1]):
        flow[:, t], level = store.saturate(flow[:, t], level)
    profits["filter"] = _profit(fitted, days, offers["filter"], days.wind - flow, np.maximum(-flow, 0), level)
    profits["perfect_foresight"] = perfect_foresight(store, fitted.terms, days)
    return profits, saturated


def profits_on_day(fitted: Fitted, day: Days) -> tuple[dict[str, float], float]:
    """Every strategy's profit on one real day, and the share of periods in which the rules saturated."""
    profits, saturated = score(fitted, day)
    return {name: float(profit[0]) for name, profit in profits.items()}, float(saturated.mean())


def _profit(
    fitted: Fitted, days: Days, offers: Vector, output: Vector, discharge: Vector | float, final_level: Vector | float
) -> Vector:
    store, terms, surplus = fitted.controller.store, fitted.terms, output - offers
    settled = surplus * np.where(surplus > 0, days.down_price, days.up_price)
    hourly = days.day_ahead_price * offers + settled - terms.degradation_cost * discharge
    return store.step_hours * hourly.sum(axis=1) + terms.energy_value * (final_level - store.initial_energy)
