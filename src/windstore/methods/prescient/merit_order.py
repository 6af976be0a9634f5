"""The `prescient` optimum without a solver, in O(n log n).

The best revenue up to a period is a concave function of the level after it, and is carried forward as
a pile of *lots*. Start from discharging flat out in every period. Each period then offers a few lots of
energy at a cost: discharge less, store wind that would be spilt, store wind that would be sold, buy.
Whenever the level would fall below 0, take the cheapest lots offered so far. Whenever taking them all
would overfill the store, give up the dearest for good.

That is exact if each period's lots get dearer in that order. They do not when the store has losses and
is paid to consume: at a negative price, with imports or without curtailment.
"""

import math
from heapq import heappop, heappush

import numpy as np

from windstore.arrays import Vector
from windstore.errors import NoOptimumError
from windstore.plant import Plant, Schedule, flow_limits, must_use, settle

NAME = "merit order (exact)"


def applies(plant: Plant, price: Vector, wind: Vector) -> bool:
    if plant.energy_capacity == 0:
        return True
    amounts, costs = _lots(plant, price, wind)
    dearest_before = np.maximum.accumulate(np.where(amounts > 0, costs, -np.inf), axis=1)
    return bool(np.all((amounts == 0) | (costs >= dearest_before)))


def best_schedule(
    plant: Plant, price: Vector, wind: Vector, initial_energy: float = 0.0, final_energy: float | None = None
) -> Schedule[Vector]:
    least, most = flow_limits(plant, wind)
    for period in np.flatnonzero(least > most + 1e-9)[:1]:
        raise _nowhere_to_go(period)
    base = plant.store.level_change(least)
    amounts, costs = _lots(plant, price, wind)
    periods, columns = np.nonzero(amounts)
    pile = _Pile(plant.store.retention, periods, amounts[periods, columns], costs[periods, columns])

    # `low` is the level if no more lots are taken, and `high` the level if all are.
    low = high = float(initial_energy)
    kept, capacity = plant.store.retention, plant.energy_capacity
    slack = 1e-9 * (1 + plant.store.charge_limit)
    rows = zip(base.tolist(), amounts.sum(axis=1).tolist(), np.count_nonzero(amounts, axis=1).tolist(), strict=True)
    for period, (change, offered, count) in enumerate(rows):
        pile.offer(count)
        low, high = kept * low + change, kept * high + change + offered
        if low < 0:
            pile.take(-low, period)
            low = 0.0
        if low > capacity + slack:
            raise _nowhere_to_go(period)
        if high > capacity:
            pile.give_up(high - capacity, period)
            high = capacity

    if final_energy is None:
        pile.take_those_that_pay()
    elif low - slack <= final_energy <= high + slack:
        pile.take(final_energy - low, len(price) - 1)
    else:
        reach = f"final_energy = {final_energy:g}, but the store can only end from {low:g} to {high:g} MWh"
        raise NoOptimumError(f"The model is infeasible: {reach}.", "infeasible")

    levels, level = [], float(initial_energy)
    for change in (base + pile.taken_by_period(len(price))).tolist():
        level = min(max(kept * level + change, 0.0), capacity)
        levels.append(level)
    return settle(plant, price, wind, np.array(levels), initial_energy)


def _nowhere_to_go(period: int) -> NoOptimumError:
    cause = f"curtailment is 0, and in period {period + 1} neither the grid nor the store can take all the wind"
    return NoOptimumError(f"The model is infeasible: {cause}.", "infeasible")


def _lots(plant: Plant, price: Vector, wind: Vector) -> tuple[Vector, Vector]:
    """For each period, the MWh of level and the cost per MWh of three lots, in order of rising flow."""
    least, most = flow_limits(plant, wind)
    most = np.maximum(least, most)
    # Past this flow the meter stops following the store (negative price), or starts to (otherwise).
    kink = np.where(price < 0, must_use(plant, wind) + plant.import_limit, wind - plant.export_limit)
    edges = np.column_stack([least, np.minimum(kink, 0), np.maximum(kink, 0), most])
    edges = np.clip(edges, least[:, None], most[:, None])
    middles = (edges[:, 1:] + edges[:, :-1]) / 2
    at_the_meter = np.where((middles < kink[:, None]) == (price[:, None] < 0), price[:, None], 0.0)
    costs = np.where(
        middles > 0,
        at_the_meter / plant.charge_efficiency,
        (at_the_meter - plant.degradation_cost) * plant.discharge_efficiency,
    )
    return np.diff(plant.store.level_change(edges), axis=1), costs


class _Pile:
    """The lots on offer, in two heaps: cheapest first and dearest first. Lots are known by their rank."""

    def __init__(self, retention: float, periods: np.ndarray, amounts: Vector, costs: Vector) -> None:
        # Self-discharge makes older lots dearer at one common rate, so the order never changes.
        # Logarithms keep a year of that from overflowing. Ties go to the later lot, which stores less.
        size = np.log(np.where(costs == 0, 1, np.abs(costs))) + periods * math.log(retention)
        order = np.lexsort((-periods, np.sign(costs) * size, np.sign(costs)))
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
            # A lot spent through one heap lingers in the other, and slows it down.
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

    def taken_by_period(self, periods: int) -> Vector:
        return np.bincount(np.array(self.born, dtype=int), self.taken, minlength=periods).astype(float)
