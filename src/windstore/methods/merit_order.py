"""The best use of a store with foresight, without a solver.

The best revenue up to a period is a function of the level after it, and is carried forward as a pile of
segments. Whenever the level would fall below its floor, take the cheapest segments offered so far. Whenever taking
them all would overfill the store, give up the dearest for good. That takes O(n log n), and is exact where each
period's segments get dearer in order.
"""

import math
from heapq import heappop, heappush

import numpy as np

from windstore.errors import NoOptimumError
from windstore.plant.meter import Segments
from windstore.plant.store import Store
from windstore.runtime.arrays import Vector


def best_purchases(store: Store, segments: Segments, start: float, end: float | None) -> Vector:
    """The MWh of each segment that the best schedule takes."""
    periods, columns = np.nonzero(segments.amounts)
    pile = _Pile(store.retention, periods, segments.amounts[periods, columns], segments.costs[periods, columns])
    low = high = start  # the level if no more segments are taken, and if all are
    kept, floor, capacity = store.retention, store.energy_min, store.energy_max
    slack = 1e-8 * (1 + store.charge_limit)
    offers = segments.base, segments.amounts.sum(axis=1), np.count_nonzero(segments.amounts, axis=1)
    for period, (change, offered, count) in enumerate(zip(*(column.tolist() for column in offers), strict=True)):
        pile.offer(count)
        low, high = kept * low + change, kept * high + change + offered
        if low < floor:
            if high < floor - slack:
                raise _infeasible(f"in period {period + 1}, self-discharge takes the level below energy_min")
            pile.take(floor - low, period)
            low = floor
        if high > capacity:
            if low > capacity + slack:
                raise nowhere_to_go(period)
            pile.give_up(high - capacity, period)
            high = capacity

    if end is None:
        pile.take_those_that_pay()
    elif low - slack <= end <= high + slack:
        pile.take(end - low, len(segments.base) - 1)
    else:
        raise _infeasible(f"final_energy = {end:g}, but the store can only end from {low:g} to {high:g} MWh")
    taken = np.zeros(segments.amounts.shape)
    taken[periods[pile.order], columns[pile.order]] = pile.taken
    return taken


def _infeasible(cause: str) -> NoOptimumError:
    return NoOptimumError(f"The model is infeasible: {cause}.", "infeasible")


def nowhere_to_go(period: int) -> NoOptimumError:
    return _infeasible(
        f"curtailment is 0, and in period {period + 1} neither the grid nor the store can take all the wind"
    )


class _Pile:
    """The segments on offer, in two heaps: cheapest first and dearest first. Segments are known by their rank."""

    def __init__(self, retention: float, periods: np.ndarray, amounts: Vector, costs: Vector) -> None:
        # Self-discharge makes older segments dearer at one common rate, so the order never changes.
        # Logarithms keep a year of that from overflowing. Ties go to the later segment, which stores less.
        size = np.log(np.where(costs == 0, 1, np.abs(costs))) + periods * math.log(retention)
        order = self.order = np.lexsort((-periods, np.sign(costs) * size, np.sign(costs)))
        self.arrivals = iter(np.argsort(order).tolist())
        self.born: list[int] = periods[order].tolist()
        self.left: list[float] = amounts[order].tolist()
        self.taken = [0.0] * len(order)
        self.paying = int((costs < 0).sum())
        self.retention = retention
        self.cheapest: list[int] = []
        self.dearest: list[int] = []
        self.sweep_at = 200

    def offer(self, count: int) -> None:
        if len(self.cheapest) + len(self.dearest) > self.sweep_at:
            # A segment spent through one heap lingers in the other, and slows it down.
            self.cheapest = sorted(rank for rank in self.cheapest if self.left[rank])
            self.dearest = [-rank for rank in reversed(self.cheapest)]
            self.sweep_at = 4 * len(self.cheapest) + 200
        for _ in range(count):
            rank = next(self.arrivals)
            heappush(self.cheapest, rank)
            heappush(self.dearest, -rank)

    def take(self, energy: float, now: int) -> None:
        self._remove(self.cheapest, energy, now, take=True)

    def give_up(self, energy: float, now: int) -> None:
        self._remove(self.dearest, energy, now, take=False)

    def _remove(self, heap: list[int], energy: float, now: int, take: bool) -> None:
        left = self.left
        while heap and energy > 0:
            rank = abs(heap[0])
            surviving = self.retention ** (now - self.born[rank])
            if left[rank] * surviving <= energy:
                amount = left[rank]
                energy -= amount * surviving
                heappop(heap)
            else:
                amount, energy = energy / surviving, 0.0
            left[rank] -= amount
            if take:
                self.taken[rank] += amount

    def take_those_that_pay(self) -> None:
        for rank in range(self.paying):
            self.taken[rank] += self.left[rank]
