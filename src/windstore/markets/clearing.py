"""How the day-ahead auction clears a plant's blocks."""

from typing import NamedTuple

import numpy as np

from windstore.runtime.arrays import Vector


class Blocks(NamedTuple):
    """An exclusive group. Each block is a row of MW sold in each bidding period, and has one cost.

    A group that `is_firm` is one schedule, which is accepted at any prices.
    """

    volumes: Vector
    costs: Vector
    is_firm: bool = False

    def surplus(self, price: Vector, hours: float) -> Vector:
        """Of each block, along a last axis. The `price` may have a row for each of several scenarios."""
        return hours * price @ self.volumes.T - self.costs

    def cleared(self, price: Vector, hours: float) -> Vector:
        """The volumes of the block with the greatest surplus, or nothing if every block would lose."""
        surplus = self.surplus(price, hours)
        best = int(surplus.argmax())
        return self.volumes[best] if self.is_firm or surplus[best] >= 0 else np.zeros(len(price))
