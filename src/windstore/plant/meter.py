"""The meter: a period's best cash, as a piecewise-linear function of the store's flow.

Start by exporting all that the line allows, with as little wind as possible. Each further MW for the store then comes
from the cheapest *source* that is left: wind that was spilt, or the line. The bounds, the dynamic programs and the
ledger all ask here, so a new term needs only its place in `_sources` and in `cash`.
"""

from dataclasses import dataclass
from functools import cached_property, reduce
from itertools import combinations
from typing import NamedTuple

import numpy as np

from windstore.plant.plant import Plant, Schedule, contract_credit
from windstore.plant.reserve import NO_RESERVE, Reserve
from windstore.runtime.arrays import Vector, within


class Segments(NamedTuple):
    """A period's choices as a supply curve of stored energy, in order of rising flow along the last axis.

    `base` is the change of level at the least flow. Each segment adds its MWh at its cost for each.
    """

    base: Vector
    amounts: Vector
    costs: Vector


class _Source(NamedTuple):
    power: Vector | float
    cost: Vector | float


@dataclass(frozen=True)
class Meter:
    """The series may have any shapes that broadcast together.

    What is exported beyond the `position` is paid the `price`. A shortfall costs the same, or its `shortfall_price`.
    The wind earns `credit` beside the production credit: by default the contract's, if `price` is the day-ahead one.
    """

    plant: Plant
    price: Vector | float
    wind: Vector | float
    reserve: Reserve = NO_RESERVE
    position: Vector | float = 0.0
    shortfall_price: Vector | None = None
    credit: Vector | float | None = None

    @cached_property
    def varying_credit(self) -> Vector | float:
        return contract_credit(self.plant, self.price) if self.credit is None else self.credit

    @property
    def _whole_credit(self) -> Vector | float:
        return self.plant.production_credit + self.varying_credit

    @cached_property
    def _sources(self) -> list[_Source]:
        """The wind comes first, so that it is not spilt for nothing."""
        least, most = self.reserve.down - self.plant.import_limit, self.plant.export_limit - self.reserve.up
        plant, wind = self.plant, _Source(self.wind - self._must_use, -self._whole_credit)
        if self.shortfall_price is not None:
            position = np.clip(self.position, least, most)
            return [wind, _Source(most - position, self.price), _Source(position - least, self.shortfall_price)]
        selling, buying = self.price - plant.export_fee, self.price + plant.import_fee
        if not plant.import_fee + plant.export_fee:
            return [wind, _Source(most - least, selling)]
        balanced = np.clip(self.reserve.taken - self.reserve.given, least, most)
        return [wind, _Source(most - balanced, selling), _Source(balanced - least, buying)]

    def cash(self, schedule: Schedule[Vector]) -> dict[str, Vector]:
        """What each period earns, by source of money."""
        plant, reserve = self.plant, self.reserve
        metered = schedule.export + reserve.given - reserve.taken
        surplus = metered - self.position
        price = self.price if self.shortfall_price is None else np.where(surplus > 0, self.price, self.shortfall_price)
        hourly = {
            "realtime": price * surplus,
            "credit": self._whole_credit * schedule.wind_used,
            "wear": -plant.degradation_cost * (schedule.discharge + reserve.given),
        }
        if plant.import_fee or plant.export_fee:
            hourly["fees"] = np.where(metered > 0, -plant.export_fee, plant.import_fee) * metered
        return {source: plant.step_hours * amount + 0.0 for source, amount in hourly.items()}

    def revenue(self, schedule: Schedule[Vector]) -> float:
        return float(np.sum(list(self.cash(schedule).values())))

    def flow_limits(self) -> tuple[Vector, Vector]:
        """The least and the greatest flow into the store that the line and the converter's headroom allow."""
        return self._flow_limits

    def trading_limits(self) -> tuple[Vector, Vector]:
        """The same for a policy, which pushes no wind off the line, and stores what the line cannot carry.

        Under a strike price, wind may cost money to use, so the store is free to take its place.
        """
        least, most = self.flow_limits()
        if self.plant.strike_price is not None:
            return np.minimum(least, most), most
        return within(least, self.wind + self.reserve.up - self.plant.export_limit, most), most

    def segments(self, least: Vector, most: Vector) -> Segments:
        """Between two flows. Their edges do not depend on prices, so a dynamic program can share them."""
        most, powers = np.maximum(least, most), [source.power for source in self._sources]
        used_up = (sum(some) for count in range(1, len(powers)) for some in combinations(powers, count))
        kinks = np.broadcast_arrays(least, 0.0, *(self._first_flow + power for power in used_up), most)
        edges = np.sort(within(np.array(kinks), least, most), axis=0)
        changes = self.plant.store.level_change(edges)
        amounts = changes[1:] - changes[:-1]
        kept = [number for number, amount in enumerate(amounts) if amount.any()] or [0]
        costs = [self.cost_of_storing((edges[number] + edges[number + 1]) / 2) for number in kept]
        return Segments(self.plant.store.level_change(least), np.stack(list(amounts[kept]), -1), np.stack(costs, -1))

    def cost_of_storing(self, flow: Vector) -> Vector:
        """What the last MWh in store costs at a flow: by charging more, or by discharging less."""
        plant, costs = self.plant, [source.cost for source in self._sources]
        marginal = reduce(np.minimum, costs)
        for start, cost in zip(self._starts, costs, strict=True):
            marginal = np.where(flow > start, np.maximum(marginal, cost), marginal)
        forgone = (marginal - plant.degradation_cost) * plant.discharge_efficiency
        return np.where(flow > 0, marginal / plant.charge_efficiency, forgone)

    def dearest(self) -> float:
        """The most that a MWh at the meter costs or pays."""
        return float(max(np.abs(source.cost).max() for source in self._sources))

    def wind_used(self, flow: Vector) -> Vector:
        return self._must_use + within(flow - self._starts[0], 0, self._sources[0].power)

    def schedule(self, flow: Vector, level: Vector) -> Schedule[Vector]:
        """The best schedule with these flows: sell all the wind that is left, or spill it if selling loses money."""
        wind_used = self.wind_used(flow)
        return Schedule(wind_used, np.maximum(flow, 0) + 0.0, np.maximum(-flow, 0) + 0.0, level, wind_used - flow)

    def schedule_along(self, levels: Vector, start: float) -> Schedule[Vector]:
        """The best schedule that follows given levels."""
        store = self.plant.store
        flow = store.flows_along(levels, start, self.reserve.drift(store))
        flow = np.where(np.abs(flow) < 1e-11 * store.charge_limit, 0, flow)
        return self.schedule(within(flow, *self.flow_limits()), levels)

    @cached_property
    def _flow_limits(self) -> tuple[Vector, Vector]:
        store, reserve = self.plant.store, self.reserve
        least = np.maximum(reserve.up - store.discharge_limit, self._first_flow)
        return least, np.minimum(store.charge_limit, self.wind + self.plant.import_limit) - reserve.down

    @cached_property
    def _must_use(self) -> Vector | float:
        return 0 * self.wind if self.plant.curtailment else self.wind

    @cached_property
    def _first_flow(self) -> Vector:
        return self._must_use + self.reserve.up - self.plant.export_limit

    @cached_property
    def _starts(self) -> list[Vector]:
        """The flow from which each source is drawn on, once all cheaper ones are used up."""
        starts = [self._first_flow] * len(self._sources)
        for (first, one), (second, other) in combinations(enumerate(self._sources), 2):
            is_cheaper = one.cost <= other.cost
            starts[first] = starts[first] + np.where(is_cheaper, 0.0, other.power)
            starts[second] = starts[second] + np.where(is_cheaper, one.power, 0.0)
        return starts
