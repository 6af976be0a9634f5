"""When to spill wind: only where delivering it is expected to lose money."""

import numpy as np

from windstore.runtime.arrays import Vector


def worthwhile_output(offer: Vector | float, up: Vector | float, down: Vector | float) -> Vector:
    """The output beyond which one more MW loses money.

    Up to the offer it saves the up price, and then earns the down.
    """
    return np.where(down >= 0, np.inf, np.where(up >= 0, offer, -np.inf))
