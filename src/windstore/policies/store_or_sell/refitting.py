"""The store-or-sell policies in a replay, where they are refitted on the past as a plant's would be."""

from collections.abc import Callable, Hashable
from dataclasses import replace
from typing import TypeVar, cast

import numpy as np

from windstore.markets.calendar import Day, periods_in
from windstore.markets.replay import Situation
from windstore.markets.timetable import Known
from windstore.plant.operation import Orders
from windstore.plant.plant import Plant
from windstore.policies.budget import REFIT_DAYS, CycleBudget, as_planned, fit_budget
from windstore.policies.store_or_sell import adaptive
from windstore.policies.store_or_sell.live import Observed
from windstore.policies.store_or_sell.lookahead import publication_for
from windstore.policies.store_or_sell.market_chain import MEMORY_HOURS, States, fit_chain, reference_price
from windstore.policies.store_or_sell.outlook import Outlook
from windstore.policies.store_or_sell.published import Published
from windstore.policies.store_or_sell.surprises import fit_surprises
from windstore.policies.store_or_sell.threshold import ThresholdPolicy
from windstore.runtime.arrays import Vector
from windstore.series.zones import zone_name

Lesson = TypeVar("Lesson")


def observed(known: Known, periods: slice) -> Observed:
    return Observed(known.calendar.seconds[periods], known["price"][periods], known["wind"][periods])


def published(known: Known, settles: bool) -> Published:
    """`settles` if the plant is paid these very prices."""
    calendar, price = known.calendar, known["day_ahead"]
    publication = publication_for(calendar.step_hours, known.rules.publication, zone_name(calendar.zone))
    return Published.of(publication, settles, calendar.seconds[: len(price)], price, known.series.get("forecast"))


class Lessons:
    """What is learnt from one history does not depend on the store, so replays of many sizes share it.

    With `hindsight`, everything is fitted on that, as in the paper.
    """

    def __init__(self, hindsight: Known | None = None) -> None:
        self.hindsight, self._reference = hindsight, np.empty(0)
        self._learnt: dict[Hashable, object] = {}

    def history(self, known: Known, now: int) -> Observed:
        return observed(self.hindsight, slice(None)) if self.hindsight else observed(known, slice(now))

    def once(self, key: Hashable, learn: Callable[[], Lesson]) -> Lesson:
        if key not in self._learnt:
            self._learnt[key] = learn()
        return cast(Lesson, self._learnt[key])

    def reference(self, price: Vector, step_hours: float) -> Vector:
        """The reference for prices from the first period on, of which only the new ones are worked out."""
        done = len(self._reference)
        if len(price) > done:
            lead = min(done, periods_in(MEMORY_HOURS, step_hours))
            self._reference = np.r_[self._reference, reference_price(price[done - lead :], step_hours)[lead:]]
        return self._reference[: len(price)]


class _Refitted:
    """A policy that makes no bids."""

    def __init__(self, plant: Plant, lessons: Lessons) -> None:
        self.plant, self.lessons, self.next_hurdle = plant, lessons, 0
        self.budget: CycleBudget | None = None

    def bid(self, known: Known, situation: Situation, day: Day) -> None:
        return None

    def _learn(self, known: Known, situation: Situation) -> Observed:
        """Fit the hurdle if it is due, and give the history on which to fit the rest."""
        history = self.lessons.history(known, situation.now)
        self.fitted_at, self.end = situation.now, situation.end
        if situation.now >= self.next_hurdle:
            self.budget = fit_budget(self.plant, history.price, history.wind, situation.state.allowance)
            self.next_hurdle = situation.now + periods_in(24 * REFIT_DAYS, self.plant.step_hours)
        return history


class FixedThreshold(_Refitted):
    """The paper's policy is fitted once, on the days of training."""

    def __init__(self, plant: Plant, lessons: Lessons, fitted: ThresholdPolicy) -> None:
        super().__init__(plant, lessons)
        self.policy = fitted

    def plan(self, known: Known, situation: Situation) -> int:
        self._learn(known, situation)
        self.policy = replace(self.policy, plant=self.plant, budget=self.budget)
        return situation.end

    def orders(self, known: Known, periods: slice) -> Orders:
        return self.policy.targets(observed(known, periods))


class RefittedAdaptive(_Refitted):
    def __init__(self, plant: Plant, lessons: Lessons, refit_days: float) -> None:
        super().__init__(plant, lessons)
        self.stride = periods_in(24 * refit_days, plant.step_hours)

    def plan(self, known: Known, situation: Situation) -> int:
        history, step, lessons = self._learn(known, situation), self.plant.step_hours, self.lessons
        reference = lessons.reference(history.price, step)
        self.chain = lessons.once(("chain", self.fitted_at), lambda: fit_chain(history, reference, step))
        self.policy = adaptive.plan(self.plant, self.chain, history, self.budget)
        return situation.end if lessons.hindsight else situation.now + self.stride

    def orders(self, known: Known, periods: slice) -> Orders:
        reference = self.lessons.reference(known["price"], self.plant.step_hours)
        states = self.lessons.once(("states", periods.start, periods.stop), lambda: self._states(known, periods))
        periods_left = self.end - 1 - np.arange(periods.start, periods.stop)
        worth = adaptive.worth_before_the_end(self.policy, self.chain, states, periods_left)
        return adaptive.orders_for(self.policy, worth * reference[periods, None], observed(known, periods))

    def _states(self, known: Known, periods: slice) -> States:
        step = self.plant.step_hours
        lead = min(periods.start, periods_in(MEMORY_HOURS, step))
        with_lead = slice(periods.start - lead, periods.stop)
        reference = self.lessons.reference(known["price"], step)[with_lead]
        return States(*(column[lead:] for column in self.chain.classes.states(observed(known, with_lead), reference)))


class RefittedLookahead(_Refitted):
    def __init__(self, plant: Plant, lessons: Lessons, settles: bool) -> None:
        super().__init__(plant, lessons)
        self.settles = settles

    def plan(self, known: Known, situation: Situation) -> int:
        history, source = self._learn(known, situation), self.lessons.hindsight or known
        self.surprises = self.lessons.once(
            ("surprises", self.fitted_at), lambda: fit_surprises(history, published(source, self.settles))
        )
        return self.next_hurdle

    def orders(self, known: Known, periods: slice) -> Orders:
        def outlook() -> Outlook:
            last_period = known.calendar.seconds[self.end - 1]
            return Outlook(published(known, self.settles), self.surprises, observed(known, periods), last_period)

        shared = self.lessons.once(("outlook", periods.start, periods.stop), outlook)
        return shared.orders(as_planned(self.plant, self.budget))
