"""Benders decomposition with a trust region: the size with the least capital plus weighted cost of some scenarios.

A scenario's cost is convex in the size. So its cost and slopes at one size give a plane, a *cut*, that lies below it
at every size. The *master problem* finds the least of capital plus the highest cuts, which is a lower bound, and every
size that has been tried gives an upper bound. The next size to try is the master's best near the best so far.
"""

import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import sparse

from windstore.runtime.arrays import Vector
from windstore.solvers import highs
from windstore.solvers.program import Program, Settings, relative_gap

FEW_SCENARIOS = 30  # up to so many, the master has a variable for each
_MOST_MEANS, _MOST_WIDENINGS = 200, 80
_MASTER = Settings(options={"presolve": "off"})  # which can cycle on near-zero slopes


class Bounds(NamedTuple):
    """The best size that was found, its cost, and a proven lower bound."""

    size: Vector
    upper: float
    lower: float

    @property
    def gap(self) -> float:
        return relative_gap(self.upper, self.lower)


class MasterSolution(NamedTuple):
    """With few scenarios, `multipliers` has the dual of each cut, by round and scenario."""

    cost: float
    size: Vector
    multipliers: Vector


class Cuts:
    """What is known of each scenario's cost. It holds for any weights, so a bootstrap can share it."""

    def __init__(self, capital: Vector) -> None:
        self.capital = capital
        self._trials: list[tuple[Vector, Vector]] = []
        self._cuts: list[Vector] = []  # by round and scenario: the slopes, and then the intercept
        self._feasibility_cuts = np.zeros((0, len(capital) + 1))

    def add_trial(self, size: Vector, costs: Vector, slopes: Vector) -> None:
        """A feasible size, with each scenario's cost and slopes there."""
        self._trials.append((size, costs))
        self.add_cuts(slopes, costs - slopes @ size)

    def add_cuts(self, slopes: Vector, intercepts: Vector) -> None:
        self._cuts.append(np.c_[slopes, intercepts])

    def add_feasibility_cut(self, slopes: Vector, intercept: float) -> None:
        """Rule out the sizes at which this plane is above 0."""
        self._feasibility_cuts = np.vstack([self._feasibility_cuts, np.r_[slopes, intercept]])

    def best(self, weights: Vector) -> tuple[Vector, float]:
        """The cheapest of the trials, and its cost."""
        totals = [float(self.capital @ size + weights @ costs) for size, costs in self._trials]
        return self._trials[int(np.argmin(totals))][0], min(totals)

    def solve_master(self, weights: Vector, low: Vector, high: Vector) -> MasterSolution:
        """The least of capital plus the highest cuts, in a box. With many scenarios the box must be finite.

        It is then quicker to keep one variable for their mean, and to add the mean of the highest cuts at each answer
        until that changes nothing. Every answer is a lower bound.
        """
        cuts = np.array(self._cuts)
        if len(weights) <= FEW_SCENARIOS:
            return self._solve_lp(cuts, weights, low, high)
        means = weights @ cuts
        for _ in range(_MOST_MEANS):
            found = self._solve_lp(means[:, None], np.ones(1), low, high)
            point = np.r_[found.size, 1]
            highest = weights @ cuts[(cuts @ point).argmax(axis=0), np.arange(len(weights))]
            if highest @ point - (means @ point).max() <= 1e-6 + 1e-10 * abs(found.cost):
                break
            means = np.vstack([means, highest])
        return found

    def _solve_lp(self, cuts: Vector, weights: Vector, low: Vector, high: Vector) -> MasterSolution:
        rounds, scenarios, _ = cuts.shape
        shift = cuts[0, :, -1]  # most of a cost is the same at every size, and would swamp the rest
        planes = np.vstack([*cuts, self._feasibility_cuts])
        owners = np.zeros((len(planes), scenarios))
        owners[: rounds * scenarios] = np.tile(np.eye(scenarios), (rounds, 1))
        master = Program(
            cost=np.r_[self.capital, weights],
            matrix=sparse.csr_matrix(np.c_[-planes[:, :-1], owners]),
            row_lower=planes[:, -1] - owners @ shift,
            row_upper=np.full(len(planes), np.inf),
            lower=np.r_[low, np.full(scenarios, -np.inf)],
            upper=np.r_[high, np.full(scenarios, np.inf)],
            offset=float(weights @ shift),
        )
        outcome = highs.solve(master, _MASTER)
        if outcome.status in ("unbounded", "infeasible") and np.isinf(high).any():  # HiGHS may not tell which
            return MasterSolution(-np.inf, high, np.zeros((rounds, scenarios)))
        cost, x, duals = outcome.optimum("The master problem of the decomposition failed")
        return MasterSolution(cost, x[:-scenarios], duals[: rounds * scenarios].reshape(rounds, scenarios))


@dataclass
class TrustRegion:
    """A search among the sizes from `least` to `most`. The cuts must hold one trial already.

    `try_size` is given a size, and the gap so far to show. It adds its cuts, and returns the size's cost, which is
    infinite if the size is not feasible. A step from a size is at most `radius` times the `reach` of that size.
    """

    cuts: Cuts
    weights: Vector
    least: Vector
    most: Vector
    try_size: Callable[[Vector, float], float]
    reach: Callable[[Vector], Vector]
    growth: float = 2.0  # of the radius, after a step that gains half of what the cuts promised
    shrinkage: float = 0.7  # after one that loses
    radius: float = 1.0

    def close_gap(self, allowed: Callable[[Bounds], float], rounds: int, deadline: float) -> tuple[Bounds, str]:
        """Try sizes until the bounds differ by what is `allowed`. The status is optimal, time_limit or stalled."""
        while True:
            size, upper = self.cuts.best(self.weights)
            lower = self.cuts.solve_master(self.weights, self.least, self.most).cost
            bounds = Bounds(size, upper, min(lower, upper))
            if upper - lower <= allowed(bounds):
                return bounds, "optimal"
            if rounds == 0:
                return bounds, "stalled"
            if time.monotonic() > deadline:
                return bounds, "time_limit"
            self._step(bounds, worthwhile=allowed(bounds) / 2)
            rounds -= 1

    def _step(self, bounds: Bounds, worthwhile: float) -> None:
        # Widen the region until the cuts promise a gain in it that is worth a round of solves.
        for _ in range(_MOST_WIDENINGS):
            step = self.radius * self.reach(bounds.size)
            low, high = np.clip([bounds.size - step, bounds.size + step], self.least, self.most)
            promised, size, _ = self.cuts.solve_master(self.weights, low, high)
            if bounds.upper - promised > worthwhile:
                break
            self.radius *= 2
        size = np.where(size < 1e-7, 0, size).clip(low, high)  # without the solver's traces
        reached = self.try_size(size, bounds.gap)
        if bounds.upper - reached > 0.5 * (bounds.upper - promised):
            self.radius *= self.growth
        elif bounds.upper < reached < np.inf:
            self.radius *= self.shrinkage
