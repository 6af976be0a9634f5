"""The one loop over history: bid at each gate, clear at publication, plan when a plan runs out, and act."""

import math
from collections import deque
from collections.abc import Sequence
from typing import NamedTuple, Protocol

import numpy as np

from windstore.errors import NoOptimumError
from windstore.markets.calendar import Day
from windstore.markets.clearing import Blocks
from windstore.markets.timetable import Known, Timetable
from windstore.methods.trading.problem import Rules
from windstore.plant.envelope import Envelope
from windstore.plant.meter import Meter
from windstore.plant.operation import Orders, Promised, State, follow
from windstore.plant.plant import Plant, Schedule
from windstore.plant.reserve import Reserve
from windstore.runtime.arrays import Vector
from windstore.runtime.progress import announce

_HALVINGS = 10


class Bids(NamedTuple):
    """For each bidding period of a day: the MW sold ahead, and the award of each product.

    Whichever of the `blocks` clears is added to the position.
    """

    position: Vector
    awards: Vector
    blocks: Blocks | None = None


class Situation(NamedTuple):
    """The plant before the period `now` of a replay that stops at `end`, and what it has promised from now on.

    The `position` has only what has cleared. So far, the store has missed its positions by `missed_share` of a MWh for
    each that it sold. `last_awards` are those of the last period for which it has bid.
    """

    now: int
    end: int
    state: State
    ahead: Promised
    position: Vector = np.zeros(0)
    missed_share: float = 0.0
    last_awards: Vector = np.zeros(0)

    @classmethod
    def unbound(cls, plant: Plant, now: int, end: int, level: float) -> "Situation":
        """Of a plant that has promised nothing."""
        return cls(now, end, State(level), Promised.of(plant, Reserve.none(0)))

    def running(self, rules: Rules) -> Vector | None:
        """By bidding period and product, the awards whose blocks go on into the day of these rules. NaN is for none."""
        reach = [product.hours_past_midnight for product in rules.products]
        if not any(reach):
            return None
        last = np.full(len(reach), np.nan)
        last[: len(self.last_awards)] = self.last_awards
        return np.where(rules.clock[:, None] + 1e-6 < reach, last, np.nan)

    def keepable(self, plant: Plant, rules: Rules, awards: Vector, per_bid: int) -> tuple[Vector, float]:
        """Awards that follow those ahead, cut to a share. A model may count on burning energy, and the plant cannot.

        Running awards are cut last, and a last block must hold to its end.
        """
        reach = max((product.hours_past_midnight for product in rules.products), default=0)
        periods = len(awards) * per_bid + math.ceil(reach / plant.step_hours)
        by_period = np.minimum(np.arange(periods) // per_bid, len(awards) - 1)

        def can_keep(offered: Vector) -> bool:
            reserve = np.array(Reserve.of(rules.products, offered, rules.durations))[:, by_period]
            joined = np.concatenate([self.ahead.reserve, reserve], axis=1)[:, : self.end - self.now]
            return Envelope.of(plant, Reserve(*joined)).can_be_kept(plant, *self.state)

        running, share, firm = self.running(rules), 0.0, 0 * awards
        if running is not None:
            awards, firm = np.where(np.isnan(running), awards, running), np.nan_to_num(running)
        if can_keep(awards):
            return awards, 1.0
        firm = firm if can_keep(firm) else 0 * firm
        for halving in range(1, _HALVINGS + 1):
            if can_keep(firm + (share + 0.5**halving) * (awards - firm)):
                share += 0.5**halving
        return firm + share * (awards - firm), share


class Policy(Protocol):
    def bid(self, known: Known, situation: Situation, day: Day) -> Bids | None:
        """At a day's gate. A NoOptimumError counts as no bids, and the day is named."""

    def plan(self, known: Known, situation: Situation) -> int:
        """Learn and plan, and say in which period to be asked again."""

    def orders(self, known: Known, periods: slice) -> Orders:
        """For speed, many periods are asked for at once. No period's order may depend on what a later one reveals."""


class Run(NamedTuple):
    """What a plant bid and did in each period. On `fallback_days` no bids were found, so it made none.

    `expected_price` is what it took each period's price to be when it acted, and `offered` has each day's blocks.
    """

    schedule: Schedule[Vector]
    position: Vector
    awards: Vector
    reserve: Reserve
    fallback_days: list[str]
    expected_price: Vector
    offered: Sequence[tuple[Day, Blocks]] = ()

    @classmethod
    def without_bids(cls, schedule: Schedule[Vector], products: int = 0) -> "Run":
        periods = len(schedule.level)
        return cls(
            schedule, np.zeros(periods), np.zeros((periods, products)), Reserve.none(periods), [], np.zeros(periods)
        )

    def unkept(self, periods: slice = slice(None)) -> Vector:
        """The MW by which the store missed its position."""
        return np.abs(self.schedule.discharge[periods] - self.schedule.charge[periods] - self.position[periods])

    def delivered(self, plant: Plant) -> Vector:
        """The MWh that the store gives in each period, calls included."""
        return plant.step_hours * (self.schedule.discharge + self.reserve.given)


def replay(
    plant: Plant, timetable: Timetable, policy: Policy, periods: slice, level: float, at_once: int | None = None
) -> Run:
    """Run a policy through some periods. With `at_once` 1, it is never handed anything ahead of its time."""
    run, replan_at = _Replay(plant, timetable, periods, level), periods.start
    bidding_days = timetable.calendar.days if timetable.rules.gate is not None else []
    gates = deque((timetable.gate_of(day), day) for day in bidding_days if run.now <= day.periods.start < run.end)
    while run.now < run.end:
        announce(f"Replaying: {(run.now - periods.start) / (run.end - periods.start):.0%}")
        run.clear()
        while gates and gates[0][0] <= run.now:
            run.bid(policy, *gates.popleft())
            run.clear()
        if run.now >= replan_at:
            replan_at = policy.plan(timetable.during(run.now), run.situation)
        next_gate = gates[0][0] if gates else run.end
        run.act(policy, min(run.end, replan_at, next_gate, run.clears_at, run.now + (at_once or run.end)))
    return run.finished(periods)


class _Replay:
    """The plant at the start of the period `now`. It has bid for the periods before `bid_until`.

    The last blocks that it `offered` clear before the period `clears_at`.
    """

    def __init__(self, plant: Plant, timetable: Timetable, periods: slice, level: float) -> None:
        self.plant, self.timetable, self.state = plant, timetable, State(level)
        self.start = self.now = self.bid_until = periods.start
        self.end = periods.stop
        self.sold = self.missed = 0.0
        self.ahead = Promised.of(plant, Reserve.none(0))
        self.offered: list[tuple[Day, Blocks]] = []
        self.clears_at, count = self.end, len(timetable.calendar.times)
        self.run = Run.without_bids(Schedule(*np.zeros((len(Schedule._fields), count))), len(timetable.rules.products))

    @property
    def situation(self) -> Situation:
        position, missed_share = self.run.position[self.now : self.bid_until], round(self.missed / (self.sold or 1), 9)
        last_awards = self.run.awards[self.bid_until - 1] if self.bid_until > self.start else np.zeros(0)
        return Situation(self.now, self.end, self.state, self.ahead, position.copy(), missed_share, last_awards)

    def bid(self, policy: Policy, gate: int, day: Day) -> None:
        rules, run, known = self.timetable.rules, self.run, self.timetable.before(gate)
        try:
            bids = policy.bid(known, self.situation, day)
        except NoOptimumError:
            bids = None
            run.fallback_days.append(str(day.date))
        self.bid_until = min(day.periods.stop, self.end)
        if bids is not None:
            reserve = Reserve.of(rules.products, bids.awards, rules.durations(day))
            parts = bids.position, bids.awards, *reserve
            for whole, part in zip((run.position, run.awards, *run.reserve), parts, strict=True):
                whole[day.periods] = part.repeat(known.calendar.per_bid, axis=0)
            if bids.blocks is not None:
                self.offered.append((day, bids.blocks))
                self.clears_at = min(known.next_publication, day.periods.start)
        self.ahead = Promised.of(self.plant, run.reserve.at(slice(self.now, self.bid_until)))

    def clear(self) -> None:
        """Once the prices are out. Those beyond the history's end count as 0."""
        if self.now < self.clears_at:
            return
        (day, blocks), calendar = self.offered[-1], self.timetable.calendar
        price = np.nan_to_num(self.timetable.seen["day_ahead"][day.periods]).reshape(-1, calendar.per_bid).mean(axis=1)
        self.run.position[day.periods] += blocks.cleared(price, calendar.bid_hours).repeat(calendar.per_bid)
        self.clears_at = self.end

    def act(self, policy: Policy, stop: int) -> None:
        periods, known, run, before = slice(self.now, stop), self.timetable.during(stop - 1), self.run, self.state
        orders, ahead = policy.orders(known, periods), self.ahead if self.bid_until > self.now else None
        wind, in_doubt = known["wind"][periods], known["in_doubt"][periods] > 0
        levels, self.state = follow(self.plant, orders, wind, in_doubt, before, ahead)
        real_wind, bids = self.timetable.settled["wind"][periods], (run.reserve.at(periods), run.position[periods])
        credit = self.timetable.credit(self.plant, periods)
        meter = Meter(self.plant, orders.price, real_wind, *bids, orders.shortfall_price, credit)
        for whole, part in zip(run.schedule, meter.schedule_along(levels, before.level), strict=True):
            whole[periods] = part
        self.sold += float(np.maximum(run.position[periods], 0).sum())
        self.missed += float(run.unkept(periods).sum())
        run.expected_price[periods], self.ahead, self.now = orders.price, self.ahead.after(stop - self.now), stop

    def finished(self, periods: slice) -> Run:
        run, schedule = self.run, Schedule(*(values[periods] for values in self.run.schedule))
        bids = run.position[periods], run.awards[periods], run.reserve.at(periods)
        return Run(schedule, *bids, run.fallback_days, run.expected_price[periods], self.offered)
