"""Argument checks that the tools share."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[np.float64]

_MOST_NUMBERS = 200_000_000  # in one set of scenarios: 1.6 GB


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


def check_count(count: int, numbers_in_each: int) -> None:
    most = _MOST_NUMBERS // numbers_in_each
    if not 0 <= count <= most:
        raise ValueError(
            f"count is {count:,}, and must be from 0 to {most:,}, which is {_MOST_NUMBERS:,} numbers in all"
        )
