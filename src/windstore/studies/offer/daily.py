"""Fit one day after another. For the usual rules, that needs Pyomo only to check the first day's data."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from windstore.data.loader import load_parameters
from windstore.errors import NoOptimumError
from windstore.methods.offering.days import Days
from windstore.methods.offering.foresight import Terms
from windstore.methods.offering.memoryless import Stance, best_rules
from windstore.plant.store import Store
from windstore.policies.offering.controller import OfferController
from windstore.policies.offering.expectation import Expectation
from windstore.runtime.arrays import Vector
from windstore.scenario_tools import estimate
from windstore.solvers.program import Settings
from windstore.studies.facts import input_facts
from windstore.studies.offer.fitting import Fitted, fit, safest_where_tied

_SERIES = ("day_ahead_price", "balancing_price", "wind", "up_price", "down_price")
_USUAL_RULES = {"wind_rule": 0, "rule_memory": 0, "causal": 1}
_CERTAIN = Stance(bandwidth=1, expectation_weight=1, tail_probability=1, price_delay=0)


class DailyFitter:
    """For days whose data differ only as those of a history do. `overrides` are the user's part of them."""

    def __init__(self, first: dict[str, Any], overrides: Mapping[str, Any], settings: Settings) -> None:
        m = load_parameters("offering", first)
        self.settings, self.facts, self.store = settings, input_facts(m), Store.from_parameters(m)
        self.terms = Terms(*(m.component(name).value for name in Terms._fields))
        self.stance = Stance(*(m.component(name).value for name in Stance._fields))
        has_usual_rules = all(m.component(name).value == usual for name, usual in _USUAL_RULES.items())
        are_scalars = not any(name in ("SCENARIOS", "periods") or m.component(name).is_indexed() for name in overrides)
        self.is_usual = has_usual_rules and are_scalars and settings.solver in (None, "highs")

    def __call__(self, data: dict[str, Any]) -> Fitted:
        if self.is_usual:
            try:
                return self._without_pyomo(data)
            except NoOptimumError as error:  # the model's own solve has more remedies, and names the cause
                if error.status == "time_limit":
                    raise
        return fit(data, self.settings)

    def _without_pyomo(self, data: dict[str, Any]) -> Fitted:
        days = Days.equally_likely(*(data[name] for name in _SERIES if data[name] is not None))
        terms, stance = self.terms._replace(energy_value=data["energy_value"]), self.stance
        scenarios, periods = days.wind.shape
        ceiling = np.minimum(data.get("offer_ceiling", np.full(periods, np.inf)), terms.offer_limit)
        offer_range = np.minimum(data.get("offer_floor", 0), ceiling), ceiling
        stance = stance._replace(price_delay=int(stance.price_delay))
        rules, no_impact = best_rules(self.store, terms, stance, days, offer_range, self.settings), np.zeros(periods)
        offers = safest_where_tied(rules.offers, offer_range, days, stance.expectation_weight, no_impact)
        delay, persistence = Expectation.fitted(days, stance.price_delay)
        controller = OfferController(
            self.store,
            offers,
            rules.forecast,
            rules.nominal,
            rules.weights,
            price_delay=delay,
            gap_persistence=persistence,
        )
        profit = estimate(rules.profits, probability=days.probability, tail=stance.tail_probability)
        of_the_day = {"SCENARIOS": scenarios, "periods": periods, "energy_value": terms.energy_value}
        facts = tuple(fact._replace(value=of_the_day.get(fact.name, fact.value)) for fact in self.facts)
        figures = rules.objective, profit.mean, profit.cvar
        risk = stance.bandwidth, stance.expectation_weight, stance.tail_probability
        return Fitted(controller, days, terms, *figures, *risk, "highs", facts, no_impact, self._schedule(terms, days))

    def _schedule(self, terms: Terms, days: Days) -> Vector:
        """The store's best flows at the mean day-ahead prices."""
        price = (days.probability @ days.day_ahead_price)[None]
        no_offers, certain = (np.zeros(price.size),) * 2, Days.equally_likely(price, price, 0 * price)
        _, charge, discharge = best_rules(self.store, terms, _CERTAIN, certain, no_offers, self.settings).nominal
        return charge - discharge
