"""Choose the stores on a few days that stand for all."""

from collections.abc import Callable

import numpy as np

from windstore.errors import InputError, listing, require_whole
from windstore.methods.siting.decomposition import Plan
from windstore.methods.siting.dispatch import Dispatcher, NetworkDispatch
from windstore.runtime.arrays import Vector
from windstore.scenario_tools import Reduction, reduce_scenarios

_REDUCTIONS = ("value", "net-load")
_DEPTHS = np.array([0.02, 0.08, 0.2])  # shares of a day, at each end of its prices


def check_options(clusters: int | None, reduce_by: str, keep_peaks: int) -> None:
    if reduce_by not in _REDUCTIONS:
        raise InputError(f"reduce_by must be one of {listing(_REDUCTIONS)}.")
    require_whole(1, clusters=1 if clusters is None else clusters)
    require_whole(0, keep_peaks=keep_peaks)
    if clusters is None and (keep_peaks or reduce_by != "value"):
        option = "--keep-peaks" if keep_peaks else "--reduce-by"
        raise InputError(f"{option} says which days to keep. Give it with --clusters N.")
    if clusters is not None and keep_peaks >= clusters:
        raise InputError(f"--clusters is {clusters} and --keep-peaks {keep_peaks}. The first must be the larger.")


def choose_days(
    dispatcher: Dispatcher,
    without: NetworkDispatch,
    plan_on: Callable[[Reduction], Plan],
    count: int,
    by: str,
    keep_peaks: int,
) -> Reduction:
    """By `value`, days stand for each other if they save alike with pilot stores, and would pay alike for more."""
    problem = dispatcher.problem
    if np.isnan(without.cost).any():
        raise InputError("Some day cannot be met without a store, and a few days could hide it. Leave out --clusters.")
    net_load = problem.demand.sum(axis=2) - problem.wind.sum(axis=2)
    peaks = np.argsort(-net_load.max(axis=1))[:keep_peaks].tolist()

    def reduce(features: Vector, method: str) -> Reduction:
        return reduce_scenarios(features, count, method=method, probability=problem.probability, keep=peaks)

    if by == "net-load":
        return reduce(net_load, "centroid")
    by_spreads = reduce(_spreads(without.prices[..., problem.candidates]), "forward")
    pilot = plan_on(by_spreads)
    if not pilot.sizes.any():  # the slopes at nothing are not informative
        return by_spreads
    days = dispatcher.run(pilot.sites, pilot.sizes, "Days with pilot stores")
    return reduce(np.column_stack([days.slopes * pilot.sizes.ravel(), without.cost - days.cost]), "medoids")


def _spreads(prices: Vector) -> Vector:
    """For each day, its dearest periods less its cheapest, at each bus."""
    ranked = np.sort(prices, axis=1)
    depths = np.ceil(_DEPTHS * prices.shape[1]).astype(int)
    return np.column_stack([ranked[:, -k:].mean(axis=1) - ranked[:, :k].mean(axis=1) for k in depths])
