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
from windstore.policies.trading.bidders import Bidder, energy_value
from windstore.policies.trading.outlook import Outlook
from windstore.policies.worth import Stage, Transition, backwards, orders_at, policy_segments
from windstore.runtime.arrays import Vector

_GRID = np.linspace(0, 1, 17)
_REFIT_DAYS = 7


class Trader:
    """Plans at each publication, with a stage for each period whose day-ahead price is known."""

    def __init__(self, plant: Plant, bidder: Bidder | None, outlook: Outlook | None = None) -> None:
        self.plant, self.bidder, self.outlook, self.next_fit = plant, bidder, outlook or Outlook(), 0
        self.expected_wind: dict[int, Vector] = {}

    def bid(self, known: Known, situation: Situation, day: Day) -> Bids | None:
        self.expected_wind[day.periods.start] = self.outlook.wind(known, day)
        if self.bidder is None:
            return None
        if not self.next_fit:
            self._learn(known, situation)
        seen = self.outlook.view(known, day, self.bidder.view, self.prices)
        return self.bidder.bid(known, situation, day, seen, self.hurdle)

    def plan(self, known: Known, situation: Situation) -> int:
        now = situation.now
        if now >= self.next_fit:
            self._learn(known, situation)
            self.next_fit = now + periods_in(24 * _REFIT_DAYS, self.plant.step_hours)
        self.stages = slice(now, min(situation.end, len(known["day_ahead"])))
        self.reserve = situation.ahead.reserve.at(slice(self.stages.stop - now))
        self.levels = _grid(self.plant, situation.ahead.envelope, self.stages.stop - now)
        self._solve(known, hours_left=(situation.end - self.stages.stop) * self.plant.step_hours)
        return known.next_publication

    def orders(self, known: Known, periods: slice) -> Orders:
        price, state = self.outlook.sight(known, periods, self.prices)
        stages = slice(periods.start - self.stages.start, periods.stop - self.stages.start)
        credit = contract_credit(self.plant, known["day_ahead"][periods])
        meter = Meter(self.as_planned, price, known["wind"][periods], self.reserve.at(stages), credit=credit)
        return orders_at(meter, self.worth[stages][np.arange(len(state)), state], self.levels[1:][stages])

    def _learn(self, known: Known, situation: Situation) -> None:
        self.prices, self.hurdle = self.outlook.model(known), hurdle(self.plant, known, situation.state.allowance)
        self.as_planned = with_extra_wear(self.plant, self.hurdle)

    def _solve(self, known: Known, hours_left: float) -> None:
        """Set the `worth` after each period, by state of the price and cell of the `levels`."""
        plant, prices = self.as_planned, self.outlook.prices(known, self.stages, self.prices)
        levels = self.levels
        wind, reserve = self._wind_from_now(len(prices))[:, None], Reserve(*np.array(self.reserve)[..., None])
        day_ahead = known["day_ahead"][self.stages]
        meter = Meter(plant, prices, wind, reserve, credit=contract_credit(plant, day_ahead[:, None]))
        base, amounts, costs = policy_segments(meter)
        lowest = base[:, 0] + self.reserve.drift(plant.store)
        moves = Transition.of(levels[:-1], levels[1:], lowest, amounts[:, 0], plant.store.retention)
        expectation = partial(np.matmul, self.prices.chain.moves)
        stages = [Stage(expectation, *stage) for stage in zip(moves.by_stage(), costs, strict=True)][::-1]
        last_day = day_ahead[-periods_in(24, plant.step_hours) :]
        slope = energy_value(last_day) * _saleable_share(plant, levels[-1], hours_left)
        self.worth = np.array(list(backwards(slope[None].repeat(prices.shape[1], axis=0), stages)))[::-1]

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


def _grid(plant: Plant, envelope: Envelope, periods: int) -> Vector:
    """The levels at each instant."""
    low, high = envelope.low[: periods + 1, None], envelope.high[: periods + 1, None]
    return low + np.maximum(high - low, 1e-6 * plant.energy_capacity) * _GRID


def _saleable_share(plant: Plant, levels: Vector, hours_left: float) -> Vector:
    """Of each cell, what could still be sold before the replay ends."""
    power = min(plant.store.discharge_limit, plant.export_limit)
    saleable = np.minimum(levels, plant.energy_min + hours_left * power / plant.discharge_efficiency)
    return (saleable[1:] - saleable[:-1]) / (levels[1:] - levels[:-1])
