"""Ways to offer and run one day, and the policy that follows one for each day of a replay."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np

from windstore.markets.calendar import Day
from windstore.markets.replay import Bids, Situation
from windstore.markets.timetable import Known
from windstore.methods.offering.days import Days
from windstore.plant.operation import Orders
from windstore.plant.plant import Plant
from windstore.plant.store import Store
from windstore.policies.offering.expectation import Expectation
from windstore.runtime.arrays import Vector


class Strategy(NamedTuple):
    """`wanted_flow` is by day and period. Wind is spilt on the prices that `spills_by` expects, or never."""

    offers: Vector
    wanted_flow: Callable[[Days], Vector]
    spills_by: Expectation | None = None

    def spilling_prices(self, days: Days) -> tuple[Vector, Vector]:
        """Those of a surplus and of a shortfall, as the plant expects them."""
        if self.spills_by is None:
            return np.zeros_like(days.wind), np.zeros_like(days.wind)
        down, up = (self.spills_by.of(price, days.day_ahead_price) for price in (days.down_price, days.up_price))
        return down, up


def as_days(series: Mapping[str, Vector]) -> Days:
    """From series with the timetable's names. Of two prices, the balancing price is that which is not the day-ahead."""
    day_ahead, price, wind = (np.atleast_2d(series[name]) for name in ("day_ahead", "price", "wind"))
    if "shortfall_price" not in series:
        return Days.equally_likely(day_ahead, price, wind)
    up = np.atleast_2d(series["shortfall_price"])
    return Days.equally_likely(day_ahead, up + price - day_ahead, wind, up, price)


def unhindered(store: Store, most_output: float, degradation_cost: float) -> Plant:
    """The `offering` model's plant, whose line carries whatever the farm and the store give or take."""
    power = max(store.charge_limit, store.discharge_limit)
    losses, line = (store.charge_efficiency, store.discharge_efficiency), most_output + power
    wear, floor = degradation_cost, store.energy_min
    return Plant(
        line, store.step_hours, store.energy_max, power, *losses, line, degradation_cost=wear, energy_min=floor
    )


class DailyStrategies:
    """Each day's strategy, by the day's number, was made from what was known at its gate. On other days it rests."""

    def __init__(self, store: Store, by_day: Mapping[int, Strategy]) -> None:
        self.store, self.by_day = store, by_day
        self.wanted: list[float] = []  # the flow asked for in each period so far

    def bid(self, known: Known, situation: Situation, day: Day) -> Bids | None:
        strategy = self.by_day.get(day.number)
        return Bids(strategy.offers, np.zeros((len(day.hours), 0))) if strategy else None

    def plan(self, known: Known, situation: Situation) -> int:
        self.today = known.calendar.day_of(situation.now)
        return self.today.periods.stop

    def orders(self, known: Known, periods: slice) -> Orders:
        today, strategy = self.today.periods, self.by_day.get(self.today.number)
        if strategy is None:
            return self._flows(*np.zeros((3, periods.stop - periods.start)))
        # The rest of the day is not known yet, and no strategy weighs it.
        so_far = {name: values[today] for name, values in known.series.items()}
        day = as_days(
            {name: np.r_[values, np.zeros(len(strategy.offers) - len(values))] for name, values in so_far.items()}
        )
        now = slice(periods.start - today.start, periods.stop - today.start)
        return self._flows(*(values[0, now] for values in (strategy.wanted_flow(day), *strategy.spilling_prices(day))))

    def _flows(self, wanted: Vector, price: Vector, shortfall_price: Vector) -> Orders:
        self.wanted += wanted.tolist()
        least, most = wanted.clip(-self.store.discharge_limit, 0), wanted.clip(0, self.store.charge_limit)
        target = np.where(wanted > 0, np.inf, -np.inf)
        return Orders(target, target, price, shortfall_price, least, most)
