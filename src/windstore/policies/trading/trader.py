"""Trade in real time within the awards, by an SDP on the levels that keep them. A bidder, if any, makes the bids."""

from functools import partial

import numpy as np

from windstore.markets.calendar import Day, periods_in
from windstore.markets.replay import Bids, Situation
from windstore.markets.timetable import Known
from windstore.plant.envelope import Envelope
from windstore.plant.meter import Meter
from windstore.plant.operation import Orders
from windstore.plant.plant import Plant, contract_credit, with_extra_wear
from windstore.plant.reserve import Reserve
from windstore.policies.budget import fit_budget
from windstore.policies.trading import forecast
from windstore.policies.trading.bidders import Bidder, energy_value
from windstore.policies.trading.realtime import fit_realtime
from windstore.policies.trading.views import History
from windstore.policies.worth import Stage, Transition, backwards, orders_at, policy_segments
from windstore.runtime.arrays import Vector

_GRID = np.linspace(0, 1, 17)
_REFIT_DAYS = 7


class Trader:
    """Plans at each publication, with a stage for each period whose day-ahead price is known."""

    def __init__(self, plant: Plant, bidder: Bidder | None) -> None:
        self.plant, self.bidder, self.next_fit = plant, bidder, 0
        self.expected_wind: dict[int, Vector] = {}

    def bid(self, known: Known, situation: Situation, day: Day) -> Bids | None:
        recent = forecast.recent(known, day)
        self.expected_wind[day.periods.start] = forecast.expected_wind(known, day, recent).repeat(
            known.calendar.per_bid
        )
        if self.bidder is None:
            return None
        if not self.next_fit:
            self._learn(known, situation)
        return self.bidder.bid(known, situation, day, History(recent, self.prices.swings), self.hurdle)

    def plan(self, known: Known, situation: Situation) -> int:
        now = situation.now
        if now >= self.next_fit:
            self._learn(known, situation)
            self.next_fit = now + periods_in(24 * _REFIT_DAYS, self.plant.step_hours)
        self.stages = slice(now, min(situation.end, len(known["day_ahead"])))
        self.reserve = situation.ahead.at(slice(self.stages.stop - now))
        self._solve(known, hours_left=(situation.end - self.stages.stop) * self.plant.step_hours)
        return known.next_publication

    def orders(self, known: Known, periods: slice) -> Orders:
        price, state = self.prices.sight(known, periods)
        stages = np.arange(periods.start, periods.stop) - self.stages.start
        credit = contract_credit(self.plant, known["day_ahead"][periods])
        meter = Meter(self.as_planned, price, known["wind"][periods], self.reserve.at(stages), credit=credit)
        return orders_at(meter, self.worth[stages, state], self.levels[stages + 1])

    def _learn(self, known: Known, situation: Situation) -> None:
        self.prices, self.hurdle = fit_realtime(known), hurdle(self.plant, known, situation.state.allowance)
        self.as_planned = with_extra_wear(self.plant, self.hurdle)

    def _solve(self, known: Known, hours_left: float) -> None:
        """Set a grid of `levels` for each instant, and the `worth` after each period by state of the price and cell."""
        plant, prices = self.as_planned, self.prices.prices(known, self.stages)
        levels = self.levels = _grid(plant, self.reserve)
        wind, reserve = self._wind_from_now(len(prices))[:, None], self.reserve.at(np.arange(len(prices))[:, None])
        day_ahead = known["day_ahead"][self.stages]
        meter = Meter(plant, prices, wind, reserve, credit=contract_credit(plant, day_ahead[:, None]))
        base, amounts, costs = policy_segments(meter)
        lowest = base[:, 0] + self.reserve.drift(plant.store)
        moves = Transition.of(levels[:-1], levels[1:], lowest, amounts[:, 0], plant.store.retention)
        expectation = partial(np.matmul, self.prices.chain.moves)
        stages = [Stage(expectation, moves.at(stage), costs[stage]) for stage in reversed(range(len(costs)))]
        last_day = day_ahead[-periods_in(24, plant.step_hours) :]
        slope = energy_value(last_day) * _saleable_share(plant, levels[-1], hours_left)
        self.worth = np.array(list(backwards(np.tile(slope, (prices.shape[1], 1)), stages)))[::-1]

    def _wind_from_now(self, count: int) -> Vector:
        """For so many periods, as it was expected at the gates."""
        first = max(start for start in self.expected_wind if start <= self.stages.start)
        self.expected_wind = {start: wind for start, wind in self.expected_wind.items() if start >= first}
        gone = self.stages.start - first
        return np.concatenate(list(self.expected_wind.values()))[gone : gone + count]


def hurdle(plant: Plant, known: Known, allowance: float) -> float:
    """What to add to the wear of each MWh, to keep to a cycle budget."""
    is_given = ~np.isnan(known["price"])
    budget = fit_budget(plant, known["price"][is_given], known["wind"][: len(is_given)][is_given], allowance)
    return budget.hurdle if budget else 0.0


def _grid(plant: Plant, reserve: Reserve) -> Vector:
    envelope = Envelope.of(plant, reserve)
    width = (envelope.high - envelope.low).clip(1e-6 * plant.energy_capacity)
    return envelope.low[:, None] + np.outer(width, _GRID)


def _saleable_share(plant: Plant, levels: Vector, hours_left: float) -> Vector:
    """Of each cell, what could still be sold before the replay ends."""
    power = min(plant.store.discharge_limit, plant.export_limit)
    return np.diff(np.minimum(levels, plant.energy_min + hours_left * power / plant.discharge_efficiency)) / np.diff(
        levels
    )
