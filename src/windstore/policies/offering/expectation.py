"""What a period's balancing price is expected to be, when such prices come late."""

from typing import NamedTuple

import numpy as np

from windstore.methods.offering.days import Days
from windstore.runtime.arrays import Vector


class Expectation(NamedTuple):
    """The day-ahead price, plus the share `persistence` of its gap to the balancing price `delay` periods ago.

    With no delay, it is the balancing price itself. In a day's first periods no gap of that day is known yet.
    """

    delay: int = 0
    persistence: float = 0.0

    @classmethod
    def fitted(cls, days: Days, delay: int) -> "Expectation":
        """By least squares through the origin. A share from 0 to 1 keeps an up price above its down price."""
        if not delay:
            return cls()
        gap = days.balancing_price - days.day_ahead_price
        earlier, later = gap[:, :-delay], gap[:, delay:]
        covariance, variance = (days.probability @ (earlier * other).sum(axis=1) for other in (later, earlier))
        return cls(delay, float(np.clip(covariance / (variance or 1), 0, 1)))

    @property
    def share(self) -> float:
        """Of the last known gap."""
        return self.persistence if self.delay else 1.0

    def of(self, price: Vector, day_ahead: Vector) -> Vector:
        """For each period, which is the last axis, from what was known in it."""
        if not self.delay:
            return price
        last_gap = np.zeros_like(price)
        last_gap[..., self.delay :] = (price - day_ahead)[..., : -self.delay]
        return day_ahead + self.persistence * last_gap
