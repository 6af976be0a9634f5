"""The lookahead policy's plans: one for each publication, which serves until the next.

A plan is a stochastic dynamic program over the published prices and some days of the recent pattern. It says
what a stored MWh is worth at each level, wind and price gap, so it need not be solved again as those change.
The plans of many days are solved side by side.
"""

import math
from collections import deque
from dataclasses import replace
from functools import partial

import numpy as np

from windstore.markets.calendar import periods_in
from windstore.plant.meter import Meter
from windstore.plant.operation import Orders
from windstore.plant.plant import Plant, contract_credit
from windstore.policies.gaps import REACH_HOURS
from windstore.policies.store_or_sell.live import Observed
from windstore.policies.store_or_sell.published import Published
from windstore.policies.store_or_sell.surprises import Surprises
from windstore.policies.worth import Stage, Transition, backwards, orders_at, planned_depth, policy_segments
from windstore.runtime.arrays import Vector

PATTERN_DAYS = 7
_CELLS = 20
_HOURS_AHEAD = 48  # from publication, and twice the store's hours beyond that
_LEVEL_MEMORY_HOURS = 48  # how fast the last known day's departure from the pattern fades
_IMPATIENCE = 1e-5  # a discount each stage, so that of equal prices the plan sells at the first and buys at the last


class Outlook:
    """What the policy knew in each of some consecutive periods. Plants of any size can share it.

    A replay has a `last_period`, named by its start, after which stored energy is worthless.
    """

    def __init__(
        self, published: Published, surprises: Surprises, observed: Observed, last_period: float = math.inf
    ) -> None:
        self.published, self.surprises, self.observed = published, surprises, observed
        timetable, seconds = published.timetable, observed.seconds
        self.last_stage = np.floor(last_period / timetable.stage_seconds)
        instants, unknown_from = timetable.publications(int(seconds[0]), int(seconds[-1]))
        used, self.plan = np.unique(np.searchsorted(instants, seconds, side="right") - 1, return_inverse=True)
        self.first_stage = instants[used] // timetable.stage_seconds
        self.unknown_from = np.clip(unknown_from[used], published.first_stage + 1, published.end_stage)
        self.stage = seconds // timetable.stage_seconds - self.first_stage[self.plan]

    def orders(self, plant: Plant) -> Orders:
        depth, (_, price, wind) = planned_depth(plant), self.observed
        if depth == 0:
            return Orders(np.zeros(len(price)), np.full(len(price), np.inf), price)
        levels = plant.energy_min + depth * np.linspace(0, 1, _CELLS + 1)
        hours = _HOURS_AHEAD + 2 * depth / plant.store.discharge_limit
        stages = self.first_stage[:, None] + np.arange(2 + round(3600 * hours / self.published.timetable.stage_seconds))
        day_ahead, guide = self._prices_ahead(stages)
        worth = self._in_each_period(self._worth(plant, levels, stages, day_ahead, guide), guide, plant.step_hours)
        reference = price if self.published.settles else day_ahead[self.plan, self.stage]
        return orders_at(Meter(plant, price, wind, credit=contract_credit(plant, reference)), worth, levels)

    def _prices_ahead(self, stages: np.ndarray) -> tuple[Vector, Vector]:
        """By plan and stage: the expected day-ahead price, and the same with the regular gap."""
        timetable = self.published.timetable
        lead = REACH_HOURS * periods_in(1, timetable.stage_hours)
        with_lead = stages[:, :1] + np.arange(-lead, stages.shape[1])
        day_ahead = self._expected_prices(with_lead)
        return day_ahead[:, lead:], self.surprises.gap.guide(day_ahead, timetable.slots(with_lead))[:, lead:]

    def _expected_prices(self, stages: np.ndarray) -> Vector:
        """By plan and stage: the published prices, and then the last week's mean day."""
        published, day = self.published, self.published.timetable.stages_a_day
        unknown_from = self.unknown_from[:, None]
        recent = unknown_from + np.arange(-PATTERN_DAYS * day, 0)
        # A history shorter than the pattern repeats its first day.
        recent = np.where(
            recent < published.first_stage, published.first_stage + (recent - published.first_stage) % day, recent
        )
        week = published.price_in(np.minimum(recent, unknown_from - 1)).reshape(len(stages), PATTERN_DAYS, day)
        pattern, ahead = week.mean(axis=1), stages - unknown_from
        departure = (week[:, -1] - pattern)[:, -max(1, day // 4) :].mean(axis=1, keepdims=True)
        fading = np.exp(-ahead.clip(0) * 24 / day / _LEVEL_MEMORY_HOURS)
        guessed = np.take_along_axis(pattern, ahead % day, axis=1) + departure * fading
        return np.where(ahead < 0, published.price_in(stages), guessed)

    def _worth(self, plant: Plant, levels: Vector, stages: np.ndarray, day_ahead: Vector, guide: Vector) -> Vector:
        """The worth after each stage that is in use, by stage, wind state, plan, gap class and cell."""
        wind, gap = self.surprises.wind, self.surprises.gap
        by_stage = replace(plant, step_hours=self.published.timetable.stage_hours)
        prices = gap.prices(guide.T).reshape(stages.shape[1], 1, -1)
        credit = contract_credit(plant, day_ahead.T.repeat(len(gap.means), axis=1)[:, None])
        meter = Meter(by_stage, prices, wind.peak * wind.states[:, None] ** 2, credit=credit)
        base, amounts, costs = policy_segments(meter)
        transition = Transition.of(levels, levels, base[:, 0], amounts[:, 0], by_stage.store.retention)
        moves = (1 - _IMPATIENCE) * wind.moves(wind.regression(self.published, stages, self.unknown_from[:, None]))
        moves[self.last_stage <= stages.T] = 0
        shape = winds, plans, _, _ = len(wind.states), len(stages), len(gap.means), _CELLS

        def expectation(stage: int, slope: Vector) -> Vector:
            by_wind = (moves[stage] @ slope.reshape(winds, plans, -1).swapaxes(0, 1)).swapaxes(0, 1).reshape(shape)
            return (gap.moves @ by_wind if len(gap.means) > 1 else by_wind).reshape(winds, -1, _CELLS)

        last_day = guide[:, -self.published.timetable.stages_a_day :].mean(axis=1)
        slope = np.broadcast_to(last_day.clip(0)[:, None, None] * plant.discharge_efficiency, shape)
        steps = (Stage(partial(expectation, stage), transition, costs[stage]) for stage in reversed(range(len(moves))))
        in_use = deque(backwards(slope, steps), maxlen=int(self.stage.max()) + 1)
        return np.array(in_use)[::-1].reshape(-1, *shape)

    def _in_each_period(self, worth: Vector, guide: Vector, step_hours: float) -> Vector:
        """The worth by period and cell, between the two nearest wind states, and within a stage between its ends."""
        observed, wind, length = self.observed, self.surprises.wind, self.published.timetable.stage_seconds
        gap = self.surprises.gap.class_of(observed.price, guide[self.plan, self.stage])
        state = wind.state_of(observed.wind) * (len(wind.states) - 1)
        below, above = np.floor(state).astype(int), np.ceil(state).astype(int)

        def after(stage: np.ndarray) -> Vector:
            low, high = worth[stage, below, self.plan, gap], worth[stage, above, self.plan, gap]
            return low + (state - below)[:, None] * (high - low)

        at_end, left = after(self.stage), (1 - (observed.seconds % length + 3600 * step_hours) / length).clip(0)
        if left.any():
            at_end += left[:, None] * (after((self.stage - 1).clip(0)) - at_end)
        return at_end.round(8)
