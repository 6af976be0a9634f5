"""What good and bad years of the data would do to a project."""

import math

import numpy as np
import pandas as pd

from windstore.runtime.arrays import Vector
from windstore.studies.invest import debt, terms
from windstore.studies.invest.terms import Candidate
from windstore.studies.owner.options import Project

WHOLE_DAYS = 330  # so that the first year counts, though its first four weeks are only learnt from
LEAST_YEARS, LIVES, _SEED = 3, 10_000, 0


def whole_years(years: pd.DataFrame) -> Vector:
    """Their revenues, in order."""
    return years.revenue[years.days >= WHOLE_DAYS].to_numpy()


def worst_year_cover(project: Project, size: Candidate, years: pd.DataFrame) -> float | None:
    """The least cover of the debt as it was sized, if every year were like the worst. Whole years go before parts."""
    planned = terms.flows(project, size)
    if planned.debt is None:
        return None
    whole = whole_years(years)
    worst = terms.flows(project, size.always_earning(min(whole if len(whole) else years.revenue))).table
    cover = debt.least(debt.cover((worst.revenue + worst.upkeep).to_numpy(), -planned.table.debt_service.to_numpy()))
    # A poor part of a year counts in the plan, which may then be worse than any whole year.
    return None if cover is None else min(cover, planned.least_cover or cover)


def exceeded_npvs(project: Project, size: Candidate, years: pd.DataFrame) -> tuple[float | None, float | None]:
    """The NPVs that 50% and 90% of lives exceed, where a life is made of runs of the data's whole years."""
    whole = whole_years(years)
    if len(whole) < LEAST_YEARS:
        return None, None
    # A year's flow depends on that year's revenue alone, so any life can be put together from these rows.
    values = np.array([terms.flows(project, size.always_earning(one)).table.present_value for one in whole])
    drawn = circular_blocks(len(whole), project.lifetime_years)
    npv = values[0, 0] + values[drawn, np.arange(1, project.lifetime_years + 1)].sum(axis=1)
    return float(np.quantile(npv, 0.5)), float(np.quantile(npv, 0.1))


def run_length(count: int) -> int:
    return math.ceil(math.sqrt(count))


def circular_blocks(count: int, life: int) -> np.ndarray:
    """For each life, which of `count` years each of its own is like. The last is followed by the first."""
    run, place = np.divmod(np.arange(life), run_length(count))
    starts = np.random.default_rng(_SEED).integers(count, size=(LIVES, run[-1] + 1))
    return np.asarray((starts[:, run] + place) % count)


def risk_notes(years: pd.DataFrame) -> list[str]:
    count = len(whole_years(years))
    if count < LEAST_YEARS:
        return []
    return [
        f"P50 and P90 come from {LIVES:,} lives, each drawn from the {count} whole years of the data in runs of "
        f"{run_length(count)}. They leave out years unlike these, lasting changes in the market, and errors in the "
        "costs, so the true spread is wider."
        + " They also leave out the part of a year that the NPV counts."
        * (count < len(years))
    ]
