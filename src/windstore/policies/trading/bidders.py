"""A day's position and awards, from what was known at its gate."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from windstore.methods.trading.day import Bids, CompiledDay, Question, day_data, solve_day
from windstore.methods.trading.duties import Duties
from windstore.methods.trading.problem import Prices, Rules
from windstore.plant.plant import Plant
from windstore.policies.trading.forecast import known_at_gate
from windstore.policies.trading.market import Market
from windstore.runtime.arrays import Vector
from windstore.solvers.program import Settings

MarketView = Callable[[Market, int, Prices], tuple[Rules, Prices]]
_CHEAP_SHARE = 0.15


def takes_positions(plant: Plant, market: Market) -> bool:
    """A position is a schedule that counts on no wind, which would only hinder a store that charges from a farm."""
    return not market.has_farm or plant.import_limit >= min(plant.store.charge_limit, plant.export_limit)


class Bidder:
    """Solves `trading` for each day, on the one path of prices that its view gives.

    Each day's plan starts and ends at `plan_level`, whatever the store really holds. So the positions of all days
    form one schedule, and no energy is sold ahead twice.
    """

    def __init__(self, plant: Plant, market: Market, view: MarketView, plan_level: float | None = None) -> None:
        plan_level = plant.energy_capacity / 2 if plan_level is None else plan_level
        self.plan_level = plan_level if takes_positions(plant, market) else None
        self.plant, self.market, self.view = replace(plant, step_hours=market.bid_hours), market, view
        self._compiled: dict[tuple[bytes, bytes, bool], CompiledDay] = {}

    def bid(self, number: int, level: float, is_last: bool) -> Bids:
        """For the market's day of that number. Energy is worthless after the last day of a replay."""
        rules, question = self._problem(number, level)
        question = question._replace(energy_value=0.0) if is_last else question
        shape = rules.clock.tobytes(), rules.durations.tobytes(), bool(question.prices.wind.any())
        if shape not in self._compiled:
            self._compiled[shape] = CompiledDay(self.plant, rules, question)
        return self._offered(rules, self._compiled[shape].solve(question))

    def bid_once(self, number: int, level: float, settings: Settings) -> tuple[Bids, dict[str, object]]:
        """The same with any solver, and the data of the instance behind the bids."""
        rules, question = self._problem(number, level)
        found = solve_day(self.plant, rules, question, settings)
        return self._offered(rules, found), day_data(self.plant, rules, question)

    def _problem(self, number: int, level: float) -> tuple[Rules, Question]:
        rules, prices = self.view(self.market, number, known_at_gate(self.market, number))
        return rules, Question(prices, level, self.plan_level, energy_value(prices.realtime))

    def _offered(self, rules: Rules, found: Bids) -> Bids:
        """Products beyond the market's are the plant's own trades, which the plan makes too."""
        offered, own = slice(len(self.market.products)), slice(len(self.market.products), None)
        if self.plan_level is None:
            return found._replace(awards=found.awards[:, offered])
        trades = Duties.of(rules.products[own], found.awards[:, own], rules.durations[:, own])
        return found._replace(position=found.position + trades.given - trades.taken, awards=found.awards[:, offered])


def energy_value(price: Vector) -> float:
    """What a MWh in store at midnight is worth: about what it costs to buy on such a day."""
    return float(np.quantile(price, _CHEAP_SHARE))
