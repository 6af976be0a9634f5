"""The array types that the package shares, and a quick way to limit an array."""

from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

Vector = NDArray[np.float64]
Amount = TypeVar("Amount", float, Vector)  # one period's, or many periods'


def within(values: Vector | float, least: Vector | float, most: Vector | float) -> Vector:
    """As `np.clip`, which takes several times as long on a few values."""
    return np.minimum(np.maximum(values, least), most)
