"""From a day's prices to its blocks: the best schedule of each scenario, what it costs, and which ones to offer."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from windstore.markets.clearing import Blocks
from windstore.methods.auction.selection import best_group
from windstore.plant.meter import Meter
from windstore.plant.operation import State
from windstore.plant.plant import Plant, with_extra_wear
from windstore.plant.reserve import Reserve
from windstore.policies.auction.schedules import Paths, Worth
from windstore.runtime.arrays import Vector

_SLACK = 1e-6  # of the capacity


class Candidates(NamedTuple):
    """The `blocks` from which a group is chosen, the level at which each ends, and the `scenarios` behind them."""

    blocks: Blocks
    final_levels: Vector
    scenarios: Vector

    def at(self, chosen: np.ndarray) -> "Candidates":
        blocks = self.blocks._replace(volumes=self.blocks.volumes[chosen], costs=self.blocks.costs[chosen])
        return Candidates(blocks, self.final_levels[chosen], self.scenarios)

    def best(self, most_blocks: int, hours: float) -> "Candidates":
        """The group with the greatest mean surplus. If no block would ever clear, it is just the forecast's."""
        if self.blocks.is_firm:
            return self
        surplus = self.blocks.surplus(self.scenarios, hours)
        chosen = best_group(surplus, np.full(len(surplus), 1 / len(surplus)), most_blocks)
        return self.at(chosen if len(chosen) else np.array([0]))


@dataclass(frozen=True)
class Tomorrow:
    """A day as it is seen from its gate. The plant's step is a bidding period, and `after` values the last level."""

    plant: Plant
    wind: Vector
    reserve: Reserve
    hurdle: float
    start: State
    after: Worth

    def candidates(self, scenarios: Vector, is_firm: bool) -> Candidates:
        """Each scenario's best schedule, once. The first scenario is the forecast."""
        paths = Paths(self.plant, scenarios.T, self.wind, self.reserve, self.hurdle)
        flows, ends = paths.best_flows(self.start, self.after)
        if len(scenarios) > 1:
            marks = np.sqrt(np.arange(2, len(flows) + 2) * np.pi) @ flows / self.plant.store.charge_limit
            distinct = np.sort(np.unique(marks.round(9), return_index=True)[1])
            flows, ends = flows[:, distinct], ends[distinct]
        resting = self._levels_at_rest()
        costs = self._running_costs(scenarios[0], flows) + self.after.of(resting[-1]) - self.after.of(ends)
        blocks = Blocks(0.0 - flows.T, costs, is_firm)
        if not is_firm and not self._may_rest(resting, paths):
            blocks = self._sure_to_clear(blocks, scenarios)
        return Candidates(blocks, ends, scenarios)

    def _running_costs(self, price: Vector, flows: Vector) -> Vector:
        """What a schedule's trades fetch, less what it adds at the meter: the wear, and its effect on the farm."""
        plant, flows = with_extra_wear(self.plant, self.hurdle), np.c_[flows, np.zeros(len(flows))]
        meter = Meter(plant, price[:, None], self.wind[:, None], self.reserve.at(np.arange(len(price))[:, None]))
        cash = np.sum(list(meter.cash(meter.schedule(flows, flows)).values()), axis=(0, 1))
        return -plant.step_hours * price @ flows[:, :-1] - (cash[:-1] - cash[-1])

    def _levels_at_rest(self) -> Vector:
        """At each instant, if no block is accepted."""
        levels, store = [self.start.level], self.plant.store
        for drift in self.reserve.drift(store).tolist():
            levels.append(store.retention * levels[-1] + drift)
        return np.array(levels)

    def _may_rest(self, levels: Vector, paths: Paths) -> bool:
        """Whether the store keeps its floor and its awards, and is ready for the next ones, without a trade."""
        low, high = np.r_[paths.envelope.low, self.after.levels[0]], np.r_[paths.envelope.high, self.after.levels[-1]]
        levels, slack = np.append(levels, levels[-1]), _SLACK * self.plant.energy_capacity
        return bool(((low - slack <= levels) & (levels <= high + slack)).all())

    def _sure_to_clear(self, blocks: Blocks, scenarios: Vector) -> Blocks:
        """With all costs lower by one amount, so that the first block gains at twice the scenarios' highest price."""
        worst_loss = 2 * np.abs(scenarios).max() * self.plant.step_hours * np.abs(blocks.volumes[0]).sum()
        return blocks._replace(costs=blocks.costs - max(0.0, blocks.costs[0] + worst_loss))
