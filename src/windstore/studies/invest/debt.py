"""A loan, sized by the cash that covers its payments or as a share of the capital."""

from typing import NamedTuple

import numpy as np

from windstore.errors import InputError
from windstore.runtime.arrays import Vector


class Loan(NamedTuple):
    """The lender's terms. With neither a `dscr` nor a `share`, there is no loan."""

    rate: float | None
    years: int | None
    dscr: float | None
    share: float | None

    @property
    def is_taken(self) -> bool:
        return self.dscr is not None or self.share is not None

    def check(self, life: int) -> None:
        if not self.is_taken:
            if self.rate is not None or self.years is not None:
                raise InputError("debt_rate and debt_years need a size for the debt. Give dscr, debt_share or both.")
        elif self.rate is None or self.years is None:
            raise InputError("Debt needs both debt_rate and debt_years.")
        elif self.years not in range(1, int(life) + 1):
            raise InputError(f"debt_years is {self.years}, and must be a whole number from 1 to the life, {life}.")

    def schedule(self, capital: float, available: Vector, tax_rate: float) -> dict[str, Vector]:
        """By year from 0, for the cash `available` in each. Money paid out is negative."""
        year, rate = np.arange(len(available)), self.rate or 0.0
        discount = (1 + rate) ** -year.astype(float)
        payments = self._payments(capital, available, year, discount)
        # What is owed at a year's end is what the later payments are then worth.
        balance = np.append((payments * discount)[:0:-1].cumsum()[::-1], 0) / discount
        interest = rate * np.append(0, balance[:-1])
        return {
            "loan": balance * (year == 0),
            "debt_service": -payments,
            "interest": -interest,
            "tax_shield": tax_rate * interest,
            "debt_balance": balance,
            "cover": cover(available, payments),
        }

    def _payments(self, capital: float, available: Vector, year: np.ndarray, discount: Vector) -> Vector:
        is_due = (year > 0) & (year <= (self.years or 0))
        if self.dscr is None:
            return np.asarray(is_due * (self.share or 0) * capital / (is_due @ discount))
        payments = np.asarray(is_due * available.clip(0) / self.dscr)
        debt, most = float(payments @ discount), np.inf if self.share is None else self.share * capital
        return payments * most / debt if debt > most else payments


def cover(available: Vector, payments: Vector) -> Vector:
    """A year without a payment has no cover ratio."""
    return np.asarray(np.divide(available, payments, out=np.full(len(payments), np.nan), where=payments > 0))


def least(covers: Vector) -> float | None:
    return None if np.isnan(covers).all() else float(np.nanmin(covers))
