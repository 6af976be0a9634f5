"""A project's yearly cash flows, and the figures that sum them up."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from numpy.polynomial import Polynomial

from windstore.errors import InputError
from windstore.runtime.arrays import Vector
from windstore.studies.owner.options import FIVE_YEAR_MACRS
from windstore.studies.result import Fact, Result, Table, View

MOST_YEARS = 100
_SEVERAL_RATES = (
    "Several rates make the NPV 0, because late flows are negative. The IRR is the highest that the project can bear, "
    "but decide by the NPV."
)


@dataclass(frozen=True, kw_only=True)
class CashFlow(Result):
    """`table` has a row for each year from 0, in which money paid out is negative.

    `irr` is the highest rate at which the NPV falls to 0. It is None where there is no such rate, and
    `payback_years` where the capital never comes back.
    `cost_per_mwh` is the present cost of building, upkeep and replacement for each present MWh delivered.
    """

    npv: float
    irr: float | None
    payback_years: float | None
    cost_per_mwh: float | None
    table: pd.DataFrame = field(repr=False)

    @property
    def answer(self) -> str:
        rate = "it has no IRR" if self.irr is None else f"the IRR is {self.irr:.1%}"
        return f"The NPV is {self.money(self.npv)}, and {rate}."

    def tables(self) -> dict[str, pd.DataFrame]:
        return {"cash_flow": self.table}

    def _summary(self) -> dict[str, Any]:
        return {key: getattr(self, key) for key in ("npv", "irr", "payback_years", "cost_per_mwh", "table")}

    def view(self) -> View:
        return View(
            "What is the project worth?", self.facts(), [Table.of_money("Cash flow [$]", self.table, by="year")]
        )

    def facts(self) -> list[Fact]:
        """Internal: the figures beside the NPV and the IRR."""
        facts = [
            Fact("payback", self.payback_years or "never", "years" * bool(self.payback_years), "Without discounting")
        ]
        if self.cost_per_mwh is not None:
            facts.append(
                Fact("cost per MWh", self.cost_per_mwh, "$/MWh", "Delivered, before tax and the energy bought")
            )
        return facts


def cash_flow(
    *,
    capital: float,
    revenue: float | Sequence[float],
    upkeep: float,
    years: int,
    discount_rate: float,
    tax_rate: float = 0,
    investment_credit: float = 0,
    fade: float = 0,
    inflation: float = 0,
    depreciation: Sequence[float] = FIVE_YEAR_MACRS,
    replacement_year: int | None = None,
    replacement_cost: float = 0,
    delivered: float | None = None,
) -> CashFlow:
    """Capital falls in year 0, and all else at the ends of years. Rates and shares are fractions.

    `revenue` is the first year's, or a list whose last entry goes on. From year 2, it fades and `upkeep` inflates.
    The `investment_credit`, a share of the capital, comes in year 1. The capital less half the credit is written off by
    the shares in `depreciation`, and tax losses are used at once. A replacement is paid at the end of its year, is
    written off likewise, and undoes the fade. `delivered` is the first year's MWh.
    """
    _require_range(
        0, math.inf, capital=capital, upkeep=upkeep, replacement_cost=replacement_cost, delivered=delivered or 0
    )
    _require_range(0, 1, tax_rate=tax_rate, investment_credit=investment_credit, fade=fade)
    _require_range(-0.5, 1, discount_rate=discount_rate, inflation=inflation)
    _check_years(years, replacement_year, replacement_cost, depreciation)
    year = np.arange(int(years) + 1)
    age = np.where(year > (replacement_year or years), year - (replacement_year or 0), year)
    health = (year > 0) * (1 - fade) ** (age - 1.0).clip(0)
    flows = {
        "capital": -capital * (year == 0) - replacement_cost * (year == replacement_year),
        "revenue": _by_year(revenue, year) * health,
        "upkeep": -upkeep * (year > 0) * (1 + inflation) ** (year - 1.0),
    }
    written_off = np.convolve(-flows["capital"] - capital * investment_credit / 2 * (year == 0), [0, *depreciation])[
        year
    ]
    flows["tax"] = -tax_rate * (flows["revenue"] + flows["upkeep"] - written_off)
    flows["credit"] = investment_credit * capital * (year == 1)
    net, discount = np.sum(list(flows.values()), axis=0), (1 + discount_rate) ** -year.astype(float)
    table = pd.DataFrame(flows | {"net": net, "present_value": net * discount, "depreciation": written_off}) + 0.0
    costs, rates = -float((flows["capital"] + flows["upkeep"]) @ discount), _internal_rates(net)
    return CashFlow(
        npv=float(net @ discount),
        irr=max(rates, default=None),
        payback_years=_payback(net),
        cost_per_mwh=costs / (delivered * float(health @ discount)) if delivered else None,
        table=table.rename_axis("year").reset_index(),
        notes=(_SEVERAL_RATES,) if len(rates) > 1 else (),
    )


def _require_range(low: float, high: float, **values: float) -> None:
    for name, value in values.items():
        if not isinstance(value, int | float | np.number) or not (low <= value <= high and math.isfinite(value)):
            allowed = (
                f"a fraction from {low:g} to 1, so 0.08 for 8%" if high == 1 else f"a finite number, {low:g} or more"
            )
            raise InputError(f"{name} is {value}, and must be {allowed}.")


def _check_years(
    years: int, replacement_year: int | None, replacement_cost: float, depreciation: Sequence[float]
) -> None:
    if years not in range(1, MOST_YEARS + 1):
        raise InputError(f"The life is {years} years, and must be a whole number from 1 to {MOST_YEARS}.")
    if (replacement_cost or replacement_year is not None) and replacement_year not in range(1, int(years)):
        raise InputError(f"replacement_year is {replacement_year}, and must be a whole year before the last, {years}.")
    if not (min(depreciation, default=0) >= 0 and sum(depreciation) <= 1 + 1e-3):
        raise InputError("depreciation must list yearly fractions that add up to at most 1.")


def _by_year(revenue: float | Sequence[float], year: np.ndarray) -> Vector:
    path = np.array(revenue, dtype=float, ndmin=1)
    if not 1 <= len(path) < len(year) or not np.isfinite(path).all():
        raise InputError(f"The revenue must be one finite number, or one for each of up to {len(year) - 1} years.")
    return path.take(year - 1, mode="clip")


def _internal_rates(net: Vector) -> list[float]:
    """The NPV is a polynomial in the discount factor, so the rates are its positive roots."""
    if not net.min() < 0 < net.max():
        return []
    flows = np.trim_zeros(net)
    roots = Polynomial(flows).roots().astype(complex).tolist()
    rates = sorted(float(1 / root.real - 1) for root in roots if root.real > 0 and abs(root.imag) < 1e-9 * abs(root))
    # If money comes in first, the NPV rises through its last root: that is the cost of a loan, and no return.
    return rates if flows[0] < 0 else rates[:-1]


def _payback(net: Vector) -> float | None:
    """When the running total last turns from a debt, as if a year's money came evenly."""
    total = net.cumsum()
    if total[-1] < 0:
        return None
    in_debt = np.flatnonzero(total < 0)
    return float(in_debt[-1] - total[in_debt[-1]] / net[in_debt[-1] + 1]) if len(in_debt) else 0.0
