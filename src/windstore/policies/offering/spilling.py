"""When to spill wind: only where delivering it would lose money."""

import numpy as np

from windstore.runtime.arrays import Vector


def worthwhile_output(offer: Vector | float, up: Vector | float, down: Vector | float) -> Vector:
    """The output beyond which one more MW loses money.

    Up to the offer it saves the up price, and then earns the down.
    """
    return np.where(down >= 0, np.inf, np.where(up >= 0, offer, -np.inf))


def seen_prices(
    day_ahead: Vector | float, up: Vector | float, down: Vector | float, period: int, delay: int
) -> tuple[Vector | float, Vector | float]:
    """The up and down prices to spill by. Late ones count only as far as the day-ahead price agrees with them."""
    if not delay:
        return up, down
    return (np.maximum(up, day_ahead), np.maximum(down, day_ahead)) if period >= delay else (0.0, 0.0)
