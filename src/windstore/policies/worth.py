"""What one more stored MWh is worth: the stochastic dynamic program (SDP) that every planning policy runs.

The value of a level is concave, so it is kept as its slope v, by cells of the level. In one stage the store may take
the meter's segments, whose costs c₁ ≤ … ≤ cₖ rise, and lands at y₀, …, yₖ after none, some or all of them. It stops
where v meets a cost. So the slope before the stage is v(yₖ) + Σⱼ [min(v, cⱼ)(yⱼ₋₁) − min(v, cⱼ)(yⱼ)].
"""

from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

import numpy as np

from windstore.plant.meter import Meter, Segments
from windstore.plant.operation import Orders
from windstore.plant.plant import Plant, usable_energy
from windstore.plant.store import Ladder
from windstore.runtime.arrays import Vector

_DEEPEST_HOURS = 96  # a store is planned as if it held at most this long at full power
_TIE = 1e-7  # a price so near the worth leaves the store idle


def planned_depth(plant: Plant) -> float:
    """The MWh above the floor that a plan covers."""
    return min(usable_energy(plant), _DEEPEST_HOURS * plant.store.discharge_limit)


class Transition(NamedTuple):
    """Where a stage's cells land, as matrices that act on cell means from the right.

    `last` gives a function at yₖ, and `steps` its fall over each segment in turn. `outside` takes the costs, which
    stand in for the slope where a cell lands outside the levels.
    """

    last: Vector
    steps: Vector
    outside: Vector

    @classmethod
    def of(cls, before: Vector, after: Vector, base: Vector, amounts: Vector, retention: float) -> "Transition":
        """The levels are along a last axis, and the other axes are those of the segments' `base`."""
        changes = np.concatenate([base[..., None], amounts], axis=-1).cumsum(axis=-1)
        before, after = before[..., None, :], after[..., None, :]  # by landing
        landed, width = retention * before + changes[..., None], before[..., 1:] - before[..., :-1]
        starts, ends = landed[..., :-1], landed[..., 1:]
        inside = np.minimum(ends[..., None, :], after[..., 1:, None])
        inside -= np.maximum(starts[..., None, :], after[..., :-1, None])
        inside = np.maximum(inside, 0, out=inside) / width[..., None, :]
        below = ((after[..., :1] - starts) / width).clip(0, retention)
        outside = below[..., :-1, :] - below[..., 1:, :]
        outside[..., 0, :] += ((ends[..., 0, :] - after[..., 0, -1:]) / width[..., 0, :]).clip(0, retention)
        outside[..., -1, :] += below[..., -1, :]
        steps = inside[..., :-1, :, :] - inside[..., 1:, :, :]
        return cls(inside[..., -1, :, :], steps.reshape(*steps.shape[:-3], -1, steps.shape[-1]), outside)

    def by_stage(self) -> Iterator["Transition"]:
        """Where the first axis is that of the stages."""
        return map(Transition, *self)

    def slope_before(self, slope: Vector, costs: Vector) -> Vector:
        """Both are by price state, and then by cell or by segment."""
        capped = np.minimum(slope[..., None, :], costs[..., None])
        total = capped.reshape(*capped.shape[:-2], -1) @ self.steps
        total += slope @ self.last
        total += costs @ self.outside
        return total


class Stage(NamedTuple):
    """`expectation` takes the slope by next state to that by this state."""

    expectation: Callable[[Vector], Vector]
    transition: Transition
    costs: Vector


def backwards(slope: Vector, stages: Iterable[Stage]) -> Iterator[Vector]:
    """Bellman's equation: the worth after each stage, from the last, which leaves this `slope`."""
    for expectation, transition, costs in stages:
        worth = expectation(slope)
        yield worth
        slope = transition.slope_before(worth, costs)


def policy_segments(meter: Meter) -> Segments:
    """With costs that rise. Where a store is paid to consume, that undervalues emptying it to refill."""
    least, most = meter.trading_limits()
    segments = meter.segments(np.maximum(meter.flow_limits()[0], np.minimum(least, 0)), most)  # a full store spills
    for later in reversed(range(1, segments.costs.shape[-1])):
        segments.costs[..., later - 1] = np.minimum(segments.costs[..., later - 1], segments.costs[..., later])
    return segments


def orders_at(meter: Meter, worth: Vector, levels: Vector) -> Orders:
    """By period, from the `worth` of each cell between the `levels`, which may differ by period too."""
    plant, periods = meter.plant, np.arange(len(worth))
    levels = levels if levels.ndim == 2 else np.broadcast_to(levels, (len(worth), len(levels)))
    to_fill, to_keep = break_even_points(meter, worth)
    orders = Orders(levels[periods, to_fill], levels[periods, to_keep], np.asarray(meter.price))
    if not (plant.import_fee or plant.export_fee or plant.strike_price is not None):
        return orders
    base, amounts, costs = policy_segments(meter)
    is_charging = base[:, None] + amounts.cumsum(axis=1) - amounts / 2 > 0
    paying = (worth[:, None] > (costs + np.where(is_charging, _TIE, -_TIE))[..., None]).sum(axis=-1)
    return orders._replace(ladder=Ladder(base, amounts, levels[periods[:, None], paying]))


def break_even_points(meter: Meter, worth: Vector) -> tuple[np.ndarray, np.ndarray]:
    """By period, the number of cells that are worth filling, and the number that are worth keeping."""
    least, most = meter.trading_limits()
    flows = np.maximum((np.maximum(least, 0) + most) / 2, _TIE), np.minimum(least / 2, 0)
    cost, forgone = meter.cost_of_storing(np.array(flows))
    gain = np.minimum(cost, forgone)
    return (worth > cost[:, None] + _TIE).sum(axis=1), (worth > gain[:, None] - _TIE).sum(axis=1)
