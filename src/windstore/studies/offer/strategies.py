"""Settle the rules, their rivals and the bound on the same days."""

from typing import NamedTuple

import numpy as np

from windstore.methods.offering.days import Days
from windstore.methods.offering.foresight import perfect_foresight
from windstore.policies.offering.spilling import seen_prices, worthwhile_output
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


def rules_profit(fitted: Fitted, days: Days) -> tuple[Vector, np.ndarray]:
    """The controller's profit on each day, and the periods in which it saturated."""
    run = fitted.controller.simulate(*days[:3], up_price=days.up_price, down_price=days.down_price)
    return _profit(fitted, days, fitted.controller.offers, run.wind_used, run.charge - run.discharge), np.asarray(
        run.saturated
    )


def score(fitted: Fitted, days: Days) -> Score:
    offers, idle = baseline_offers(fitted), np.zeros_like(days.wind)
    rules, saturated = rules_profit(fitted, days)
    profits = {"rules": rules} | {name: _profit(fitted, days, offers[name], days.wind, idle) for name in BASELINES[:2]}
    profits["filter"] = _profit(
        fitted, days, offers["filter"], days.wind, _possible(fitted, days.wind - offers["filter"])
    )
    for name, wanted in (("scheduled", idle + fitted.scheduled_flow), ("threshold", _threshold_flows(fitted, days))):
        profits[name] = _spilling_profit(fitted, days, offers[name], _possible(fitted, wanted))
    profits["perfect_foresight"] = perfect_foresight(fitted.controller.store, fitted.terms, days)
    offering = _profit(fitted, days, fitted.controller.offers, days.wind, idle)
    spilling = _spilling_profit(fitted, days, fitted.controller.offers, idle)
    gain_from = {"offer": offering - profits["forecast"], "curtailment": spilling - offering, "store": rules - spilling}
    return Score(profits, gain_from, saturated)


def _threshold_flows(fitted: Fitted, days: Days) -> Vector:
    store, value, delay = fitted.controller.store, fitted.terms.energy_value, fitted.controller.price_delay
    price = np.c_[days.day_ahead_price[:, :delay], days.balancing_price][:, : days.wind.shape[1]]
    cheap, dear = sorted((_CHEAP * value, _DEAR * value))
    return store.charge_limit * (price < cheap) - store.discharge_limit * (price > dear) + 0.0


def _possible(fitted: Fitted, wanted: Vector) -> Vector:
    store, flow = fitted.controller.store, np.empty_like(wanted)
    level = np.full(len(wanted), store.initial_energy, dtype=float)
    for t in range(flow.shape[1]):
        flow[:, t], level = store.saturate(wanted[:, t], level)
    return flow


def _spilling_profit(fitted: Fitted, days: Days, offers: Vector, flow: Vector) -> Vector:
    """With the wind spilt as the controller would."""
    delay, room = fitted.controller.price_delay, np.empty_like(flow)
    for t, offer in enumerate(offers):
        priced = max(0, t - delay)
        seen = seen_prices(days.day_ahead_price[:, t], days.up_price[:, priced], days.down_price[:, priced], t, delay)
        room[:, t] = worthwhile_output(offer, *seen)
    return _profit(fitted, days, offers, np.clip(room + flow, 0, days.wind), flow)


def _profit(fitted: Fitted, days: Days, offers: Vector, wind_used: Vector, flow: Vector) -> Vector:
    store, terms, surplus = fitted.controller.store, fitted.terms, wind_used - flow - offers
    settled = surplus * np.where(surplus > 0, days.down_price, days.up_price)
    paid = (days.day_ahead_price - fitted.price_impact * offers) * offers
    hourly = paid + settled + terms.degradation_cost * np.minimum(flow, 0)
    return store.step_hours * hourly.sum(axis=1) + terms.energy_value * store.level_change(flow).sum(axis=1)
