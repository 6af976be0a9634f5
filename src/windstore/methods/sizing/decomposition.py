"""An exact Benders decomposition of `sizing`, with a cut for each day at each size that is tried.

A size that cannot meet some day also gives a *feasibility cut*, which rules it out.
"""

import time

import numpy as np

from windstore.errors import NoOptimumError
from windstore.methods.benders import Bounds, Cuts, TrustRegion
from windstore.methods.sizing.days import Days, Dispatched, dispatch
from windstore.runtime.arrays import Vector

_MOST_ROUNDS = 200
_LARGEST_HOURS = 1000


class Decomposition:
    """The sizes with which all the days have been dispatched, and their cuts."""

    def __init__(self, days: Days, time_limit: float | None = None) -> None:
        self.days, self.time_limit = days, time_limit or np.inf
        self.tried: dict[tuple[float, ...], Dispatched] = {}
        self.cuts = Cuts(days.model.capital)
        self.cuts.add_feasibility_cut(np.array([-1.0, 0, 1]), 0)  # the day starts within capacity

    def try_size(self, size: Vector, stage: str = "Dispatching all days") -> Dispatched:
        if tuple(size) in self.tried:
            return self.tried[tuple(size)]
        result = self.tried[tuple(size)] = dispatch(self.days, size, stage)
        if result.meets_all_days:
            self.cuts.add_trial(size, result.cost, result.slope)
        else:
            self.cuts.add_cuts(result.slope, result.cost - result.slope @ size)
            slope = result.surplus_slope[result.surplus.argmax()]
            self.cuts.add_feasibility_cut(slope, result.surplus.max() - slope @ size)
        return result

    def add_own_optima(self, own: Dispatched) -> None:
        """No common size can beat a day's own best, capital included."""
        capital = self.days.model.capital
        self.cuts.add_cuts(np.broadcast_to(-capital, own.slope.shape), own.cost + own.size @ capital)

    def cost_of(self, size: Vector, probability: Vector, stage: str = "Dispatching all days") -> float:
        """Infinite for a size that cannot meet every day."""
        result = self.try_size(size, stage)
        return float(self.days.model.capital @ size + probability @ result.cost) if result.meets_all_days else np.inf

    def close_gap(self, probability: Vector, gap: float, slack: float = 0.0) -> Bounds:
        """Try sizes until the relative gap is met, or the absolute `slack`. One tried before must meet every day."""
        deadline = time.monotonic() + self.time_limit
        found, status = self._search(probability).close_gap(
            lambda bounds: max(gap * abs(bounds.upper), slack), _MOST_ROUNDS, deadline
        )
        if status == "time_limit":
            best = f"The best found was {found.upper:,.2f}, with {found.size[0]:.4g} MWh and {found.size[1]:.4g} MW"
            message = f"The cuts reached the time limit of {self.time_limit:g} s. {best}, within {found.gap:.1e}."
            raise NoOptimumError(message, status)
        if status == "stalled":
            raise NoOptimumError(f"The cutting planes stalled at a gap of {found.gap:.1e}. Ask for a larger --gap.")
        return found

    def lower_bound(self, gap: float, rounds: int) -> float:
        """After trying only a few more sizes."""
        search = self._search(self.days.probability)
        return search.close_gap(lambda bounds: gap * abs(bounds.upper), rounds, np.inf)[0].lower

    def _search(self, probability: Vector) -> TrustRegion:
        days = self.days
        # No day can use more of a store than this.
        hours = max(_LARGEST_HOURS, 10 * days.model.step_hours * days.demand.shape[1])
        needed = min(max(size) for size, result in self.tried.items() if result.meets_all_days)
        return TrustRegion(
            self.cuts,
            probability,
            least=np.zeros(3),
            most=np.full(3, max(hours * (1 + days.demand.max()), 10 * needed)),
            try_size=lambda size, gap: self.cost_of(tidy_size(size), probability, f"Cutting planes, gap {gap:.1e}"),
            reach=lambda size: 0.15 * np.maximum(size[[0, 1, 0]], 0.005 * days.demand.mean()),
        )


def tidy_size(size: Vector) -> Vector:
    """Without the traces that a solver's tolerance leaves outside the feasible sizes."""
    energy, power, start = np.where(size < 1e-6, 0.0, size)
    return np.array([energy, power, min(start, energy)])
