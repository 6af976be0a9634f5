"""The windows in which a store with losses is paid to consume, and the merit order is not enough.

There, emptying and refilling the store earns money, and a period's segments do not get dearer in order. But
only segments of negative cost are ever out of order, and all of those are taken while there is room for them.
So a choice is needed only where they alone would overfill the store. A dynamic program on piecewise-linear
values makes that choice exactly, and the merit order does the rest.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from windstore.methods.prescient.polyline import Polyline, best_split, best_sum
from windstore.plant.meter import Segments
from windstore.plant.store import Store
from windstore.runtime.arrays import Vector


class _Window(NamedTuple):
    """Periods whose best schedule is known to lead from one level to another."""

    periods: slice
    start: float
    end: float


def decide_paid_windows(store: Store, segments: Segments, start: float, end: float | None) -> Segments:
    """The segments, with the best changes of level fixed in each such window."""
    out_of_order = _out_of_order(segments)
    if not out_of_order.any():
        return segments
    paying = segments._replace(amounts=np.where(segments.costs < 0, segments.amounts, 0.0))
    base, amounts = segments.base.copy(), segments.amounts.copy()
    for window in _crowded_windows(store, paying, start, end):
        if out_of_order[window.periods].any():
            base[window.periods], amounts[window.periods] = _best_changes(store, paying, window), 0.0
    return Segments(base, amounts, segments.costs)


def _out_of_order(segments: Segments) -> np.ndarray:
    """The periods in which a segment is cheaper than one that must be taken before it."""
    is_offered = segments.amounts > 0
    dearest_before = np.maximum.accumulate(np.where(is_offered, segments.costs, -np.inf), axis=1)
    return np.any(is_offered & (segments.costs < dearest_before), axis=1)


def _crowded_windows(store: Store, paying: Segments, start: float, end: float | None) -> Iterator[_Window]:
    """A window starts where the floor has forced every paying segment so far, and ends where they last overfill."""
    kept, floor, capacity = store.retention, store.energy_min, store.energy_max
    low = high = start  # the level with none of the paying segments, and with all
    first, last_full = 0, -1
    rows = zip(paying.base.tolist(), paying.amounts.sum(axis=1).tolist(), strict=True)
    for period, (change, offered) in enumerate(rows):
        low, high = max(floor, kept * low + change), kept * high + change + offered
        if low > capacity * (1 + 1e-9):
            return  # infeasible, which the merit order reports
        if high > capacity:
            high, last_full = capacity, period
        if high <= low:
            if last_full >= first:
                yield _Window(slice(first, last_full + 1), start, capacity)
            first, start, high = period + 1, low, low
    if end is not None and low <= end < high:
        yield _Window(slice(first, len(paying.base)), start, end)
    elif last_full >= first:
        yield _Window(slice(first, last_full + 1), start, capacity)


def _best_changes(store: Store, paying: Segments, window: _Window) -> Vector:
    """Carry the best revenue by level forward through the window, and trace the best path back."""
    noise = 1e-11 * (store.charge_limit + max(window.start, window.end))
    value, steps = Polyline.of(np.array([window.start]), np.empty(0)), []
    for reward in _rewards(paying, window.periods):
        value = value.scaled(store.retention)
        steps.append((value, reward))
        value = best_sum(value, reward, noise).between(store.energy_min, store.energy_max)
    level, changes = window.end, []
    for value, reward in reversed(steps):
        before = best_split(value, reward, level)
        changes.append(level - before)
        level = before / store.retention
    return np.array(changes[::-1])


def _rewards(paying: Segments, periods: slice) -> Iterator[Polyline]:
    """What each period earns, as a function of its change of level."""
    base, amounts, costs = (column[periods] for column in paying)
    x, y = np.c_[base, amounts].cumsum(axis=1), np.c_[0 * base, -amounts * costs].cumsum(axis=1)
    for row, is_corner in enumerate(np.c_[np.ones(len(base), bool), amounts > 0]):
        yield Polyline(x[row][is_corner], y[row][is_corner], -costs[row][is_corner[1:]])
