"""Solve the model for the offers and the rules."""

from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np
import pyomo.environ as pyo

from windstore.data import load_instance
from windstore.data.components import as_array
from windstore.errors import NoOptimumError
from windstore.methods.offering.days import Days
from windstore.methods.offering.foresight import Terms
from windstore.methods.solving import solve_with
from windstore.plant.store import Store
from windstore.policies.offering.controller import RULES, SERIES, OfferController
from windstore.policies.offering.expectation import Expectation
from windstore.runtime.arrays import Vector
from windstore.scenario_tools import estimate
from windstore.solvers.program import Settings
from windstore.solvers.solve import Solution
from windstore.studies.facts import input_facts
from windstore.studies.result import Fact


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
    price_impact: Vector
    scheduled_flow: Vector  # of the rival that fixes the store's schedule a day ahead

    def utility(self, profits: Vector, days: Days) -> float:
        """The model's objective, on simulated profits."""
        found = estimate(profits, probability=days.probability, tail=self.tail_probability)
        return self.expectation_weight * found.mean + (1 - self.expectation_weight) * found.cvar


def fit(data: dict[str, Any], settings: Settings) -> Fitted:
    """The figures are those of the model as given. The rules come from one that counts on no wind rule.

    A wind rule gains by wind that exists only outside the box, and operation does not follow it.
    """
    m = load_instance("offering", data)
    solution, operated = solve_with(m, settings), m
    if m.wind_rule.value:
        solve_with(operated := load_instance("offering", data, wind_rule=0), settings)
    return _fitted(m, controller_of(operated), _schedule(m, settings), solution)


def safe_plan(data: dict[str, Any], settings: Settings) -> Fitted:
    """For a day with no optimum: offer the mean wind, and rest the store. The model's own figures are NaN."""
    m = load_instance("offering", data)
    mean_wind = np.clip(as_array(m.probability) @ as_array(m.wind), *_offer_range(m))
    resting = replace(controller_of(m), offers=mean_wind)  # every rule starts at 0
    try:
        scheduled_flow = _schedule(m, settings)
    except NoOptimumError:
        scheduled_flow = np.zeros(len(m.PERIODS))
    return _fitted(m, resting, scheduled_flow, None)


def _fitted(m: pyo.Block, controller: OfferController, scheduled_flow: Vector, solution: Solution | None) -> Fitted:
    return Fitted(
        controller,
        Days.from_parameters(m),
        Terms(m.offer_limit.value, m.energy_value.value, m.degradation_cost.value),
        solution.objective if solution else np.nan,
        m.expected_profit() if solution else np.nan,
        m.cvar() if solution else np.nan,
        m.bandwidth.value,
        m.expectation_weight.value,
        m.tail_probability.value,
        solution.solver if solution else "",
        input_facts(m),
        as_array(m.price_impact),
        scheduled_flow,
    )


def controller_of(m: pyo.Block) -> OfferController:
    """The offers and rules of a solved instance."""
    periods = len(m.PERIODS)
    weights = np.zeros((3, periods, 3, periods))
    for (rule, t, series, k), upper in m.upper_dual.items():
        if rule in RULES:
            weight = upper.value - m.lower_dual[rule, t, series, k].value
            weights[RULES.index(rule), t - 1, SERIES.index(series), k - 1] = weight
    forecast = np.array([[m.mean[series, t] for t in m.PERIODS] for series in SERIES], dtype=float)
    store, nominal = Store.from_parameters(m), as_array(m.nominal)[:3]
    days = Days.from_parameters(m)
    delay, persistence = Expectation.fitted(days, int(m.price_delay.value))
    weight, impact = m.expectation_weight.value, as_array(m.price_impact)
    offers = safest_where_tied(as_array(m.offer), _offer_range(m), days, weight, impact)
    return OfferController(store, offers, forecast, nominal, weights, price_delay=delay, gap_persistence=persistence)


def safest_where_tied(
    offers: Vector, offer_range: tuple[Vector, Vector], days: Days, expectation_weight: float, price_impact: Vector
) -> Vector:
    """Where every offer earns the same on average and risk has no weight, take the safest: the mean wind."""
    if expectation_weight < 1 or not days.has_one_price:
        return offers
    is_tied = (np.abs(days.probability @ (days.day_ahead_price - days.balancing_price)) < 1e-9) & (price_impact == 0)
    return np.where(is_tied, np.clip(days.probability @ days.wind, *offer_range), offers)


def _offer_range(m: pyo.Block) -> tuple[Vector, Vector]:
    low, high = np.array([m.offer[t].bounds for t in m.PERIODS], dtype=float).T
    return low, high


def _schedule(m: pyo.Block, settings: Settings) -> Vector:
    """The store's best flows at the mean day-ahead prices. That is the same model, with nothing left to learn."""
    price = as_array(m.probability) @ as_array(m.day_ahead_price)
    names = [item.name for item in fields(Store) if m.component(item.name) is not None] + [
        "energy_value",
        "degradation_cost",
    ]
    data = {name: m.component(name).value for name in names} | {
        "day_ahead_price": price[None],
        "balancing_price": price[None],
    }
    certain = {"wind": 0, "offer_limit": 0, "bandwidth": 1, "expectation_weight": 1, "tail_probability": 1}
    solve_with(plan := load_instance("offering", data | certain, rule_memory=0, wind_rule=0), settings)
    _, charge, discharge, _ = as_array(plan.nominal)
    return charge - discharge
