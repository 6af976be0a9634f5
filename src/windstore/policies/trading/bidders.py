"""A day's position and awards, from what was known at its gate."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from windstore.arrays import Vector
from windstore.methods.trading.day import Bids, CompiledDay, Question, day_data
from windstore.methods.trading.duties import Duties
from windstore.methods.trading.problem import Prices, Rules
from windstore.plant import Plant
from windstore.policies.trading.forecast import known_at_gate
from windstore.policies.trading.market import Market

MarketView = Callable[[Market, int, Prices], tuple[Rules, Prices]]
_CHEAP_SHARE = 0.15


class Bidder:
    """Solves `trading` for each day, on the one path of prices that its view gives."""

    def __init__(self, plant: Plant, market: Market, view: MarketView) -> None:
        self.plant, self.market, self.view = replace(plant, step_hours=market.bid_hours), market, view
        self._compiled: dict[bytes, CompiledDay] = {}

    def bid(self, number: int, level: float) -> Bids:
        """For the market's day of that number, if the store starts it at the level."""
        rules, question = self._problem(number, level)
        shape = rules.clock.tobytes() + rules.durations.tobytes()
        if shape not in self._compiled:
            self._compiled[shape] = CompiledDay(self.plant, rules, question)
        found = self._compiled[shape].solve(question)
        # Products beyond the market's are the plant's own trades, which the plan makes too.
        offered, own = slice(len(self.market.products)), slice(len(self.market.products), None)
        trades = Duties.of(rules.products[own], found.awards[:, own], rules.durations[:, own])
        return Bids(found.position + trades.given - trades.taken, found.awards[:, offered], found.final_level)

    def data(self, number: int, level: float) -> dict[str, object]:
        """The instance that `bid` solves."""
        return day_data(self.plant, *self._problem(number, level))

    def _problem(self, number: int, level: float) -> tuple[Rules, Question]:
        rules, prices = self.view(self.market, number, known_at_gate(self.market, number))
        return rules, Question(prices, level, energy_value(prices.realtime))


def energy_value(price: Vector) -> float:
    """What a MWh in store at midnight is worth: about what it costs to buy on such a day."""
    return float(np.quantile(price, _CHEAP_SHARE))
