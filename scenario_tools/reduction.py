"""Let a few scenarios stand for many."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import scipy
from numpy.typing import ArrayLike, NDArray

from ._checks import Array, finite, probabilities

Indices = NDArray[np.intp]


@dataclass(frozen=True)
class Reduction:
    """Scenario i is stood for by `representatives[assignment[i]]`, whose probability is in `weights`.

    `distance` is the expected distance from a scenario to its representative. Where each goes to the
    nearest, that is the Kantorovich distance between the full and the reduced distribution.
    """

    representatives: Indices
    weights: Array
    assignment: Indices
    distance: float


def reduce_scenarios(
    scenarios: ArrayLike,
    count: int,
    *,
    method: str = "forward",
    probability: ArrayLike | None = None,
    keep: Sequence[int] = (),
    standardise: bool = False,
) -> Reduction:
    """Choose `count` of the scenarios, which are the rows.

    `method` is "forward" (fast-forward selection), "medoids" (k-medoids) or "centroid" (centroid-linkage
    clusters). The rows in `keep` are among the chosen, and stand for themselves alone. `standardise` divides
    each column by its standard deviation, for columns with different units.
    """
    points = finite("scenarios", scenarios)
    points = points.reshape(len(points), -1)
    weights, kept = probabilities(probability, len(points)), np.unique(np.array(keep, dtype=int))
    others = np.setdiff1d(np.arange(len(points)), kept)
    if method not in _METHODS:
        raise ValueError(f"method is {method}, and must be one of {', '.join(_METHODS)}")
    if len(kept) + len(others) > len(points):
        raise ValueError(f"keep must name rows from 0 to {len(points) - 1}")
    if not len(kept) + bool(len(others)) <= count <= len(points):
        raise ValueError(f"count is {count}, and must be from {len(kept) + 1} to the {len(points)} scenarios")
    if standardise:
        points = points / np.where(points.std(axis=0) > 0, points.std(axis=0), 1)

    representative = np.arange(len(points))
    if count < len(points):
        representative[others] = others[_METHODS[method](points[others], weights[others], count - len(kept))]
    chosen, assignment = np.unique(representative, return_inverse=True)
    distance = float(weights @ np.linalg.norm(points - points[representative], axis=1))
    shares = np.bincount(assignment, weights).astype(float).clip(max=1)  # a sum can round to just above 1
    return Reduction(chosen, shares, assignment, distance)


def _fast_forward(points: Array, weights: Array, count: int) -> Indices:
    distances = scipy.spatial.distance.cdist(points, points)
    return _to_nearest(distances, _greedy(distances, weights, count))


def _k_medoids(points: Array, weights: Array, count: int) -> Indices:
    """Partitioning around medoids: from the greedy choice, swap one at a time while that helps."""
    distances = scipy.spatial.distance.cdist(points, points)
    chosen = _greedy(distances, weights, count)
    improved = True
    while improved:
        improved = False
        for place in range(count):
            rest = chosen[:place] + chosen[place + 1 :]
            totals = _totals_with_one_more(distances, weights, rest)
            if totals.min() < totals[chosen[place]] * (1 - 1e-9):
                chosen[place], improved = int(totals.argmin()), True
    return _to_nearest(distances, chosen)


def _centroid_linkage(points: Array, _weights: Array, count: int) -> Indices:
    """Baker, Hug and Li: merge the clusters with the nearest centroids, and take the row nearest each centroid."""
    clusters = {row: [row] for row in range(len(points))}
    # Centroid linkage is not monotone, so a cut by height could miss the count. Replay the merges instead.
    merges = scipy.cluster.hierarchy.linkage(points, "centroid")[: len(points) - count, :2].astype(int)
    for label, (one, other) in enumerate(merges.tolist(), len(points)):
        clusters[label] = sorted(clusters.pop(one) + clusters.pop(other))
    representative = np.empty(len(points), dtype=np.intp)
    for rows in clusters.values():
        representative[rows] = rows[np.linalg.norm(points[rows] - points[rows].mean(axis=0), axis=1).argmin()]
    return representative


def _greedy(distances: Array, weights: Array, count: int) -> list[int]:
    """Heitsch and Römisch: add, one at a time, the scenario that shortens the distance most."""
    chosen: list[int] = []
    for _ in range(count):
        chosen.append(int(_totals_with_one_more(distances, weights, chosen).argmin()))
    return chosen


def _totals_with_one_more(distances: Array, weights: Array, chosen: list[int]) -> Array:
    nearest = distances[:, chosen].min(axis=1, initial=np.inf)
    totals = weights @ np.minimum(distances, nearest[:, None])
    totals[chosen] = np.inf
    return totals


def _to_nearest(distances: Array, chosen: list[int]) -> Indices:
    rows = np.sort(chosen)
    representative = rows[distances[:, rows].argmin(axis=1)]
    representative[rows] = rows  # even if it has a twin
    return np.asarray(representative)


_METHODS = {"forward": _fast_forward, "medoids": _k_medoids, "centroid": _centroid_linkage}
