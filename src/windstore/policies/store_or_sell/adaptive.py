"""A threshold that adapts to the level, the time of day, recent prices and the wind.

A stochastic dynamic program on the chain of `market_chain` finds what one more stored MWh is worth in each
state. The policy charges while that worth exceeds the price, and discharges while the price exceeds it.
"""

from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import partial
from typing import ClassVar

import numpy as np
import pandas as pd

from windstore.errors import InputError
from windstore.markets.calendar import periods_in
from windstore.plant.meter import Meter
from windstore.plant.operation import Orders
from windstore.plant.plant import Plant
from windstore.policies.budget import CycleBudget, as_planned, fit_budget
from windstore.policies.saving import require_shape
from windstore.policies.store_or_sell.live import Observed, StoreOrSell, observe, wind_limit_for
from windstore.policies.store_or_sell.market_chain import (
    MEMORY_HOURS,
    Classes,
    MarketChain,
    States,
    fit_chain,
    reference_price,
)
from windstore.policies.worth import Stage, Transition, backwards, orders_at, planned_depth, policy_segments
from windstore.runtime.arrays import Vector

_CELLS = 16


@dataclass(eq=False)
class AdaptivePolicy(StoreOrSell):
    """`worth[slot, wind state, price state, cell]` is the worth of a MWh between two of the `levels`.

    The policy remembers the last fortnight's prices, so ask it about every period, in order. It does not
    refit itself: fit it again every week or so.
    """

    kind: ClassVar[str] = "adaptive"

    plant: Plant
    classes: Classes
    levels: Vector
    worth: Vector
    remembered_prices: Vector
    remembered_until: int
    wind_limit: float | None = field(default=None, metadata={"optional": True})
    budget: CycleBudget | None = field(default=None, metadata={"optional": True})

    def __post_init__(self) -> None:
        classes = self.classes
        counts = len(classes.shape), len(classes.wind_edges) + 1, classes.price_states, len(self.levels) - 1
        require_shape("worth", self.worth, *counts)

    @classmethod
    def fit(cls, plant: Plant, price: pd.Series, wind: pd.Series, *, rating: float | None = None) -> "AdaptivePolicy":
        """Fit on history, ready for the period that follows it. `rating` is the farm's size, if not its line's."""
        wind_limit = wind_limit_for(plant, wind, rating)
        history = observe(plant, price, wind, wind_limit)
        chain = fit_chain(history, reference_price(history.price, plant.step_hours), plant.step_hours)
        budget = fit_budget(plant, history.price, history.wind)
        return replace(plan(plant, chain, history, budget), wind_limit=wind_limit)

    def targets(self, observed: Observed) -> Orders:
        if observed.seconds[0] <= self.remembered_until:
            seen = pd.Timestamp(self.remembered_until, unit="s", tz="UTC")
            raise InputError(f"The policy has seen prices up to {seen}, and can only decide about later periods.")
        step, known = self.plant.step_hours, len(self.remembered_prices)
        earlier = observed.seconds[0] - round(3600 * step) * np.arange(known, 0, -1)
        joined = Observed(
            np.r_[earlier, observed.seconds],
            np.r_[self.remembered_prices, observed.price],
            np.r_[np.zeros(known), observed.wind],
        )
        reference = reference_price(joined.price, step)
        states = States(*(column[known:] for column in self.classes.states(joined, reference)))
        self.remembered_prices = joined.price[-periods_in(MEMORY_HOURS, step) :]
        self.remembered_until = int(observed.seconds[-1])
        return orders_for(self, self.worth[states] * reference[known:, None], observed)


def plan(plant: Plant, chain: MarketChain, history: Observed, budget: CycleBudget | None) -> AdaptivePolicy:
    """The policy for a market that has been fitted already, which plants of many sizes can share."""
    # Cells are finest near empty, where the worth of energy changes fastest.
    levels = plant.energy_min + planned_depth(plant) * np.linspace(0, 1, _CELLS + 1) ** 1.5
    worth = _worth(as_planned(plant, budget), chain, levels)
    memory = history.price[-periods_in(MEMORY_HOURS, plant.step_hours) :]
    return AdaptivePolicy(plant, chain.classes, levels, worth, memory, int(history.seconds[-1]), budget=budget)


def worth_before_the_end(
    policy: AdaptivePolicy, chain: MarketChain, states: States, periods_left: np.ndarray
) -> Vector:
    """By period and cell, the worth in a replay that has so many periods left after each, and pays for no leftovers."""
    plant, slots = as_planned(policy.plant, policy.budget), len(chain.price)
    worth, periods_a_slot = policy.worth[states], 24 / slots / plant.step_hours
    stages_left = (periods_left / periods_a_slot).astype(int)
    if planned_depth(plant) == 0 or stages_left[-1] >= slots * _days_ahead(plant):
        return worth
    last_slot = states.slot[-1] + stages_left[-1]
    backwards = _backwards(plant, chain, policy.levels, np.zeros(policy.worth.shape[1:]), last_slot)
    for stage, after in enumerate(backwards):
        now = stages_left == stage
        worth[now] = after[states.wind[now], states.price[now]]
    return worth


def orders_for(policy: AdaptivePolicy, worth: Vector, now: Observed) -> Orders:
    plant = as_planned(policy.plant, policy.budget)
    orders = orders_at(Meter(plant, now.price, now.wind), worth, policy.levels)
    # Without published prices, paying to make room is too much of a bet.
    would_pay = (now.price - plant.export_fee < plant.degradation_cost) & plant.curtailment
    return orders._replace(least_flow=np.where(would_pay, 0, -np.inf))


def _worth(plant: Plant, chain: MarketChain, levels: Vector) -> Vector:
    """By slot, the worth on a day that is far from any end."""
    slots, states = chain.price.shape
    guess = np.ones((len(chain.wind), states, _CELLS))
    if planned_depth(plant) == 0:
        return np.zeros((slots, *guess.shape))
    first_day = deque(_backwards(plant, chain, levels, guess, slots - 1), maxlen=slots)
    return np.array(first_day)[::-1]


def _days_ahead(plant: Plant) -> int:
    """Long enough for the worth at the end to be forgotten: a deep store remembers for longer."""
    return 4 + round(planned_depth(plant) / plant.store.discharge_limit / 4)


def _backwards(plant: Plant, chain: MarketChain, levels: Vector, slope: Vector, last_slot: int) -> Iterator[Vector]:
    """The worth after each stage of some days, from the last, in multiples of the reference price."""
    slots, unit = len(chain.price), chain.last_reference
    by_slot = replace(plant, step_hours=24 / slots)
    base, amounts, costs = policy_segments(Meter(by_slot, unit * chain.price[:, None], chain.wind[:, None]))
    transition = Transition.of(levels, levels, base[:, 0], amounts[:, 0], by_slot.store.retention)

    def expectation(slot: int, slope: Vector) -> Vector:
        return chain.price_moves[slot] @ (chain.wind_moves[slot] @ slope.reshape(len(slope), -1)).reshape(slope.shape)

    day = [Stage(partial(expectation, slot), transition, costs[slot] / unit) for slot in range(slots)]
    stages = (day[slot % slots] for slot in range(last_slot, last_slot - slots * _days_ahead(plant), -1))
    return (worth.round(5) for worth in backwards(slope, stages))
