"""An exact decomposition of `sizing`: cutting planes for each day, kept steady by a trust region.

A day's cost is convex in the size. So its cost and slope at one size give a plane, a *cut*, that lies below
it at every size. The least of capital plus the highest cuts is a lower bound, and every size that has
been dispatched gives an upper bound. A size that cannot meet some day gives a *feasibility cut* instead, which rules
it out.
"""

import time
from typing import NamedTuple

import numpy as np

from windstore.errors import NoOptimumError
from windstore.methods.sizing.days import Days, Dispatched, dispatch
from windstore.runtime.arrays import Vector
from windstore.solvers import highs
from windstore.solvers.program import Outcome, Program, Settings, relative_gap

_MOST_ROUNDS = 200
_FIRST_RADIUS, _LARGEST_RADIUS = 0.15, 1e4
_BOX_HOURS = 1000


class Bounds(NamedTuple):
    size: Vector
    upper: float
    lower: float

    @property
    def gap(self) -> float:
        return relative_gap(self.upper, self.lower)


class CuttingPlanes:
    """What is known of each day's cost. The cuts hold for any probabilities, so a bootstrap can share them."""

    def __init__(self, days: Days, time_limit: float | None = None) -> None:
        self.days, self.time_limit = days, time_limit or np.inf
        self.tried: list[tuple[Vector, Dispatched]] = []
        self._intercepts: list[Vector] = []
        self._slopes: list[Vector] = []
        self._feasible = [np.array([1.0, 0, -1, 0])]  # row @ size ≥ its last entry; the day starts within capacity

    def try_size(self, size: Vector, stage: str) -> Dispatched:
        for known, result in self.tried:
            if np.array_equal(known, size):
                return result
        result = dispatch(self.days, size, stage)
        self.tried.append((size, result))
        self._add_cuts(result.cost - result.slope @ size, result.slope)
        if not result.meets_all_days:
            surplus, slope = result.surplus.max(), result.surplus_slope[result.surplus.argmax()]
            self._feasible.append(np.r_[-slope, surplus - slope @ size])
        return result

    def add_own_optima(self, own: Dispatched) -> None:
        """No common size can beat a day's own best, capital included."""
        capital = self.days.model.capital
        self._add_cuts(own.cost + own.size @ capital, np.broadcast_to(-capital, own.slope.shape))

    def _add_cuts(self, intercepts: Vector, slopes: Vector) -> None:
        self._intercepts.append(intercepts)
        self._slopes.append(slopes)

    def total(self, size: Vector, result: Dispatched, probability: Vector) -> float:
        """Infinite for a size that cannot meet every day."""
        return float(self.days.model.capital @ size + probability @ result.cost) if result.meets_all_days else np.inf

    def bounds(self, probability: Vector) -> Bounds:
        totals = [self.total(size, result, probability) for size, result in self.tried]
        return Bounds(self.tried[int(np.argmin(totals))][0], min(totals), min(*totals, self._lowest(probability)[0]))

    def close_gap(self, probability: Vector, gap: float, rounds: int | None = None, slack: float = 0.0) -> Bounds:
        """Try sizes until the relative gap is met, or the absolute `slack`, or else for only so many `rounds`.

        A size that meets every day must have been tried.
        """
        radius, found, start = _FIRST_RADIUS, self.bounds(probability), time.monotonic()
        for _ in range(_MOST_ROUNDS if rounds is None else rounds):
            allowed = max(gap * abs(found.upper), slack)
            if found.upper - found.lower <= allowed:
                return found
            if rounds is None and time.monotonic() - start > self.time_limit:
                best = f"The best found was {found.upper:,.2f}, with {found.size[0]:.4g} MWh and {found.size[1]:.4g} MW"
                message = f"The cuts reached the time limit of {self.time_limit:g} s. {best}, within {found.gap:.1e}."
                raise NoOptimumError(message, "time_limit")
            reach = np.maximum(found.size[[0, 1, 0]], 0.005 * self.days.demand.mean())
            # Widen the region until the cuts promise a gain in it that is worth a round of solves.
            while True:
                promised, size = self._lowest(probability, found.size - radius * reach, found.size + radius * reach)
                if found.upper - promised > 0.5 * allowed or radius > _LARGEST_RADIUS:
                    break
                radius *= 2
            shown = f"gap {found.gap:.1e}" if np.isfinite(found.gap) else "no bound yet"
            reached = self.total(size, self.try_size(size, f"Cutting planes, {shown}"), probability)
            is_worse = found.upper < reached < np.inf
            radius *= 2 if found.upper - reached > 0.5 * (found.upper - promised) else 0.7 if is_worse else 1
            found = self.bounds(probability)
        if rounds is None:
            raise NoOptimumError(f"The cutting planes stalled at a gap of {found.gap:.1e}. Ask for a larger --gap.")
        return found

    def _lowest(
        self, probability: Vector, low: Vector | None = None, high: Vector | None = None
    ) -> tuple[float, Vector]:
        """The master problem: the least of capital plus each day's highest cut, and the size that has it.

        As one LP it would need a variable for each day. It is quicker to keep one variable for their mean, and to
        add the mean of the highest cuts at each answer until that changes nothing. Every answer is a lower bound.
        """
        base = self.tried[0][1].cost
        cuts = np.dstack([self._slopes, np.array(self._intercepts) - base])  # passes × days × (slope, intercept)
        means, days = list(probability @ cuts), np.arange(len(base))
        lower = np.zeros(3) if low is None else low.clip(0)
        feasible = np.array(self._feasible)

        def least(upper: Vector) -> Outcome:
            slopes, intercepts = np.array(means)[:, :3], np.array(means)[:, 3]
            master = Program(
                cost=np.r_[self.days.model.capital, 1],
                matrix=np.block([[-slopes, np.ones((len(means), 1))], [feasible[:, :3], np.zeros((len(feasible), 1))]]),
                row_lower=np.r_[intercepts, feasible[:, 3]],
                row_upper=np.full(len(means) + len(feasible), np.inf),
                lower=np.r_[lower, -np.inf],
                upper=np.r_[upper, np.inf],
                offset=float(probability @ base),
            )
            return highs.solve(master, Settings(options={"presolve": "off"}))  # which can cycle on near-zero slopes

        # Gather the means in a box, since the first few may not bound the size.
        hours = max(_BOX_HOURS, 10 * self.days.model.step_hours * self.days.demand.shape[1])
        needed = min(size.max() for size, result in self.tried if result.meets_all_days)
        box = np.full(3, max(hours * (1 + self.days.demand.max()), 10 * needed)) if high is None else high
        for _ in range(_MOST_ROUNDS):
            outcome = least(box)
            if outcome.x is None or outcome.objective is None:
                raise NoOptimumError(f"The master problem of the cutting planes failed: {outcome.detail}.")
            point = np.r_[outcome.x[:3], 1]
            means.append(probability @ cuts[(cuts @ point).argmax(axis=0), days])
            if means[-1] @ point - outcome.x[3] <= 1e-6 + 1e-10 * abs(outcome.objective):
                break
        if high is None:  # no cut bounds a size that costs nothing, but no day can use more of it than the box holds
            outcome = least(np.where(self.days.model.capital[[0, 1, 0]] > 0, np.inf, box))
        bound = outcome.objective
        return -np.inf if bound is None else bound, tidy_size(point[:3])


def tidy_size(size: Vector) -> Vector:
    """Without the traces that a solver's tolerance leaves outside the feasible sizes."""
    energy, power, start = np.where(size < 1e-6, 0.0, size)
    return np.array([energy, power, min(start, energy)])
