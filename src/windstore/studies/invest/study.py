"""Try each size under a real policy, value it, and prove a ceiling over all sizes."""

from dataclasses import replace
from itertools import pairwise
from pathlib import Path

import numpy as np
import pandas as pd

from windstore.errors import InputError
from windstore.series import SeriesInput
from windstore.studies.facts import named_facts
from windstore.studies.invest import risk, terms
from windstore.studies.invest.bound import contract_notes, npv_ceiling
from windstore.studies.invest.markets import UNPUBLISHED, Earning
from windstore.studies.invest.operation import months_and_weeks
from windstore.studies.invest.project import load_project, with_changes
from windstore.studies.invest.result import InvestResult
from windstore.studies.invest.search import Search, first_sizes
from windstore.studies.invest.seasons import year_labels
from windstore.studies.invest.terms import Candidate
from windstore.studies.invest.trials import DEPTHS, Outcome, Size, Trials, cycles_by_depth
from windstore.studies.owner.basis import UNEARNABLE, saw_too_early
from windstore.studies.owner.bidding import auction_notes
from windstore.studies.owner.cases import USUAL_PUBLICATION, fallback_notes
from windstore.studies.owner.currency import named_currency
from windstore.studies.owner.declaring import checked
from windstore.studies.owner.options import Project
from windstore.studies.owner.plants import described, plant_notes
from windstore.studies.result import money

_NEARLY = 0.01  # of the capital
_SWING = "Storage revenue swings widely: ERCOT's fell sixfold from 2023 to 2025."


def invest(
    prices: SeriesInput | None = None,
    wind: SeriesInput | None = None,
    *,
    project: Project | str | Path | None = None,
    **settings: object,
) -> InvestResult:
    """Whether to build a store, and how large.

    `settings` are the fields of Project, and override a `project` or its file.
    """
    base = load_project(project) if isinstance(project, str | Path) else project or Project()
    project = checked(with_changes(base, {"prices": prices, "wind": wind} | settings))
    if settings.get("gate") is not None and project.published_at is None and project.day_ahead_prices is None:
        project = replace(project, published_at=USUAL_PUBLICATION)  # even the usual gate says that the plant bids
    terms.check_terms(project)
    earning = Earning(project)
    case, trials = earning.case, Trials(earning)
    currency = named_currency(project, case)
    if not earning.plant.export_limit:
        raise InputError("--export-limit is 0, so no store could sell anything.")
    if not trials.add(first_sizes(project, earning.plant.export_limit)):
        raise InputError(
            f"No size to try is above --energy-min, which is {project.energy_min:g} MWh. List larger ones."
        )
    proven = npv_ceiling(project, trials, np.array(_featured(project, trials).candidate[:2]))
    grid_sizes = len(trials.outcomes)
    Search(project, trials).refine(Size(proven.power_rating, proven.energy_capacity))
    sizes, shown = [outcome.candidate for outcome in trials.outcomes.values()], _featured(project, trials)
    rows = pd.DataFrame([_row(project, size) for size in (Candidate(0.0, 0.0, 0.0), *sizes)])
    years, flows = _years(project, earning, shown), terms.flows(project, shown.candidate)
    months, weeks = months_and_weeks(trials, Size(*shown.candidate[:2]))
    npv_p50, npv_p90 = risk.exceeded_npvs(project, shown.candidate, years)
    return InvestResult(
        rows=rows,
        grid_sizes=grid_sizes,
        npv_bound=proven.npv,
        foresight_size={"power_rating": proven.power_rating, "energy_capacity": proven.energy_capacity},
        break_even_energy_cost=terms.break_even_cost(project, sizes),
        policy=earning.policy,
        basis=earning.basis.removeprefix(UNEARNABLE).strip(),
        caveats=(UNEARNABLE,) * saw_too_early(case),
        shown=_row(project, shown.candidate),
        cash_flow=flows,
        debt=flows.debt,
        equity_npv=flows.equity_npv,
        equity_irr=flows.equity_irr,
        least_cover=flows.least_cover,
        worst_year_cover=risk.worst_year_cover(project, shown.candidate, years),
        break_even_toll=terms.break_even_toll(project, shown.candidate),
        npv_p50=npv_p50,
        npv_p90=npv_p90,
        years=years,
        months=months,
        weeks=weeks,
        sensitivities=terms.sensitivities(project, shown.candidate),
        cycle_depths=_cycle_depths(earning, shown),
        assumptions=terms.assumptions(project, earning.policy == "auction"),
        project=project,
        currency=currency,
        notes=(
            *_evidence_notes(years),
            *risk.risk_notes(years),
            *plant_notes(earning.plant, case.has_farm, shown.candidate.cycles),
            *fallback_notes(sorted({day for outcome in trials.outcomes.values() for day in outcome.fallback_days})),
            *auction_notes(case, earning.blocks, shown.by_year),
            *contract_notes(project, trials),
            *_edge_notes(rows),
            *_break_even_notes(project, sizes, shown.candidate, currency),
            *_cost_notes(project, currency),
            *terms.ageing_notes(project),
            *flows.notes,
            *case.notes,
            *([UNPUBLISHED] if earning.policy == "adaptive" else []),
        ),
        inputs=tuple(named_facts(case.described | _connection(project, earning))),
    )


