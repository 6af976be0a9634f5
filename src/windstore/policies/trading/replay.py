"""Run a plant through a market's history: bid at each gate, plan at each publication, and trade in each period."""

from typing import NamedTuple

import numpy as np

from windstore.errors import NoOptimumError
from windstore.methods.trading.duties import Duties, flows_for, reachable
from windstore.plant.plant import Plant, Schedule
from windstore.policies.store_or_sell.surprises import GapModel, fit_gap
from windstore.policies.trading import forecast, realtime
from windstore.policies.trading.bidders import Bidder, energy_value
from windstore.policies.trading.market import Market
from windstore.runtime.arrays import Vector
from windstore.runtime.progress import announce

_REFIT_DAYS, _FITTED_DAYS = 7, 365


class Trades(NamedTuple):
    """What a plant bid and did in each scored period. On `fallback_days` no bids were found, so it made none."""

    position: Vector
    awards: Vector
    duties: Duties
    schedule: Schedule[Vector]
    fallback_days: list[str]


def replay(plant: Plant, market: Market, bidder: Bidder | None, first_day: int, end: int) -> Trades:
    """From the start of a day, half full, to the period `end`. With no bidder, the plant trades in real time alone."""
    run = _Replay(plant, market, bidder, first_day, end)
    run.bid(first_day, run.level)
    run.plan(first_day, first_day)
    for number, day in list(enumerate(market.days))[first_day:]:
        announce(f"Trading: {(number - first_day) / (len(market.days) - first_day):.0%}")
        if number + 1 < len(market.days):
            run.trade_until(day.period_at(market.gate_hour))
            run.bid(number + 1, run.level_at_midnight())
            run.trade_until(day.period_at(market.publication_hour))
            run.plan(number, number + 1)
        run.trade_until(day.periods.stop)
    return run.trades()


class _Replay:
    """The plant at the start of the period `now`. It has bid for the periods before `bid_until`."""

    def __init__(self, plant: Plant, market: Market, bidder: Bidder | None, first_day: int, end: int) -> None:
        self.plant, self.market, self.bidder, self.end = plant, market, bidder, end
        self.first = self.now = self.bid_until = self.planned_from = market.days[first_day].periods.start
        self.level = self.planned_level = plant.energy_capacity / 2
        self.fallback_days: list[str] = []
        count = len(market.times)
        self.position, self.levels, self.expected_wind = np.zeros((3, count))
        self.awards, self.duties = np.zeros((count, len(market.products))), Duties(*np.zeros((6, count)))
        self.gap, self.fitted_at = self._fit_gap(), self.now

    def bid(self, number: int, level: float) -> None:
        market, day = self.market, self.market.days[number]
        self.bid_until = day.periods.stop
        wind = forecast.expected_wind(market, number, forecast.known_at_gate(market, number))
        self.expected_wind[day.periods] = wind.repeat(market.per_bid)
        if self.bidder is None:
            return
        try:
            bids = self.bidder.bid(number, level, is_last=day.periods.stop >= self.end)
        except NoOptimumError:
            self.fallback_days.append(str(day.date))
            return
        position, awards, self.planned_level = bids
        duties = Duties.of(market.products, awards, market.rules(day).durations)
        for whole, part in zip((self.position, self.awards, *self.duties), (position, awards, *duties), strict=True):
            whole[day.periods] = part.repeat(market.per_bid, axis=0)

    def level_at_midnight(self) -> float:
        """The level that today's bids planned to leave, or the nearest that the plant can be sure of."""
        low, high = reachable(self.plant, self.duties.at(slice(self.now, self.bid_until)), self.level)
        return float(np.clip(np.clip(self.planned_level, low, high), 0, self.plant.energy_capacity))

    def plan(self, today: int, last_published: int) -> None:
        market = self.market
        if self.now >= self.end:
            return
        if (self.now - self.fitted_at) * market.step_hours >= 24 * _REFIT_DAYS:
            self.gap, self.fitted_at = self._fit_gap(), self.now
        stages = slice(self.now, min(self.end, market.days[last_published].periods.stop), market.per_bid)
        day_ahead = market.seen.day_ahead[stages]
        worth = energy_value(day_ahead[-len(market.days[today].hours) :])
        hours_left = (self.end - stages.stop) * market.step_hours
        outlook = realtime.Outlook(day_ahead, self.expected_wind[stages], worth, hours_left)
        self.planned = realtime.plan(self.plant, market.bid_hours, self.duties.at(stages), outlook, self.gap)
        self.planned_from = self.now

    def trade_until(self, stop: int) -> None:
        periods = slice(self.now, min(stop, self.end))
        if periods.stop <= self.now:
            return
        seen, in_doubt = self.market.seen.at(periods), self.market.in_doubt[periods]
        stages = (np.arange(periods.start, periods.stop) - self.planned_from) // self.market.per_bid
        classes = self.gap.class_of(seen.realtime, seen.day_ahead)
        heading = realtime.targets(self.plant, self.planned, stages, classes, seen.realtime)
        ahead = self.duties.at(slice(self.now, self.bid_until))
        self.levels[periods] = realtime.operate(self.plant, ahead, seen.wind, in_doubt, heading, self.level)
        self.now, self.level = periods.stop, float(self.levels[periods.stop - 1])

    def trades(self) -> Trades:
        scored = slice(self.first, self.end)
        duties, actual, levels = self.duties.at(scored), self.market.actual.at(scored), self.levels[scored]
        charge, discharge = flows_for(self.plant, duties, np.diff(levels, prepend=self.plant.energy_capacity / 2))
        export = duties.export(self.plant, self.market.seen.realtime[scored], actual.wind, charge - discharge)
        wind_used = np.clip(export + charge - discharge, 0, actual.wind)
        schedule = Schedule(wind_used, charge, discharge, levels, wind_used + discharge - charge)
        return Trades(self.position[scored], self.awards[scored], duties, schedule, self.fallback_days)

    def _fit_gap(self) -> GapModel:
        step = self.market.step_hours
        past = self.market.seen.at(slice(max(0, self.now - round(24 * _FITTED_DAYS / step)), self.now))
        past = past.at(~np.isnan(past.realtime))
        age_days = np.arange(len(past.realtime))[::-1] * step / 24
        return fit_gap(past.realtime, past.day_ahead, age_days, self.market.per_bid)
