"""From a day's prices to its blocks: the best schedule of each scenario, what it costs, and which ones to offer."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from windstore.markets.clearing import Blocks
from windstore.methods.auction.selection import best_group
from windstore.plant.envelope import Envelope
from windstore.plant.meter import Meter
from windstore.plant.operation import State
from windstore.plant.plant import Plant, with_extra_wear
from windstore.plant.reserve import Reserve
from windstore.policies.auction.schedules import Paths, Worth
from windstore.runtime.arrays import Vector

_LEAST_CANDIDATES, _CANDIDATES_EACH = 80, 3  # in all, and for each block of the group
_REFINEMENTS = 2
_SLACK = 1e-6  # of the capacity


class Schedules(NamedTuple):
    """Some `blocks`, and the level at which each ends."""

    blocks: Blocks
    final_levels: Vector

    def at(self, chosen: np.ndarray) -> "Schedules":
        blocks = self.blocks._replace(volumes=self.blocks.volumes[chosen], costs=self.blocks.costs[chosen])
        return Schedules(blocks, self.final_levels[chosen])

    def distinct(self) -> "Schedules":
        firsts = {row.tobytes(): place for place, row in reversed(list(enumerate(self.blocks.volumes.round(9) + 0.0)))}
        return self.at(np.sort(list(firsts.values())))


@dataclass(frozen=True)
class Tomorrow:
    """A day as it is seen from its gate. The plant's step is a bidding period, and `after` values the last level."""

    plant: Plant
    price: Vector
    wind: Vector
    reserve: Reserve
    hurdle: float
    start: State
    after: Worth

    def one_schedule(self) -> Schedules:
        blocks, ends = self._best_on(self.price[None], self.after)
        return Schedules(blocks._replace(is_firm=True), ends)

    def group(self, scenarios: Vector, most_blocks: int) -> Schedules:
        """Choose among the first scenarios' best schedules, and then fit each block to the scenarios that it wins.

        All end where the one schedule does. The next day's prices move with this day's, so a block that is accepted
        for ending full on a cheap day would often have bought no bargain.
        """
        single, hours = self.one_schedule(), self.plant.step_hours
        ending = Worth.only(float(single.final_levels[0]))
        candidates = self._best_on(scenarios[: max(_LEAST_CANDIDATES, _CANDIDATES_EACH * most_blocks)], ending)
        discount = 0.0 if self._may_rest() else self._sure_discount(candidates.blocks, scenarios)
        surplus = candidates.blocks.surplus(scenarios, hours) + discount
        chosen = best_group(surplus, np.full(len(scenarios), 1 / len(scenarios)), most_blocks)
        group = candidates.at(chosen if len(chosen) else np.array([0]))
        for _ in range(_REFINEMENTS):  # Lloyd's algorithm: surplus is linear, so a cluster's mean price is enough
            surplus = group.blocks.surplus(scenarios, hours) + discount
            wins = (surplus.argmax(axis=1) == np.arange(surplus.shape[1])[:, None]) & (surplus.max(axis=1) > 0)
            wins = wins[wins.any(axis=1)]
            if len(wins):
                group = self._best_on(wins @ scenarios / wins.sum(axis=1, keepdims=True), ending)
        blocks, ends = group.distinct()
        discount = self._sure_discount(blocks, scenarios) if discount else 0.0
        return Schedules(blocks._replace(costs=blocks.costs - discount), ends)

    def _best_on(self, prices: Vector, ending: Worth) -> Schedules:
        """For each row of prices. A cost includes the worth of the stored energy that the block uses up."""
        flows, ends = Paths(self.plant, prices.T, self.wind, self.reserve, self.hurdle).best_flows(self.start, ending)
        used_up = self.after.of(self._levels_at_rest()[-1]) - self.after.of(ends)
        return Schedules(Blocks(0.0 - flows.T, self._running_costs(flows) + used_up), ends)

    def _running_costs(self, flows: Vector) -> Vector:
        """What a schedule's trades fetch, less what it adds at the meter: the wear, and its effect on the farm."""
        plant, flows = with_extra_wear(self.plant, self.hurdle), np.c_[flows, np.zeros(len(flows))]
        meter = Meter(plant, self.price[:, None], self.wind[:, None], self.reserve.at(np.arange(len(flows))[:, None]))
        cash = np.sum(list(meter.cash(meter.schedule(flows, flows)).values()), axis=(0, 1))
        return -plant.step_hours * self.price @ flows[:, :-1] - (cash[:-1] - cash[-1])

    def _levels_at_rest(self) -> Vector:
        """At each instant, if no block is accepted."""
        store = self.plant.store
        levels, kept = [self.start.level], store.retention
        for drift in self.reserve.drift(store).tolist():
            levels.append(kept * levels[-1] + drift)
        return np.array(levels)

    def _may_rest(self) -> bool:
        """Whether the store keeps its floor and its awards, and is ready for the next ones, without a trade."""
        levels, envelope = self._levels_at_rest(), Envelope.of(self.plant, self.reserve)
        low, high = np.r_[envelope.low, self.after.levels[0]], np.r_[envelope.high, self.after.levels[-1]]
        levels, slack = np.append(levels, levels[-1]), _SLACK * self.plant.energy_capacity
        return bool(((low - slack <= levels) & (levels <= high + slack)).all())

    def _sure_discount(self, blocks: Blocks, scenarios: Vector) -> float:
        """Off every cost, so that some block still gains at twice the scenarios' most extreme price."""
        worst_losses = 2 * np.abs(scenarios).max() * self.plant.step_hours * np.abs(blocks.volumes).sum(axis=1)
        return float(max(_SLACK, (blocks.costs + worst_losses).min()))
