"""The array type that the package shares."""

import numpy as np
from numpy.typing import NDArray

Vector = NDArray[np.float64]
