"""A threshold that adapts to the level, the time of day, recent prices and the wind.

A stochastic dynamic program on the chain of `market_chain` finds what one more stored MWh is worth in each
state. The policy charges while that worth exceeds the price, and discharges while the price exceeds it.
"""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np
import pandas as pd

from windstore.arrays import Vector
from windstore.errors import InputError
from windstore.plant import Plant, flow_limits
from windstore.policies.saving import require_shape
from windstore.policies.store_or_sell.market_chain import (
    MEMORY_HOURS,
    Classes,
    Market,
    States,
    fit_market,
    periods_in,
    reference_price,
)
from windstore.policies.store_or_sell.operation import Observed, StoreOrSell, Targets, observe

_CELLS = 16
_DEEPEST_HOURS = 96  # a store is planned as if it held at most this long at full power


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

    def __post_init__(self) -> None:
        classes = self.classes
        counts = len(classes.shape), len(classes.wind_edges) + 1, classes.price_states, len(self.levels) - 1
        require_shape("worth", self.worth, *counts)

    @classmethod
    def fit(cls, plant: Plant, price: pd.Series, wind: pd.Series) -> "AdaptivePolicy":
        """Fit on history, ready for the period that follows it."""
        history = observe(plant, price, wind)
        market = fit_market(history, reference_price(history.price, plant.step_hours), plant.step_hours)
        return plan(plant, market, history)

    def targets(self, observed: Observed) -> Targets:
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
        return targets_in(self, states, observed.price, reference[known:])


def plan(plant: Plant, market: Market, history: Observed) -> AdaptivePolicy:
    """The policy for a market that has been fitted already, which plants of many sizes can share."""
    top = min(plant.energy_capacity, _DEEPEST_HOURS * plant.store.discharge_limit)
    # Cells are finest near empty, where the worth of energy changes fastest.
    levels = top * np.linspace(0, 1, _CELLS + 1) ** 1.5
    memory = history.price[-periods_in(MEMORY_HOURS, plant.step_hours) :]
    return AdaptivePolicy(
        plant, market.classes, levels, _worth(plant, market, levels), memory, int(history.seconds[-1])
    )


def targets_in(policy: AdaptivePolicy, states: States, price: Vector, reference: Vector) -> Targets:
    """The levels at which a stored MWh is worth just what it costs, and just what it would earn."""
    plant, worth = policy.plant, policy.worth[states] * reference[:, None]
    cost = price / plant.charge_efficiency
    gain = (price - plant.degradation_cost) * plant.discharge_efficiency
    fill_to = policy.levels[(worth > cost[:, None]).sum(axis=1)]
    drain_to = policy.levels[(worth >= gain[:, None]).sum(axis=1)]
    return Targets(fill_to, np.where((gain < 0) & plant.curtailment, np.inf, drain_to), True)


def _worth(plant: Plant, market: Market, levels: Vector) -> Vector:
    """Run Bellman's equation backwards through some days, on the slope of the value function.

    The value of a level is concave, so its slope v falls. If a slot can add a to the level at a cost c,
    or take b from it for a gain g, then the slope before the decision is
    v + [max(v, c) a further up − max(v, c)] + [min(v, g) b further down − min(v, g)].
    """
    slots, states = market.price.shape
    worth = np.zeros((slots, len(market.wind), states, _CELLS))
    if levels[-1] == 0:
        return worth
    periods_per_slot = 24 / slots / plant.step_hours
    charge = flow_limits(plant, market.wind)[1]
    discharge = np.minimum(plant.store.discharge_limit, plant.export_limit - market.wind)
    up, past_full = _shift(levels, periods_per_slot * plant.store.level_change(charge))
    down, past_empty = _shift(levels, periods_per_slot * plant.store.level_change(-discharge))

    paid_to_charge = plant.import_limit > 0 or not plant.curtailment
    costs = (market.price if paid_to_charge else market.price.clip(0)) / plant.charge_efficiency
    gains = (market.price - plant.degradation_cost / market.last_reference) * plant.discharge_efficiency
    gains = np.minimum(gains, costs)
    kept = plant.store.retention**periods_per_slot

    slope = np.ones(worth.shape[1:])
    # Long enough for the guess at the end to be forgotten: a deep store remembers for longer.
    for _ in range(4 + round(levels[-1] / plant.store.discharge_limit / 4)):
        for slot in reversed(range(slots)):
            expected = market.price_moves[slot] @ np.tensordot(market.wind_moves, slope, axes=1)
            worth[slot] = expected = kept * expected
            cost, gain = costs[slot, :, None], gains[slot, :, None]
            charging = np.maximum(expected, cost) @ up + cost * past_full
            discharging = np.minimum(expected, gain) @ down + gain * past_empty
            slope = expected + charging + discharging
    return worth.round(5)


def _shift(levels: Vector, distances: Vector) -> tuple[Vector, Vector]:
    """For each distance, the matrix that turns cell means of f(l) into those of f(l + distance) − f(l).

    Also returns the share of each cell that lands outside the store.
    """
    moved = levels + distances[:, None]
    overlap = np.minimum(moved[:, None, 1:], levels[1:, None]) - np.maximum(moved[:, None, :-1], levels[:-1, None])
    shares = overlap.clip(0) / np.diff(levels)
    return shares - np.eye(len(levels) - 1), 1 - shares.sum(axis=1, keepdims=True)
