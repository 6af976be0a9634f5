"""From a size and its yearly revenue to cash flows, on a project's terms."""

import re
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from windstore.errors import InputError
from windstore.runtime.arrays import Vector
from windstore.studies.invest.finance import MOST_YEARS, CashFlow, cash_flow
from windstore.studies.owner.declaring import declared, flag_of
from windstore.studies.owner.options import Project

# The first pays for keeping the capacity whole. The second is for a store whose ageing is counted in another way.
UPKEEP_WITH_AGEING, UPKEEP_ALONE = 0.04, 0.025
# Each of these means something only beside one of some others.
_NEEDS = {
    "replacement_restores": ("replacement_year",),
    "toll_share": ("toll",),
    "floor_share": ("floor",),
    "contract_years": ("toll", "floor"),
} | dict.fromkeys(("dscr", "debt_share", "debt_rate", "debt_years"), ("dscr", "debt_share"))
_ARGUMENT = re.compile(rf"\b({'|'.join(_NEEDS)}|replacement_year)\b")


class Candidate(NamedTuple):
    """A size, with what it adds to the revenue, and the MWh that it takes out and delivers, in a year.

    `swings` say how far each year of the data lies from that revenue. Weighted by their `days`, they add up to 0.
    """

    power_rating: float
    energy_capacity: float
    revenue: float
    cycles: float = 0.0
    delivered: float = 0.0
    swings: tuple[float, ...] = (0.0,)
    days: tuple[float, ...] = (1.0,)

    def always_earning(self, revenue: float) -> "Candidate":
        return Candidate(self.power_rating, self.energy_capacity, revenue, self.cycles, self.delivered)

    def earning_times(self, factor: float) -> "Candidate":
        return self._replace(revenue=factor * self.revenue, swings=tuple(factor * swing for swing in self.swings))


def check_terms(project: Project) -> None:
    if not np.size(project.revenue_path):
        raise InputError("Give at least one --revenue-path.")
    if project.cycle_fade and project.degradation_cost:
        raise InputError("--cycle-fade and --degradation-cost both count the wear from cycling. Give only one.")
    if (project.replacement_year is None) != (not project.replacement_share):
        raise InputError("--replacement-year and --replacement-share go together.")
    if project.replacement_restores != 1 and not (project.fade or project.cycle_fade):
        raise InputError("--replacement-restores needs --fade or --cycle-fade, or else no capacity is lost.")
    try:
        flows(project, Candidate(1, 1, 1))
    except InputError as error:
        raise InputError(_ARGUMENT.sub(lambda name: flag_of(name[0]), str(error))) from None


def has_contract(project: Project) -> bool:
    return project.toll is not None or project.floor is not None


def upkeep_share(project: Project) -> float:
    if project.upkeep_share is not None:
        return project.upkeep_share
    return UPKEEP_ALONE if project.fade or project.cycle_fade or project.replacement_year else UPKEEP_WITH_AGEING


def ageing_notes(project: Project) -> list[str]:
    share, is_modelled = upkeep_share(project), project.fade or project.cycle_fade or project.replacement_year
    if project.upkeep_share is None and is_modelled:
        return [
            f"Upkeep is {share:.1%} of the capital, not the usual {UPKEEP_WITH_AGEING:.0%}, which would pay "
            "for ageing a second time."
        ]
    if share >= UPKEEP_WITH_AGEING and (is_modelled or project.degradation_cost):
        return [
            f"Upkeep of {share:.1%} usually pays for keeping the capacity whole, and wear or fade is charged as well. "
            f"So that ageing is not counted twice, consider --upkeep-share {UPKEEP_ALONE}."
        ]
    return []


def capital(project: Project, size: Candidate) -> float:
    return project.power_cost * size.power_rating + project.energy_cost * size.energy_capacity


def flows(project: Project, size: Candidate) -> CashFlow:
    """Revenue falls in step with the capacity. A replacement costs a share of what the capacity first did."""
    return cash_flow(
        capital=capital(project, size),
        revenue=np.outer(np.add(size.revenue, size.swings), project.revenue_path).tolist(),
        weights=size.days,
        upkeep=upkeep_share(project) * capital(project, size),
        years=project.lifetime_years,
        discount_rate=project.discount_rate,
        tax_rate=project.tax_rate,
        investment_credit=project.investment_credit,
        fade=min(1.0, project.fade + project.cycle_fade * size.cycles / 1000),
        inflation=project.inflation,
        depreciation=np.ravel(project.depreciation).tolist(),
        replacement_year=project.replacement_year,
        replacement_cost=project.replacement_share * project.energy_cost * size.energy_capacity,
        replacement_restores=project.replacement_restores,
        delivered=size.delivered,
        availability=project.availability,
        toll=None if project.toll is None else project.toll * size.power_rating,
        toll_share=project.toll_share,
        floor=None if project.floor is None else project.floor * size.power_rating,
        floor_share=project.floor_share,
        contract_years=project.contract_years,
        debt_rate=project.debt_rate,
        debt_years=project.debt_years,
        dscr=project.dscr,
        debt_share=project.debt_share,
    )


def unit_values(project: Project) -> tuple[float, Vector]:
    """The most that 1 of yearly revenue adds to the NPV, and what a MW and a MWh take from it.

    It leaves out what the contracts pay, and the fade from cycling, which can only lower the NPV.
    """
    merchant = replace(project, toll=None, toll_share=1, floor=None, floor_share=0, contract_years=None)
    power, energy = (flows(merchant, size).npv for size in (Candidate(1, 0, 0), Candidate(0, 1, 0)))
    return flows(project, Candidate(0, 0, 1)).npv, -np.array([power, energy])