def _row(project: Project, size: Candidate) -> dict[str, float]:
    flows = terms.flows(project, size)
    return {
        "power_rating": size.power_rating,
        "energy_capacity": size.energy_capacity,
        "capital": terms.capital(project, size),
        "revenue": size.revenue,
        "npv": flows.npv,
        "irr": np.nan if flows.irr is None else flows.irr,
        "cycles_per_year": size.cycles,
    }


def _featured(project: Project, trials: Trials) -> Outcome:
    """The best size. If none pays, the smallest loses least, so take the largest that is near the best return."""
    outcomes = list(trials.outcomes.values())
    npv = np.array([terms.flows(project, outcome.candidate).npv for outcome in outcomes])
    capital = np.array([terms.capital(project, outcome.candidate) for outcome in outcomes])
    if npv.max() > 0 or not capital.all():
        return outcomes[int(npv.argmax())]
    least_power = outcomes[0].candidate.power_rating  # of the first grid; smaller ones only find the break-even cost
    is_sizeable = [outcome.candidate.power_rating >= least_power for outcome in outcomes]
    returned = np.where(is_sizeable, npv / capital, -np.inf).round(9)
    near_best = np.flatnonzero(returned >= returned.max() - _NEARLY)
    return outcomes[max(near_best, key=lambda place: (outcomes[place].candidate.power_rating, returned[place]))]


def _years(project: Project, earning: Earning, shown: Outcome) -> pd.DataFrame:
    """Each year of the data, scaled to a whole year, with the NPV if every year were like it."""
    step = earning.plant.step_hours
    labels, counts = np.unique(year_labels(earning.times, step), return_counts=True)
    revenue = shown.by_year.sum(axis=1).to_numpy()
    npv = [terms.flows(project, shown.candidate.always_earning(one)).npv for one in revenue]
    table = pd.DataFrame({"year": labels.astype(str), "days": counts * step / 24, "revenue": revenue, "npv": npv})
    return table.join(shown.by_year.loc[:, shown.by_year.any()].reset_index(drop=True))


def _cycle_depths(earning: Earning, shown: Outcome) -> pd.DataFrame:
    depths = [f"{low:.0%} to {high:.0%}" for low, high in pairwise(DEPTHS)]
    return pd.DataFrame({"depth": depths, "cycles_per_year": cycles_by_depth(shown.state_of_charge, earning.weights)})


def _evidence_notes(years: pd.DataFrame) -> list[str]:
    days = years.days.sum()
    if days < 364:
        return [
            f"This rests on {days:,.0f} days, scaled up to a year, so a part of the year is missing. "
            f"One year proves little. {_SWING}"
        ]
    if days < 550:
        return [f"This rests on about one year, which proves little. {_SWING}"]
    return (
        ["The store pays in some of these years, and not in others."] if years.npv.min() < 0 < years.npv.max() else []
    )


def _edge_notes(rows: pd.DataFrame) -> list[str]:
    hours = (rows.energy_capacity / rows.power_rating).round(9)
    if hours.nunique() > 1 and hours.iloc[int(rows.npv.argmax())] == hours.max():
        return ["The best size has the longest duration that was tried. Try longer ones with --hours."]
    return []


def _break_even_notes(project: Project, sizes: list[Candidate], shown: Candidate, currency: str) -> list[str]:
    first = max(sizes, key=lambda size: terms.worth_of_capacity(project, size))
    highest, own = (terms.break_even_cost(project, [size]) for size in (first, shown))
    if highest is None or first.power_rating >= shown.power_rating or (own or 0) > 0.99 * highest:
        return []
    needs = "pays at no cost of capacity" if own is None else f"pays below {money(own / 1000, currency)} a kWh"
    small = f"{first.power_rating:,g} MW and {first.energy_capacity:,g} MWh"
    return [f"The break-even cost is that of a store of only {small}. The size shown {needs}."]


def _cost_notes(project: Project, currency: str) -> list[str]:
    usual, notes = Project(), []
    if currency not in ("", "$", "USD") and (
        project.power_cost == usual.power_cost or project.energy_cost == usual.energy_cost
    ):
        notes.append(f"The default costs are in dollars, and were taken as {currency} unchanged. Give your own.")
    return notes + terms.unit_warnings(project)


def _connection(project: Project, earning: Earning) -> dict[str, object]:
    market = {"blocks": earning.blocks} if earning.policy == "auction" else {}
    return described(earning.plant, "power_rating", "energy_capacity") | {"train_days": project.train_days} | market
