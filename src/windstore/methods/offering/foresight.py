"""The most that any offers and any schedule could earn on each day, for thousands of days at once.

The method is that of `merit_order`, with one row of segments for each day in place of its heaps. It is
exact, except that with losses at a negative price it lets the store waste energy: then it is a little high,
and so still a bound.
"""

from typing import NamedTuple

import numpy as np

from windstore.methods.merit_order import best_purchases
from windstore.methods.offering.days import Days
from windstore.plant.meter import Segments
from windstore.plant.store import Store
from windstore.runtime.arrays import Vector

_DAYS_AT_ONCE = 500  # keeps the arrays in the processor's cache


class Terms(NamedTuple):
    offer_limit: float
    energy_value: float
    degradation_cost: float


def perfect_foresight(store: Store, terms: Terms, days: Days) -> Vector:
    firsts = range(0, len(days.wind), _DAYS_AT_ONCE)
    return np.concatenate([_best(store, terms, Days(*(x[i : i + _DAYS_AT_ONCE] for x in days))) for i in firsts])


def foresight_through(store: Store, terms: Terms, run: Days) -> tuple[Vector, Vector]:
    """For one long scenario: each period's cash, and the level after it."""
    flat_out, amounts, costs = (values[0] for values in _supply_curves(store, terms, run))
    fall, usable = float(store.level_change(-store.discharge_limit)), store.energy_max - store.energy_min
    # In one more period, all that is left can be sold at the energy's value.
    last = np.eye(amounts.shape[1])[:1]
    base = np.append(np.full(len(flat_out), fall), -usable)
    segments = Segments(base, np.r_[amounts, usable * last], np.r_[costs, terms.energy_value * last])
    taken = best_purchases(store, segments, store.initial_energy, None)[:-1]
    return flat_out - (taken * costs).sum(axis=1), store.initial_energy + np.cumsum(fall + taken.sum(axis=1))


def _best(store: Store, terms: Terms, days: Days) -> Vector:
    flat_out, amounts, costs = _supply_curves(store, terms, days)
    return flat_out.sum(axis=1) + _trade(store, terms.energy_value, amounts, costs)


def _supply_curves(store: Store, terms: Terms, days: Days) -> tuple[Vector, Vector, Vector]:
    """Each period's cash when discharging flat out, and the MWh and cost of each segment from there."""
    day_ahead, _, wind, up, down = (series[..., None] for series in days[:5])
    limit, between = terms.offer_limit, np.clip(day_ahead, down, up)

    def marginal(output: Vector) -> Vector:
        """What one more MW of output earns, when the offer can be chosen to suit."""
        return np.where(output < 0, up, np.where(output < limit, between, down))

    def revenue(output: Vector) -> Vector:
        at_zero = limit * np.maximum(day_ahead - up, 0)
        return (
            at_zero
            + up * np.minimum(output, 0)
            + between * output.clip(0, limit)
            + down * np.maximum(output - limit, 0)
        )

    # Start from discharging flat out, with the best use of the wind.
    flat_out = store.discharge_limit
    outputs = np.clip([0, limit, np.inf], flat_out, flat_out + wind)
    hourly = revenue(outputs).max(axis=2) - terms.degradation_cost * flat_out

    kinks = [] if days.has_one_price else [wind - limit, wind, np.full_like(wind, -limit)]
    ends = np.broadcast_to([-flat_out, 0, store.charge_limit], (*days.wind.shape, 3))
    edges = np.sort(np.concatenate([ends, *kinks], axis=2).clip(-flat_out, store.charge_limit))
    flow = (edges[..., 1:] + edges[..., :-1]) / 2
    at_meter = np.maximum(marginal(wind - flow), 0) + np.minimum(marginal(-flow), 0)
    costs = np.where(
        flow > 0, at_meter / store.charge_efficiency, (at_meter - terms.degradation_cost) * store.discharge_efficiency
    )
    return store.step_hours * hourly, np.diff(store.level_change(edges)), costs


def _trade(store: Store, energy_value: float, amounts: Vector, costs: Vector) -> Vector:
    """The worth of the energy left, less the cost of the segments taken. Both arrays are days × periods × segments."""
    count, periods, segments = costs.shape
    order = np.argsort(costs.reshape(count, -1), axis=1)
    cost, amount = (np.take_along_axis(x.reshape(count, -1), order, axis=1) for x in (costs, amounts))
    born, fall = order // segments, float(store.level_change(-store.discharge_limit))
    pile, paid, low = np.zeros_like(cost), np.zeros(count), float(store.initial_energy)
    for t in range(periods):
        pile += np.where(born == t, amount, 0)
        low += fall
        needed, room = max(0, store.energy_min - low), store.energy_max - low
        reach = pile.cumsum(axis=1)
        paid += (np.diff(np.minimum(reach, needed), prepend=0) * cost).sum(axis=1)
        pile = np.diff(reach.clip(needed, room), prepend=needed)
        low += needed
    return energy_value * (low - store.initial_energy) - paid + (pile * np.maximum(energy_value - cost, 0)).sum(axis=1)