def contract_value(project: Project) -> float:
    """What the toll and the whole floor of a MW add to the NPV."""
    return flows(replace(project, power_cost=0), Candidate(1, 0, 0)).npv


def break_even_toll(project: Project, size: Candidate) -> float | None:
    """The least toll for a MW and year at which the NPV is 0 or more, or None if a toll adds nothing.

    A project without a toll is given one on the whole store, in place of any floor.
    """
    if project.toll is None:
        project = replace(project, floor=None, floor_share=0)
    step = 1e5  # the NPV is linear in the toll, so any step would do
    unpaid, paid = (flows(replace(project, toll=toll), size).npv for toll in (0, step))
    return max(0.0, -unpaid * step / (paid - unpaid)) if paid - unpaid > 1e-9 * step * size.power_rating else None


def break_even_cost(project: Project, sizes: list[Candidate]) -> float | None:
    """The energy cost below which some size pays, or None if none does even when capacity is free."""
    each = unit_values(replace(project, energy_cost=1))[1][1]
    highest = max(worth_of_capacity(project, size) for size in sizes)
    return float(highest / each) if highest >= 0 and each > 0 else None


def worth_of_capacity(project: Project, size: Candidate) -> float:
    """The NPV for each MWh, if capacity were free."""
    return flows(replace(project, energy_cost=0), size).npv / size.energy_capacity


def sensitivities(project: Project, size: Candidate) -> pd.DataFrame:
    """The NPV with one input lower and higher, for the inputs that move it most first."""
    fixed, years, rate = (
        replace(project, upkeep_share=upkeep_share(project)),
        project.lifetime_years,
        project.discount_rate,
    )
    agreed = project.contract_years or 0, project.debt_years or 0
    shortest = max(np.size(project.revenue_path), (project.replacement_year or 0) + 1, *agreed)
    ranges = {
        name: (0.75 * getattr(fixed, name), 1.25 * getattr(fixed, name)) for name in ("energy_cost", "power_cost")
    }
    ranges["upkeep_share"] = 0.75 * upkeep_share(project), min(1, 1.25 * upkeep_share(project))
    ranges["discount_rate"] = max(-0.5, rate - 0.02), min(1, rate + 0.02)
    ranges["lifetime_years"] = max(shortest, years - 5), min(MOST_YEARS, years + 5)
    ranges |= _ranges_in_use(project)
    rows = [
        (name, *ends, *(flows(replace(fixed, **{name: end}), size).npv for end in ends))
        for name, ends in ranges.items()
    ]
    low, high = size.earning_times(0.75), size.earning_times(1.25)
    rows.append(("revenue", low.revenue, high.revenue, flows(project, low).npv, flows(project, high).npv))
    table = pd.DataFrame(rows, columns=["input", "low", "high", "npv_at_low", "npv_at_high"])
    return table.iloc[np.argsort(-np.abs(table.npv_at_high - table.npv_at_low), kind="stable")].reset_index(drop=True)


def _ranges_in_use(project: Project) -> dict[str, tuple[float, float]]:
    """Of the inputs that most projects leave out. The debt's terms are not here, as they do not move the NPV."""
    ranges = {name: (0.75 * paid, 1.25 * paid) for name in ("toll", "floor") if (paid := getattr(project, name))}
    if project.floor_share:
        ranges["floor_share"] = 0.75 * project.floor_share, min(1, 1.25 * project.floor_share)
    if project.contract_years:
        years = project.contract_years
        ranges["contract_years"] = max(1, years - 2), min(project.lifetime_years, years + 2)
    if project.availability < 1:
        ranges["availability"] = max(0, project.availability - 0.03), min(1, project.availability + 0.03)
    if project.replacement_restores < 1:
        ranges["replacement_restores"] = (
            0.75 * project.replacement_restores,
            min(1, 1.25 * project.replacement_restores),
        )
    return ranges


def unit_warnings(project: Project) -> list[str]:
    warning = "The costs look like those of a kW or kWh, but are taken to be for a MW and a MWh."
    return [warning] * (0 < project.energy_cost < 2000 or 0 < project.power_cost < 2000) + [
        f"The {name} looks like that of a kW, but is taken to be for a MW and year."
        for name in ("toll", "floor")
        if 0 < (getattr(project, name) or 0) < 1000
    ]


def assumptions(project: Project, is_auction_alone: bool) -> pd.DataFrame:
    rows = []
    for name, option in declared(Project).items():
        value, source = getattr(project, name), option.source
        is_usual = np.array_equal(np.ravel(value), np.ravel(np.array(option.default)))
        if name == "upkeep_share":
            value = upkeep_share(project)
            source = "Assumed, for upkeep that does not pay for ageing" if value == UPKEEP_ALONE else source
        if name == "contract_years":
            value = value or project.lifetime_years
        if name in _NEEDS and all(getattr(project, other) is None for other in _NEEDS[name]):
            continue
        if source and (is_auction_alone or name != "imbalance_penalty"):
            shown = "none" if value is None else ", ".join(f"{item:,.10g}" for item in np.ravel(value))
            rows.append((name, shown.replace("inf", "unlimited"), source if is_usual else "Yours"))
    return pd.DataFrame(rows, columns=["assumption", "value", "source"])
