"""When to spill wind: only where delivering it would lose money."""

import numpy as np

from windstore.runtime.arrays import Vector


def worthwhile_output(offer: Vector | float, up: Vector | float, down: Vector | float) -> Vector:
    """The output beyond which one more MW loses money.

    Up to the offer it saves the up price, and then earns the down.
    """
    return np.where(down >= 0, np.inf, np.where(up >= 0, offer, -np.inf))


def seen_prices(
    day_ahead: Vector | float, up: Vector | float, down: Vector | float, period: int | np.ndarray, delay: int
) -> tuple[Vector, Vector]:
    """The up and down prices to spill by. Late ones count only as far as the day-ahead price agrees with them."""
    agreed = day_ahead if delay else -np.inf
    return np.where(period >= delay, np.maximum(up, agreed), 0.0), np.where(
        period >= delay, np.maximum(down, agreed), 0.0
    )
