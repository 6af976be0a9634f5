"""The array types that the package shares."""

from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

Vector = NDArray[np.float64]
Amount = TypeVar("Amount", float, Vector)  # one period's, or many periods'
