"""Settle the rules, their rivals and the bound on the same days."""

from collections.abc import Mapping
from functools import partial
from typing import NamedTuple

import numpy as np

from windstore.methods.offering.days import Days
from windstore.methods.offering.foresight import perfect_foresight
from windstore.plant.meter import Meter
from windstore.policies.offering.controller import ROUNDING_MW
from windstore.policies.offering.strategies import Strategy, unhindered
from windstore.runtime.arrays import Vector
from windstore.scenario_tools.sampling import weighted_quantile
from windstore.studies.offer.fitting import Fitted

BASELINES = ("forecast", "quantile", "filter", "scheduled", "threshold")
_CHEAP, _DEAR = 0.85, 1.15  # of the energy's value, for the threshold rival


class Score(NamedTuple):
    """By day: each strategy's profit, the parts of the rules' gain over `forecast`, and when the rules saturated."""

    profits: dict[str, Vector]
    gain_from: dict[str, Vector]
    saturated: np.ndarray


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
    quantile, scheduled = np.minimum(quantiles, limit), np.clip(np.array(quantiles) - fitted.scheduled_flow, 0, limit)
    return {"forecast": mean, "quantile": quantile, "filter": mean, "scheduled": scheduled, "threshold": mean}


def strategies(fitted: Fitted) -> dict[str, Strategy]:
    """The rules, their rivals, and the two steps that lead from `forecast` to the rules."""
    offers, rules, expected = baseline_offers(fitted), _rules(fitted), fitted.controller.expectation

    def resting(days: Days) -> Vector:
        return np.zeros_like(days.wind)

    return {
        "rules": rules,
        "forecast": Strategy(offers["forecast"], resting),
        "quantile": Strategy(offers["quantile"], resting),
        "filter": Strategy(offers["filter"], lambda days: days.wind - offers["filter"]),
        "scheduled": Strategy(offers["scheduled"], lambda days: resting(days) + fitted.scheduled_flow, expected),
        "threshold": Strategy(offers["threshold"], partial(_threshold_flows, fitted), expected),
        "offering": Strategy(rules.offers, resting),
        "spilling": Strategy(rules.offers, resting, expected),
    }


def split_gain(profits: Mapping[str, Vector]) -> tuple[dict[str, Vector], dict[str, Vector]]:
    """The profits without those two steps, and what the offer, curtailment and the store add in turn."""
    steps = np.diff([profits[name] for name in ("forecast", "offering", "spilling", "rules")], axis=0)
    shown = {name: profits[name] for name in ("rules", *BASELINES, "perfect_foresight")}
    return shown, dict(zip(("offer", "curtailment", "store"), steps, strict=True))


def score(fitted: Fitted, days: Days) -> Score:
    """Each of the days is a scenario of its own, which starts at `initial_energy`."""
    settled = {name: _settle(fitted, strategy, days) for name, strategy in strategies(fitted).items()}
    bound = {"perfect_foresight": perfect_foresight(fitted.controller.store, fitted.terms, days)}
    return Score(*split_gain({name: profit for name, (profit, _) in settled.items()} | bound), settled["rules"][1])


def rules_profit(fitted: Fitted, days: Days) -> Vector:
    return _settle(fitted, _rules(fitted), days)[0]


def price_impact(fitted: Fitted, offers: Vector) -> float:
    """What the offers lose by lowering the day-ahead price."""
    return float(fitted.controller.store.step_hours * fitted.price_impact @ offers**2)


def _rules(fitted: Fitted) -> Strategy:
    controller = fitted.controller
    return Strategy(controller.offers, lambda days: controller.wanted_flow(np.array(days[:3])), controller.expectation)


def _threshold_flows(fitted: Fitted, days: Days) -> Vector:
    store, value = fitted.controller.store, fitted.terms.energy_value
    price = fitted.controller.expectation.of(days.balancing_price, days.day_ahead_price)
    cheap, dear = sorted((_CHEAP * value, _DEAR * value))
    return store.charge_limit * (price < cheap) - store.discharge_limit * (price > dear) + 0.0


def _settle(fitted: Fitted, strategy: Strategy, days: Days) -> tuple[Vector, np.ndarray]:
    """Each day's profit, and the periods in which a limit cut back the store."""
    store, terms, offers, wanted = fitted.controller.store, fitted.terms, strategy.offers, strategy.wanted_flow(days)
    flow, level = np.empty_like(wanted), np.full(len(wanted), store.initial_energy, dtype=float)
    for t in range(flow.shape[1]):
        flow[:, t], level = store.saturate(wanted[:, t], level)
    plant = unhindered(store, float(max(days.wind.max(), offers.max())), terms.degradation_cost)
    down, up = strategy.spilling_prices(days)
    schedule = Meter(plant, down, days.wind, position=offers, shortfall_price=up).schedule(flow, level)
    cash = Meter(plant, days.down_price, days.wind, position=offers, shortfall_price=days.up_price).cash(schedule)
    sold_ahead = store.step_hours * days.day_ahead_price @ offers - price_impact(fitted, offers)
    profit = sold_ahead + np.sum(list(cash.values()), axis=(0, 2)) + terms.energy_value * (level - store.initial_energy)
    return profit, np.abs(flow - wanted) > ROUNDING_MW
