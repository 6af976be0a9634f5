"""Argument checks that the tools share."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[np.float64]


def finite(name: str, values: ArrayLike) -> Array:
    array = np.asarray(values, dtype=float)
    if not array.size or not np.isfinite(array).all():
        raise ValueError(f"{name} must hold finite numbers, and at least one")
    return array


def probabilities(probability: ArrayLike | None, count: int) -> Array:
    """Uniform if None."""
    if probability is None:
        return np.full(count, 1 / count)
    weights = finite("probability", probability)
    if weights.shape != (count,) or (weights < 0).any() or abs(weights.sum() - 1) > 1.01e-6:
        raise ValueError(f"probability must be {count} numbers, none negative, that sum to 1")
    return weights / weights.sum()
