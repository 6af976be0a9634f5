"""Choose the store's rule by simulation, with saturation, on the scenarios that it was fitted to.

The LP's rule must keep the limits for every error in a box. Real prices leave any box, and a store earns most at
full power, so that rule is timid. A steeper one, which leaves the limits to the saturation block, often earns more.
"""

from collections.abc import Iterator
from dataclasses import replace
from itertools import product

import numpy as np

from windstore.policies.offering.controller import OfferController
from windstore.runtime.arrays import Vector
from windstore.studies.offer.fitting import Fitted
from windstore.studies.offer.strategies import rules_profit

_SPREADS = (0.05, 0.15, 0.4)  # of the usual price: how far the price must be from the worth for full power
_HORIZONS = (0.75, 1.5, 3)  # of the store's hours: how far ahead the worth looks


def tuned(fitted: Fitted) -> Fitted:
    """The model's offers, with the best of its own rule and some rules of the form gain × (worth − price)."""
    candidates = [fitted, *(replace(fitted, controller=controller) for controller in _steep_rules(fitted))]
    return max(candidates, key=lambda one: float(fitted.training.probability @ rules_profit(one, fitted.training)))


def _steep_rules(fitted: Fitted) -> Iterator[OfferController]:
    controller, store = fitted.controller, fitted.controller.store
    power, usual = max(store.charge_limit, store.discharge_limit), float(np.abs(controller.forecast[0]).mean())
    if not power or not usual or store.energy_max == store.energy_min:
        return
    price = _price_weights(fitted)
    for spread, horizon in product(_SPREADS, _HORIZONS):
        ahead, at_end = _worth_weights(
            len(controller.offers), horizon * (store.energy_max - store.energy_min) / power / store.step_hours
        )
        nominal, weights = np.zeros_like(controller.nominal), np.zeros_like(controller.weights)
        worth = ahead @ controller.forecast[0] + at_end * fitted.terms.energy_value
        nominal[1], weights[1] = worth - np.tensordot(price, controller.forecast), -price
        weights[1, :, 0] += ahead
        gain = power / (spread * usual + fitted.terms.degradation_cost)
        yield replace(controller, nominal=gain * nominal, weights=gain * weights)


def _worth_weights(periods: int, horizon: float) -> tuple[Vector, Vector]:
    """Stored energy is worth a mean of its final value and the later day-ahead prices, the nearest weighing most."""
    fading, lead = np.exp(-1 / horizon), np.arange(periods) - np.arange(periods)[:, None]
    ahead = np.where(lead > 0, (1 - fading) * fading ** (lead - 1.0).clip(0), 0)
    return ahead, 1 - ahead.sum(axis=1)


def _price_weights(fitted: Fitted) -> Vector:
    """By period, series and period: the day-ahead price, plus as much of the last known spread as tends to last."""
    expectation, periods = fitted.controller.expectation, len(fitted.controller.offers)
    lasting = expectation.share * np.eye(periods, k=-expectation.delay)
    return np.stack([np.eye(periods) - lasting, lasting, np.zeros_like(lasting)], axis=1)
