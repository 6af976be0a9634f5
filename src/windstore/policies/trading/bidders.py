"""A day's position and awards, from what was known at its gate."""

import math
from dataclasses import replace

import numpy as np

from windstore.markets.calendar import Day
from windstore.markets.replay import Bids, Situation
from windstore.markets.timetable import Known
from windstore.methods.trading.day import Answer, CompiledDay, Question, day_data, solve_day
from windstore.methods.trading.problem import Prices, Rules
from windstore.plant.operation import upkeep
from windstore.plant.plant import Plant, accrual
from windstore.plant.reserve import Reserve
from windstore.policies.trading import forecast
from windstore.policies.trading.realtime import fit_realtime
from windstore.policies.trading.views import History, MarketView
from windstore.runtime.arrays import Vector
from windstore.solvers.program import Settings

_CHEAP_SHARE = 0.15


def takes_positions(plant: Plant, has_farm: bool, plan_level: float) -> bool:
    """A position is a schedule that counts on no wind, which would only hinder a store that charges from a farm."""
    power = min(plant.store.charge_limit, plant.export_limit)
    if has_farm and plant.import_limit < power:
        return False
    return upkeep(plant, plan_level) <= min(power, plant.import_limit)


class Bidder:
    """Solves `trading` for each day, on the one path of prices that its view gives.

    Each day's plan starts and ends at the first `level`, whatever the store really holds. So the positions of all
    days form one schedule, and no energy is sold ahead twice.
    """

    def __init__(self, plant: Plant, has_farm: bool, view: MarketView, level: float) -> None:
        self.plant, self.view, self.final_level = plant, view, level
        self.plan_level = level if takes_positions(plant, has_farm, level) else None
        self._compiled: dict[tuple[bytes, bytes, bool], CompiledDay] = {}

    def bid(self, known: Known, situation: Situation, day: Day, seen: tuple[Rules, Prices], hurdle: float) -> Bids:
        """On what its view has `seen` of the day."""
        rules, prices = seen
        start = situation.ahead.envelope.nearest_sure(self.plant, situation.state.level, self.final_level)
        worth = energy_value(prices.realtime) if day.periods.stop < situation.end else 0.0
        allowances = self._allowances(situation, day, start)
        question = Question(prices, start, self.plan_level, worth, hurdle, allowances, situation.running(rules))
        shape = rules.clock.tobytes(), rules.durations.tobytes(), bool(prices.wind.any())
        if shape not in self._compiled:
            self._compiled[shape] = CompiledDay(self._by_bid(known), rules, question)
        return self._offered(known, situation, rules, self._compiled[shape].solve(question))

    def bid_once(self, known: Known, day: Day, hurdle: float, settings: Settings) -> tuple[Bids, dict[str, object]]:
        """For a day on its own, with any solver. The data are those of the instance behind the bids."""
        rules, prices = self.view(known, day, History(forecast.recent(known, day), fit_realtime(known).swings))
        question = Question(prices, self.final_level, self.plan_level, energy_value(prices.realtime), hurdle)
        situation = Situation.unbound(self.plant, day.periods.start, day.periods.stop, question.level)
        answer = solve_day(self._by_bid(known), rules, question, settings)
        return self._offered(known, situation, rules, answer), day_data(self._by_bid(known), rules, question)

    def _by_bid(self, known: Known) -> Plant:
        return replace(self.plant, step_hours=known.calendar.bid_hours)

    def _allowances(self, situation: Situation, day: Day, start: float) -> tuple[float, float] | None:
        """The store may spend the day's share of its cycles and all that it has saved. The plan saves nothing."""
        if math.isinf(accrual(self.plant)):
            return None
        level, allowance = situation.state
        saved = situation.ahead.envelope.spare_allowance(level, allowance) - max(0.0, level - start)
        share = accrual(self.plant) * (min(day.periods.stop, situation.end) - day.periods.start)
        return max(0.0, saved + share), share

    def _offered(self, known: Known, situation: Situation, rules: Rules, answer: Answer) -> Bids:
        """Products beyond the market's are the plant's own trades, which the plan makes too."""
        self.final_level, count = answer.final_level, len(known.rules.products)
        market = Rules(rules.products[:count], rules.clock, rules.durations[:, :count])
        awards, share = situation.keepable(self.plant, market, answer.awards[:, :count], known.calendar.per_bid)
        if self.plan_level is None:
            return Bids(answer.position, awards)
        own = Reserve.of(rules.products[count:], answer.awards[:, count:], rules.durations[:, count:])
        position = answer.position + own.given - own.taken
        idle = -upkeep(self._by_bid(known), self.plan_level) if share < 1 else 0.0
        return Bids(share * position + (1 - share) * idle, awards)


def energy_value(price: Vector) -> float:
    """What a MWh in store at midnight is worth: about what it costs to buy on such a day."""
    rank = _CHEAP_SHARE * (len(price) - 1)  # as np.quantile, which is slow on so few
    return float(np.interp(rank, np.arange(len(price)), np.sort(price)))
