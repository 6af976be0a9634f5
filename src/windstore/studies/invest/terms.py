"""From a size and its yearly revenue to cash flows, on a project's terms."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from windstore.errors import InputError
from windstore.runtime.arrays import Vector
from windstore.studies.invest.finance import MOST_YEARS, CashFlow, cash_flow
from windstore.studies.owner.declaring import declared
from windstore.studies.owner.options import Project

# The first pays for keeping the capacity whole. The second is for a store whose ageing is counted in another way.
UPKEEP_WITH_AGEING, UPKEEP_ALONE = 0.04, 0.025


class Candidate(NamedTuple):
    """A size, with what it adds to the revenue, and the MWh that it takes out and delivers, in a year."""

    power_rating: float
    energy_capacity: float
    revenue: float
    cycles: float = 0.0
    delivered: float = 0.0


def check_terms(project: Project) -> None:
    if not np.size(project.revenue_path):
        raise InputError("Give at least one --revenue-path.")
    if project.cycle_fade and project.degradation_cost:
        raise InputError("--cycle-fade and --degradation-cost both count the wear from cycling. Give only one.")
    if (project.replacement_year is None) != (not project.replacement_share):
        raise InputError("--replacement-year and --replacement-share go together.")
    flows(project, Candidate(1, 1, 1))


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
        revenue=[size.revenue * share for share in np.ravel(project.revenue_path)],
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
        delivered=size.delivered,
    )


def unit_values(project: Project) -> tuple[float, Vector]:
    """The NPV is linear: this is what 1 of yearly revenue adds to it, and what a MW and a MWh take from it.

    It leaves out the fade from cycling, which can only lower the NPV.
    """
    revenue, power, energy = (flows(project, Candidate(*size)).npv for size in ((0, 0, 1), (1, 0, 0), (0, 1, 0)))
    return revenue, -np.array([power, energy])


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
    shortest = max(np.size(project.revenue_path), (project.replacement_year or 0) + 1)
    ranges = {
        name: (0.75 * getattr(fixed, name), 1.25 * getattr(fixed, name)) for name in ("energy_cost", "power_cost")
    }
    ranges["upkeep_share"] = 0.75 * upkeep_share(project), min(1, 1.25 * upkeep_share(project))
    ranges["discount_rate"] = max(-0.5, rate - 0.02), min(1, rate + 0.02)
    ranges["lifetime_years"] = max(shortest, years - 5), min(MOST_YEARS, years + 5)
    rows = [
        (name, *ends, *(flows(replace(fixed, **{name: end}), size).npv for end in ends))
        for name, ends in ranges.items()
    ]
    ends = 0.75 * size.revenue, 1.25 * size.revenue
    rows.append(("revenue", *ends, *(flows(project, size._replace(revenue=end)).npv for end in ends)))
    table = pd.DataFrame(rows, columns=["input", "low", "high", "npv_at_low", "npv_at_high"])
    return table.iloc[np.argsort(-np.abs(table.npv_at_high - table.npv_at_low), kind="stable")].reset_index(drop=True)


def unit_warnings(project: Project) -> list[str]:
    warning = "The costs look like those of a kW or kWh. --power-cost and --energy-cost are for a MW and a MWh."
    return [warning] if 0 < project.energy_cost < 2000 or 0 < project.power_cost < 2000 else []


def assumptions(project: Project, is_auction_alone: bool) -> pd.DataFrame:
    rows = []
    for name, option in declared(Project).items():
        value, source = getattr(project, name), option.source
        is_usual = np.array_equal(np.ravel(value), np.ravel(np.array(option.default)))
        if name == "upkeep_share":
            value = upkeep_share(project)
            source = "Assumed, for upkeep that does not pay for ageing" if value == UPKEEP_ALONE else source
        if source and (is_auction_alone or name != "imbalance_penalty"):
            shown = "none" if value is None else ", ".join(f"{item:,.10g}" for item in np.ravel(value))
            rows.append((name, shown.replace("inf", "unlimited"), source if is_usual else "Yours"))
    return pd.DataFrame(rows, columns=["assumption", "value", "source"])
