"""A project's yearly cash flows, and the figures that sum them up."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.polynomial import Polynomial

from windstore.errors import InputError
from windstore.runtime.arrays import Vector
from windstore.studies.invest.contracts import Contracts
from windstore.studies.invest.debt import Loan, least
from windstore.studies.owner.options import FIVE_YEAR_MACRS
from windstore.studies.result import Fact, Result, Table, View

MOST_YEARS = 100
_SEVERAL_RATES = (
    "Several rates make the NPV 0, because late flows are negative. The IRR is the highest that the project can bear, "
    "but decide by the NPV."
)
_NO_DEBT = "No debt can be raised on these terms."
_NO_EQUITY = "The cover ratio allows more debt than the whole capital, which no lender gives. Cap the debt's share."
_FINANCING = "debt", "equity_npv", "equity_irr", "least_cover"
_DEBT_COLUMNS = ["loan", "debt_service", "interest", "tax_shield", "debt_balance", "cover", "equity"]


@dataclass(frozen=True, kw_only=True)
class CashFlow(Result):
    """`table` has a row for each year from 0, in which money paid out is negative.

    `irr` is the highest rate at which the NPV falls to 0. It is None where there is no such rate, and
    `payback_years` where the capital never comes back.
    `cost_per_mwh` is the present cost of building, upkeep and replacement for each present MWh delivered.

    `npv` and `irr` are those of the project without debt. `debt`, `equity_npv`, `equity_irr` and `least_cover` are None
    without it. With it, the table's `equity` is `net` plus the `loan`, the `debt_service` and the `tax_shield`.
    `interest` is part of the debt service, and `cover` is revenue less upkeep, over the debt service.
    """

    npv: float
    irr: float | None
    payback_years: float | None
    cost_per_mwh: float | None
    table: pd.DataFrame = field(repr=False)
    debt: float | None = None
    equity_npv: float | None = None
    equity_irr: float | None = None
    least_cover: float | None = None

    @property
    def answer(self) -> str:
        rate = "it has no IRR" if self.irr is None else f"the IRR is {self.irr:.1%}"
        return f"The NPV is {self.money(self.npv)}, and {rate}."

    def tables(self) -> dict[str, pd.DataFrame]:
        return {"cash_flow": self.table}

    def _summary(self) -> dict[str, Any]:
        return self._values("npv", "irr", "payback_years", "cost_per_mwh", *_FINANCING, "table")

    def view(self) -> View:
        tables = [Table.of_money("Cash flow [$]", self.table.drop(columns=_DEBT_COLUMNS, errors="ignore"), by="year")]
        if self.debt is None:
            return View("What is the project worth?", self.facts(), tables)
        money = [name for name in _DEBT_COLUMNS if name != "cover"]
        tables.append(Table("Financing [$]", self.table[["year", *_DEBT_COLUMNS]], money))
        financing = [
            Fact("debt", self.debt, "$"),
            Fact("equity NPV", self.equity_npv, "$"),
            Fact("equity IRR", "none" if self.equity_irr is None else f"{self.equity_irr:.1%}"),
            Fact("least cover", "none" if self.least_cover is None else self.least_cover),
        ]
        return View("What is the project worth?", self.facts() + financing, tables)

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
    revenue: float | Sequence[float] | Sequence[Sequence[float]],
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
    replacement_restores: float = 1,
    delivered: float | None = None,
    weights: Sequence[float] | None = None,
    availability: float = 1,
    toll: float | None = None,
    toll_share: float = 1,
    floor: float | None = None,
    floor_share: float = 0,
    contract_years: int | None = None,
    debt_rate: float | None = None,
    debt_years: int | None = None,
    dscr: float | None = None,
    debt_share: float | None = None,
) -> CashFlow:
    """Capital falls in year 0, and all else at the ends of years. Rates and shares are fractions.

    `revenue` is the first year's, or a list whose last entry goes on. From year 2, it fades and `upkeep` inflates.
    The `investment_credit`, a share of the capital, comes in year 1. The capital less half the credit is written off by
    the shares in `depreciation`, and tax losses are used at once. A replacement is paid at the end of its year, is
    written off likewise, and brings back the share `replacement_restores` of the capacity that has faded. `delivered`
    is the first year's MWh. Both it and the revenue are multiplied by the `availability`.

    For `contract_years`, by default the whole life, the `toll_share` of the store earns that share of the yearly `toll`
    in place of its revenue. A `floor` lifts the rest to that much a year, and its giver keeps the `floor_share` of what
    lies above. To value a floor over good and bad years, give `revenue` a list for each, as in `[[90], [150]]`. The
    mean is taken after the floor, with `weights` if they are not equally likely.

    Debt is repaid over `debt_years` at `debt_rate`. With `dscr`, each payment is that year's revenue less upkeep,
    divided by it, and `debt_share` caps the debt at a share of the capital. `debt_share` alone is a loan of that size
    in equal payments. Interest is deducted before tax.
    """
    _require_range(
        0, math.inf, capital=capital, upkeep=upkeep, replacement_cost=replacement_cost, delivered=delivered or 0
    )
    _require_range(0, 1, tax_rate=tax_rate, investment_credit=investment_credit, fade=fade)
    _require_range(-0.5, 1, discount_rate=discount_rate, inflation=inflation)
    _check_years(years, replacement_year, replacement_cost, depreciation)
    _require_range(0, 1, availability=availability, replacement_restores=replacement_restores)
    if replacement_year is None and replacement_restores != 1:
        raise InputError("replacement_restores needs a replacement_year.")
    contracts = Contracts(toll, toll_share, floor, floor_share, contract_years)
    loan = Loan(debt_rate, debt_years, dscr, debt_share)
    _check_agreements(contracts, loan, years)
    year = np.arange(int(years) + 1)
    health = availability * _capacity_left(year, fade, replacement_year, replacement_restores)
    flows = {
        "capital": -capital * (year == 0) - replacement_cost * (year == replacement_year),
        "revenue": _mean(contracts.revenue(_by_year(revenue, year) * health, year), weights),
        "upkeep": -upkeep * (year > 0) * (1 + inflation) ** (year - 1.0),
    }
    written_off = np.convolve(-flows["capital"] - capital * investment_credit / 2 * (year == 0), [0, *depreciation])[
        year
    ]
    flows["tax"] = -tax_rate * (flows["revenue"] + flows["upkeep"] - written_off)
    flows["credit"] = investment_credit * capital * (year == 1)
    net, discount = np.sum(list(flows.values()), axis=0), (1 + discount_rate) ** -year.astype(float)
    amounts = flows | {"net": net, "present_value": net * discount, "depreciation": written_off}
    costs, rates = -float((flows["capital"] + flows["upkeep"]) @ discount), _internal_rates(net)
    project = CashFlow(
        npv=float(net @ discount),
        irr=max(rates, default=None),
        payback_years=_payback(net),
        cost_per_mwh=costs / (delivered * float(health @ discount)) if delivered and availability else None,
        table=pd.DataFrame({"year": year} | {name: column + 0.0 for name, column in amounts.items()}),
        notes=(_SEVERAL_RATES,) if len(rates) > 1 else (),
    )
    return _financed(project, loan, tax_rate, discount) if loan.is_taken else project


def _financed(project: CashFlow, loan: Loan, tax_rate: float, discount: Vector) -> CashFlow:
    table = project.table
    capital = -float(table.capital[0])
    columns = loan.schedule(capital, (table.revenue + table.upkeep).to_numpy(), tax_rate)
    equity = table.net.to_numpy() + columns["loan"] + columns["debt_service"] + columns["tax_shield"]
    debt = float(columns["loan"][0])
    return replace(
        project,
        debt=debt,
        equity_npv=float(equity @ discount),
        # Rounding must not leave a sliver of equity, whose return would be vast.
        equity_irr=max(_internal_rates(np.where(np.abs(equity) > 1e-12 * capital, equity, 0)), default=None),
        least_cover=least(columns["cover"]),
        table=table.join(pd.DataFrame(columns | {"equity": equity}) + 0.0),
        notes=project.notes + (_NO_DEBT,) * (not debt) + (_NO_EQUITY,) * bool(debt > capital * (1 + 1e-9)),
    )


def _capacity_left(year: np.ndarray, fade: float, replacement_year: int | None, restores: float) -> Vector:
    left = (year > 0) * (1 - fade) ** (year - 1.0).clip(0)
    if replacement_year is not None:
        after = int(replacement_year) + 1
        left[after:] = (left[after] + restores * (1 - left[after])) * left[1 : len(year) - after + 1]
    return np.asarray(left)


def _check_agreements(contracts: Contracts, loan: Loan, years: int) -> None:
    _require_range(0, math.inf, toll=contracts.toll or 0, floor=contracts.floor or 0)
    _require_range(0, 1, toll_share=contracts.toll_share, floor_share=contracts.floor_share)
    _require_range(0, 1, debt_rate=loan.rate or 0, debt_share=loan.share or 0)
    _require_range(1, math.inf, dscr=1 if loan.dscr is None else loan.dscr)
    contracts.check(years)
    loan.check(years)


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


def _by_year(revenue: object, year: np.ndarray) -> Vector:
    """With a row for each list that was given."""
    try:
        paths = np.array(revenue, dtype=float, ndmin=2)
    except (TypeError, ValueError):
        raise InputError("The revenue must be a number, a list of numbers, or several lists of one length.") from None
    if paths.ndim > 2 or not 1 <= paths.shape[1] < len(year) or not np.isfinite(paths).all():
        raise InputError(f"The revenue must be one finite number, or one for each of up to {len(year) - 1} years.")
    return paths.take(year - 1, axis=1, mode="clip")


def _mean(rows: Vector, weights: Sequence[float] | None) -> Vector:
    if weights is not None and (np.shape(weights) != (len(rows),) or not all(0 < one < math.inf for one in weights)):
        raise InputError(
            f"weights must have one number above 0 for each list of revenue, of which there are {len(rows)}."
        )
    return np.asarray(np.average(rows, axis=0, weights=weights))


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
