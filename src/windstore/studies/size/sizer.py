"""Size on all the days, or on a few that stand for them."""

from functools import cached_property

import numpy as np

from windstore.errors import InputError, NoOptimumError
from windstore.methods.benders import Bounds
from windstore.methods.sizing.days import NO_STORE, Dispatched, dispatch
from windstore.methods.sizing.decomposition import Decomposition, tidy_size
from windstore.methods.sizing.problem import Sized, SizingProblem
from windstore.methods.sizing.review import remark_on_burning
from windstore.runtime.arrays import Vector
from windstore.runtime.progress import announce, muted
from windstore.scenario_tools import Reduction, reduce_scenarios

REDUCTIONS = ("value", "paper", "paper-raw", "net-load")
METHODS = ("auto", "single", "decomposition")
_MOST_VARIABLES_AT_ONCE = 400_000  # about 1 GB
_PILOT_DAYS = 40
_PROBES = 2
_TRACE = 1e-3  # MWh or MW


def _decomposes(problem: SizingProblem, method: str) -> bool:
    is_large = problem.variables > _MOST_VARIABLES_AT_ONCE
    return method == "decomposition" or (method == "auto" and is_large and problem.has_our_solver)


class Sizer:
    """Keeps what has been solved, so that a study pays for each pass over the days once."""

    def __init__(self, problem: SizingProblem, method: str, gap: float) -> None:
        self.problem, self.days, self.method, self.gap = problem, problem.days, method, gap
        self.benders = Decomposition(problem.days, problem.settings.time_limit)

    @cached_property
    def baseline(self) -> Dispatched:
        """The days without a store. One that needs a store throws its surplus away."""
        return self.benders.try_size(NO_STORE, "Days without a store")

    @cached_property
    def own(self) -> Dispatched:
        found = dispatch(self.days, None, "Each day's own best store")
        self.benders.add_own_optima(found)
        return found

    @property
    def cost_without_store(self) -> float:
        """NaN if some day cannot be met without a store."""
        return float(self.days.probability @ self.baseline.cost) if self.baseline.meets_all_days else np.nan

    def cost_of(self, size: Vector) -> float:
        """The true expected cost of a size, over all the days; infinite if it cannot meet one of them."""
        return self.benders.cost_of(size, self.days.probability)

    @cached_property
    def optimum(self) -> Sized:
        if not _decomposes(self.problem, self.method):
            sized = self.problem.solve_at_once(self.baseline)
            return sized._replace(bounds=self._without_trace(sized.bounds), is_exact=True)
        self.cost_of(self._pilot_size)
        bounds = self.benders.close_gap(self.days.probability, self.gap)
        if not self.days.model.capital[:2].all():
            used = self.benders.try_size(bounds.size)
            size = tidy_size(self.days.model.trim(bounds.size, used.level, used.flow))
            bounds = Bounds(size, self.cost_of(size), bounds.lower)
        method = f"decomposition, {len(self.benders.tried)} passes by {self.days.model.settings.solver}"
        return Sized(bounds, method, self._burning(bounds.size))

    def _without_trace(self, optimum: Bounds) -> Bounds:
        """Where no store pays, an interior-point solver still leaves a trace of one."""
        cost = self.cost_without_store
        is_trace = optimum.size.max() < _TRACE and cost <= optimum.upper + 1e-8 * abs(cost)
        return Bounds(NO_STORE, cost, cost) if is_trace else optimum

    def on_clusters(self, count: int, by: str, keep_peaks: int, tighten: bool = True) -> Sized:
        """Size on `count` days, then dispatch every day with that size, and bound the optimum from below."""
        if count >= len(self.days.labels):
            return self.optimum._replace(reduction=reduce_scenarios(self.days.demand, len(self.days.labels)))
        if not 0 <= keep_peaks < count:
            raise InputError(f"--clusters is {count} and --keep-peaks {keep_peaks}. The first must be the larger.")
        reduction = self._reduce(count, by, keep_peaks)
        size = self._size_on(reduction, self.method)
        cost, _ = self.cost_of(size), self.own
        lower = self.benders.lower_bound(self.gap, rounds=_PROBES if tighten else 0)
        return Sized(Bounds(size, cost, lower), f"{count} days chosen by {by}", self._burning(size), reduction)

    def prepare_for_clusters(self, by: str) -> None:
        """Solve what all numbers of clusters share, before a sweep sends copies of this object to its workers."""
        _ = self.optimum, self.own, by == "value" and self._marginal_values()

    def _reduce(self, count: int, by: str, keep_peaks: int) -> Reduction:
        net_load = self.days.demand - self.days.wind
        shared = {"probability": self.days.probability, "keep": np.argsort(-net_load.max(axis=1))[:keep_peaks].tolist()}
        if by == "net-load":
            return reduce_scenarios(net_load, count, method="centroid", **shared)
        if by == "value":
            return reduce_scenarios(self._marginal_values(), count, method="medoids", **shared)
        pairs = np.column_stack([self.baseline.price.var(axis=1), self.own.size[:, 0]])
        return reduce_scenarios(pairs, count, method="centroid", standardise=by == "paper", **shared)

    def _marginal_values(self) -> Vector:
        """What each day would pay for more energy and more power than the pilot store has, and what it saves with it.

        The best size is where the mean of those slopes equals the capital cost, so days alike in them can
        stand for each other.
        """
        size = self._pilot_size
        if not size[:2].all():  # the slopes at nothing are not informative
            size = np.full(3, 1e-3 * self.days.demand.mean()) * [2, 1, 1]
        at_pilot = self.benders.try_size(size, "Days with a pilot store")
        return np.column_stack([at_pilot.slope[:, :2] * size[:2], self.baseline.cost - at_pilot.cost])

    @cached_property
    def _pilot_size(self) -> Vector:
        """A first guess, from days chosen by their price spreads without a store."""
        prices = np.sort(self.baseline.price, axis=1)
        depths = np.ceil(np.array([0.02, 0.08, 0.2]) * prices.shape[1]).astype(int)
        spreads = np.column_stack([prices[:, -k:].mean(axis=1) - prices[:, :k].mean(axis=1) for k in depths])
        count = min(_PILOT_DAYS, len(prices))
        return self._size_on(reduce_scenarios(spreads, count, probability=self.days.probability), "single")

    def _size_on(self, reduction: Reduction, method: str) -> Vector:
        """The best size for some days that also meets all the others. Those that it misses join with no weight."""
        rows, weights = reduction.representatives, reduction.weights
        announce(f"Sizing on {len(rows)} days")
        if self.baseline.meets_all_days:
            return self._best_for(rows, weights, method)
        _ = self.own  # which names a day that no store can meet
        while True:
            size = self._best_for(rows, weights, method)
            surplus = self.benders.try_size(size).surplus
            if not surplus.any():
                return size
            if surplus.argmax() in rows:
                raise NoOptimumError("The size found is too inexact to meet its own days. Try another --solver.")
            rows, weights = np.r_[rows, surplus.argmax()], np.r_[weights, 0]

    def _best_for(self, rows: np.ndarray, weights: Vector, method: str) -> Vector:
        few = self.problem.with_days(self.days.subset(rows, weights))
        with muted():
            if _decomposes(few, method) and (method != "auto" or len(rows) > _PILOT_DAYS):
                return Sizer(few, "decomposition", self.gap).optimum.bounds.size
            return few.solve_at_once(self.baseline.subset(rows)).bounds.size

    def _burning(self, size: Vector) -> tuple[str, ...]:
        burnt = self.days.probability @ self.benders.try_size(size).burnt
        return tuple(remark_on_burning(float(burnt)))
