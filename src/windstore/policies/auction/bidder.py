"""Bid one schedule or an exclusive group at each gate, and then deliver what cleared."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from windstore.markets.calendar import Day, periods_in
from windstore.markets.replay import Bids, Situation
from windstore.markets.timetable import Known
from windstore.methods.trading.problem import Prices
from windstore.plant.operation import Orders, State, follow
from windstore.plant.plant import Plant
from windstore.plant.reserve import Reserve
from windstore.policies.auction.awards import AwardPlanner
from windstore.policies.auction.blocks import Schedules, Tomorrow
from windstore.policies.auction.forecast import has_a_whole_day, scenarios
from windstore.policies.auction.schedules import Paths, Worth
from windstore.policies.budget import REFIT_DAYS, fit_budget
from windstore.policies.trading.trader import hurdle
from windstore.runtime.arrays import Vector

_REFIT_DAYS = 7
_LATER_SHARE = 0.3  # a MWh that is left after two days is worth this quantile of the prices


class Offer(NamedTuple):
    """A day's awards, its blocks, and the prices for which those were chosen. The first row is the forecast."""

    awards: Vector
    group: Schedules
    scenarios: Vector


class AuctionBidder:
    """`view` gives the prices and the wind that it expects of a day."""

    def __init__(self, plant: Plant, view: Callable[[Known, Day], Prices], most_blocks: int = 1) -> None:
        self.plant, self.view, self.most_blocks, self.planner = plant, view, most_blocks, AwardPlanner(plant)
        self.budget_hurdle, self.next_fit, self.expected_wind = 0.0, 0, np.zeros(0)

    def bid(self, known: Known, situation: Situation, day: Day) -> Bids:
        awards, group, _ = self.offer(known, situation, day)
        unscored = len(day.hours) - group.blocks.volumes.shape[1]
        volumes = np.c_[group.blocks.volumes, np.zeros((len(group.final_levels), unscored))]
        return Bids(np.zeros(len(day.hours)), awards, group.blocks._replace(volumes=volumes))

    def plan(self, known: Known, situation: Situation) -> int:
        self.situation = situation
        return known.next_publication

    def orders(self, known: Known, periods: slice) -> Orders:
        now = self.situation.now
        return _delivering(self.situation.position[periods.start - now : periods.stop - now], known["price"][periods])

    def offer(self, known: Known, situation: Situation, day: Day) -> Offer:
        """The blocks cover the day as far as the replay goes."""
        calendar, expected, start = known.calendar, self.view(known, day), self._at_midnight(situation)
        self.expected_wind = expected.wind.repeat(calendar.per_bid)
        if day.periods.start >= self.next_fit:
            self.budget_hurdle = self._budget_hurdle(known, day, situation.state.allowance)
            self.next_fit = day.periods.start + periods_in(24 * _REFIT_DAYS, calendar.step_hours)
        # Positions that were missed before will be missed again, so each sale must earn its share of the penalty.
        self.hurdle = self.budget_hurdle + (known.rules.penalty or 0) * situation.missed_share
        awards = later_awards = np.zeros(expected.reserve.shape)
        if known.rules.products:
            awards, later_awards = self.planner.awards(known, situation, day, expected, start, self.hurdle)
        reserve, later = (
            Reserve.of(known.rules.products, one, known.rules.durations(day)) for one in (awards, later_awards)
        )
        plant = replace(self.plant, step_hours=calendar.bid_hours)
        after = self._worth(plant, expected, later) if day.periods.stop < situation.end else Worth.flat(plant, 0)
        scored = slice(-((day.periods.start - situation.end) // calendar.per_bid))
        price, wind = expected.day_ahead[scored], expected.wind[scored]
        tomorrow = Tomorrow(plant, price, wind, reserve.at(scored), self.hurdle, start, after)
        if self.most_blocks == 1:
            return Offer(awards, tomorrow.one_schedule(), price[None])
        prices = scenarios(known, day)[:, scored]
        return Offer(awards, tomorrow.group(prices, self.most_blocks), prices)

    def _budget_hurdle(self, known: Known, day: Day, allowance: float) -> float:
        """One schedule follows the forecast, whose spreads are narrower than the real ones."""
        if self.most_blocks > 1 or math.isinf(self.plant.cycles_per_year):
            return hurdle(self.plant, known, allowance)
        days = known.calendar.days[max(0, day.number - REFIT_DAYS) : day.number + 1]
        views = [self.view(known, one) for one in days if has_a_whole_day(known, one)]
        price, wind = np.hstack([(view.day_ahead, view.wind) for view in views]).repeat(known.calendar.per_bid, axis=1)
        budget = fit_budget(self.plant, price, wind, allowance)
        return budget.hurdle if budget else 0.0

    def _at_midnight(self, situation: Situation) -> State:
        """What is left once today's position is delivered, if the wind is as it was expected."""
        count = len(situation.position)
        if not count:
            return situation.state
        orders, is_in_doubt = _delivering(situation.position, np.zeros(count)), np.zeros(count, dtype=bool)
        return follow(self.plant, orders, self.expected_wind[-count:], is_in_doubt, situation.state, situation.ahead)[1]

    def _worth(self, plant: Plant, expected: Prices, reserve: Reserve) -> Worth:
        """Of the energy at the day's end: what it would earn on another day like it."""
        last = Worth.flat(plant, float(np.quantile(expected.day_ahead, _LATER_SHARE)))
        return Paths(plant, expected.day_ahead[:, None], expected.wind, reserve, self.hurdle).worth_before(last)


def _delivering(position: Vector, price: Vector) -> Orders:
    """The store moves by its position as far as it can, and no further."""
    fill_to, drain_to = np.where(position < 0, np.inf, -np.inf), np.where(position > 0, -np.inf, np.inf)
    return Orders(fill_to, drain_to, price, None, np.minimum(-position, 0), np.maximum(-position, 0))
