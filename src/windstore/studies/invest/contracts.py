"""What a store is paid under a toll and a floor."""

from typing import NamedTuple

import numpy as np

from windstore.errors import InputError
from windstore.runtime.arrays import Vector


class Contracts(NamedTuple):
    """The toll and the floor are money a year for the whole store. Without `years`, they last as long as it does."""

    toll: float | None
    toll_share: float
    floor: float | None
    floor_share: float
    years: int | None

    def check(self, life: int) -> None:
        if self.toll is None and self.toll_share != 1:
            raise InputError("toll_share needs a toll.")
        if self.floor is None and self.floor_share:
            raise InputError("floor_share needs a floor.")
        if self.toll is not None and not self.toll_share:
            raise InputError("toll_share is 0, so the toll would cover nothing. Give a share above 0.")
        if self.toll is not None and self.floor is not None and self.toll_share == 1:
            raise InputError("The toll takes the whole store, and leaves nothing for a floor. Give a lower toll_share.")
        if self.years is not None and self.toll is None and self.floor is None:
            raise InputError("contract_years needs a toll or a floor.")
        if self.years is not None and self.years not in range(1, int(life) + 1):
            raise InputError(f"contract_years is {self.years}, and must be a whole number from 1 to the life, {life}.")

    def revenue(self, merchant: Vector, year: np.ndarray) -> Vector:
        """`merchant` has a column for each `year` of the project."""
        kept = merchant if self.toll is None else (1 - self.toll_share) * merchant
        if self.floor is not None:
            kept = self.floor + (1 - self.floor_share) * (kept - self.floor).clip(0)
        is_in_force = (year > 0) & (year <= (self.years or year[-1]))
        return np.where(is_in_force, kept + self.toll_share * (self.toll or 0), merchant)
