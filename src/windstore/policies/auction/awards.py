"""The reserve that a plant offers when the day-ahead auction is its only market for energy."""

import math
from dataclasses import replace

import numpy as np

from windstore.markets.calendar import Day
from windstore.markets.replay import Situation
from windstore.markets.timetable import Known
from windstore.methods.trading.day import CompiledDay, Question
from windstore.methods.trading.problem import Prices, Rules
from windstore.plant.operation import State
from windstore.plant.plant import Plant, accrual
from windstore.policies.trading.bidders import energy_value
from windstore.runtime.arrays import Vector


class AwardPlanner:
    """Solves `trading` for the day and for another like it, so that midnight leaves room for the next awards."""

    def __init__(self, plant: Plant) -> None:
        self.plant = plant
        self._compiled: dict[tuple[bytes, bytes, bool], CompiledDay] = {}

    def awards(
        self, known: Known, situation: Situation, day: Day, prices: Prices, start: State, hurdle: float
    ) -> tuple[Vector, Vector]:
        """By bidding period and product, for each of the two days. `start` is what the first is expected to find."""
        count, plant = len(day.hours), self.plant
        twice = np.tile(np.arange(count), 2)
        rules = Rules(known.rules.products, np.r_[day.hours, 24 + day.hours], known.rules.durations(day)[twice])
        level = situation.ahead.envelope.nearest_sure(plant, situation.state.level, start.level)
        allowance = max(0.0, start.allowance) + accrual(plant) * len(twice) * known.calendar.per_bid
        allowances = None if math.isinf(allowance) else (allowance, allowance)
        worth, running = energy_value(prices.day_ahead), situation.running(rules)
        question = Question(prices.at(twice), level, None, worth, hurdle, allowances, running)
        awards = self._day_like(known, rules, question).solve(question).awards
        awards, _ = situation.keepable(plant, rules, awards, known.calendar.per_bid)
        return awards[:count], awards[count:]

    def _day_like(self, known: Known, rules: Rules, question: Question) -> CompiledDay:
        shape = rules.clock.tobytes(), rules.durations.tobytes(), bool(question.prices.wind.any())
        if shape not in self._compiled:
            by_bid = replace(self.plant, step_hours=known.calendar.bid_hours)
            self._compiled[shape] = CompiledDay(by_bid, rules, question)
        return self._compiled[shape]
