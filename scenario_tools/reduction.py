"""Let a few scenarios stand for many."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.spatial.distance import cdist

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


def reduce_scenarios(scenarios: ArrayLike, count: int, *, probability: ArrayLike | None = None) -> Reduction:
    """Choose `count` of the scenarios, which are the rows, by fast-forward selection."""
    points = finite("scenarios", scenarios)
    points = points.reshape(len(points), -1)
    weights = probabilities(probability, len(points))
    if not 1 <= count <= len(points):
        raise ValueError(f"count is {count}, and must be from 1 to the {len(points)} scenarios")
    distances = cdist(points, points)
    chosen = np.sort(_forward(distances, weights, count))
    assignment = distances[:, chosen].argmin(axis=1)
    assignment[chosen] = np.arange(count)
    moved = distances[np.arange(len(points)), chosen[assignment]]
    return Reduction(chosen, np.bincount(assignment, weights).astype(float), assignment, float(weights @ moved))


def _forward(distances: Array, weights: Array, count: int) -> Indices:
    """Heitsch and Römisch: add, one at a time, the scenario that shortens the distance most."""
    nearest = np.full(len(weights), np.inf)
    chosen: list[int] = []
    for _ in range(count):
        totals = weights @ np.minimum(distances, nearest[:, None])
        totals[chosen] = np.inf
        chosen.append(int(totals.argmin()))
        nearest = np.minimum(nearest, distances[:, chosen[-1]])
    return np.array(chosen)
