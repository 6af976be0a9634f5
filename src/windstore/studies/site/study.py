"""Find the best stores, and compare the network's days with and without them."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
import pyomo.environ as pyo

from windstore.data import Data, load_parameters, source_name
from windstore.data.components import Label
from windstore.errors import InputError
from windstore.methods.siting.decomposition import Plan
from windstore.methods.siting.dispatch import NetworkDispatch
from windstore.methods.siting.problem import SitingProblem
from windstore.methods.siting.rents import rents
from windstore.runtime.arrays import Vector
from windstore.runtime.progress import announce
from windstore.scenario_tools import Reduction
from windstore.series import Alignment, SeriesInput
from windstore.solvers.program import Settings, relative_gap
from windstore.studies.appraisal import Terms, saved, with_discount_rate
from windstore.studies.facts import input_facts
from windstore.studies.keywords import with_alignment_keywords
from windstore.studies.network import NetworkPicture, line_ends
from windstore.studies.profiles import NetworkSeries
from windstore.studies.site.clusters import check_options
from windstore.studies.site.inputs import read_inputs
from windstore.studies.site.planner import BUILT_MW, Planner
from windstore.studies.site.result import SiteResult


@with_alignment_keywords
def site(
    data: Data,
    *,
    load: SeriesInput | None = None,
    wind: SeriesInput | None = None,
    farms: Mapping[Label, float] | None = None,
    peak_load: float | None = None,
    pair_days: bool = False,
    alignment: Alignment | None = None,
    clusters: int | None = None,
    reduce_by: str = "value",
    keep_peaks: int = 0,
    discount_rate: float | None = None,
    overrides: Mapping[str, object] | None = None,
    solver: str | None = None,
    time_limit: float | None = None,
    gap: float | None = None,
) -> SiteResult:
    """What to build at which buses. The arguments are the options of `windstore site`, and `farms` maps buses to MW.

    Large problems are decomposed by days, unless a `solver` or `most_sites` is given, or some day needs a store.
    """
    check_options(clusters, reduce_by, keep_peaks)
    series = NetworkSeries(load, wind, farms or {}, alignment or Alignment(), peak_load, pair_days)
    settings, changes = Settings(solver, time_limit, gap), with_discount_rate(overrides, discount_rate)
    days, reading_notes = read_inputs(data, series, changes)
    parameters = load_parameters("siting", days, **changes)
    if clusters is not None and clusters > len(parameters.SCENARIOS):
        raise InputError(f"--clusters is {clusters}, and there are only {len(parameters.SCENARIOS)} days.")
    planner = Planner(days, changes, parameters, settings)
    problem, without = planner.problem, planner.without
    plan, method, notes, kept = (
        planner.optimum() if clusters is None else planner.on_clusters(clusters, reduce_by, keep_peaks)
    )
    base, cost = float(problem.probability @ without.cost), plan.cost(problem)
    buses, lines = _bus_table(parameters, problem, plan, without), _line_table(parameters, problem, plan.days, without)
    sites = buses.loc[buses.power_rating > 0, ["bus", "energy_capacity", "power_rating"]]
    return SiteResult(
        objective=cost,
        saving=saved(base, cost),
        **Terms.of(parameters).appraised(saved(base, cost), plan.sizes[:, 1].sum(), plan.sizes[:, 0].sum()),  # type: ignore[arg-type]
        cost_without=base,
        capital_cost=float((plan.sizes @ problem.costs).sum()),
        gap=relative_gap(cost, plan.lower_bound) if kept is None else None,
        solver=method,
        sites=sites.sort_values("power_rating", ascending=False, ignore_index=True),
        buses=buses,
        congestion=lines,
        relief=_relief(problem, plan.days, without),
        days=_day_table(parameters, problem, plan.days, without, kept),
        network=NetworkPicture(
            line_ends(parameters),
            dict(zip(buses.bus, buses.price, strict=True)),
            lines.line[lines.hours_full > 0].tolist(),
            dict(zip(sites.bus, sites.power_rating, strict=True)),
        ),
        notes=(*reading_notes, *_notes(parameters, problem, plan.days), *notes),
        inputs=input_facts(parameters, source_name(data)),
    )


def _day_table(
    parameters: pyo.Block,
    problem: SitingProblem,
    days: NetworkDispatch,
    without: NetworkDispatch,
    kept: Reduction | None,
) -> pd.DataFrame:
    names = np.array(list(parameters.SCENARIOS), dtype=object)
    table = pd.DataFrame(
        {"day": names, "probability": problem.probability, "cost_without": without.cost, "cost_with": days.cost}
    )
    return table if kept is None else table.assign(stood_for_by=names[kept.representatives[kept.assignment]])


def _bus_table(parameters: pyo.Block, problem: SitingProblem, plan: Plan, without: NetworkDispatch) -> pd.DataFrame:
    """`cost_fall_needed` is the share by which both costs must fall, at that bus alone, for a store to pay there."""
    announce("Appraising the other buses")
    sizes, fall = np.zeros((len(parameters.BUSES), 2)), np.zeros(len(parameters.BUSES))
    sizes[plan.sites] = plan.sizes * (plan.sizes[:, :1] > BUILT_MW)
    for bus, rent in rents(problem, plan.prices, np.flatnonzero(sizes[:, 0] == 0)).items():
        fall[bus] = max(0.0, 1 - rent.share)
    return pd.DataFrame(
        {
            "bus": pd.Series(list(parameters.BUSES), dtype=object),
            "energy_capacity": sizes[:, 1],
            "power_rating": sizes[:, 0],
            "is_candidate": np.isin(np.arange(len(fall)), problem.candidates),
            "cost_fall_needed": fall,
            "price": problem.probability @ plan.prices.mean(axis=1),
            "price_without": problem.probability @ without.prices.mean(axis=1),
        }
    )


def _line_table(
    parameters: pyo.Block, problem: SitingProblem, days: NetworkDispatch, without: NetworkDispatch
) -> pd.DataFrame:
    """The lines whose limit ever holds back cheaper power, with the mean hours a day in which it does."""
    table = pd.DataFrame(
        [(line, *ends) for line, ends in line_ends(parameters).items()],
        columns=["line", "from_bus", "to_bus"],
        dtype=object,
    )
    table = table.assign(
        limit=problem.line_limit,
        hours_full_without=_hours_full(problem, without),
        hours_full=_hours_full(problem, days),
    )
    is_ever_full = (table.hours_full > 0) | (table.hours_full_without > 0)
    return table[is_ever_full].sort_values(["hours_full_without", "hours_full"], ascending=False, ignore_index=True)


def _hours_full(problem: SitingProblem, days: NetworkDispatch) -> Vector:
    return problem.step_hours * problem.probability @ days.is_full.sum(axis=1)


def _relief(problem: SitingProblem, days: NetworkDispatch, without: NetworkDispatch) -> pd.DataFrame:
    def figures(run: NetworkDispatch) -> list[float]:
        by_day = run.cost, problem.step_hours * run.is_full.sum(axis=(1, 2)), run.spilt, run.unserved
        return [round(float(problem.probability @ values), 6) + 0.0 for values in by_day]

    names = ["operating_cost", "line_hours_full", "wind_spilt", "unserved"]
    return pd.DataFrame({"figure": names, "without_storage": figures(without), "with_storage": figures(days)})


def _notes(parameters: pyo.Block, problem: SitingProblem, days: NetworkDispatch) -> list[str]:
    notes = ["Each day is run with foresight, so the saving is a bound on what real operation would reach."]
    if (burnt := float(problem.probability @ days.burnt)) > 1e-3:
        notes.append(f"The stores burn {burnt:,.3g} MWh a day, by charging and discharging in turn within a period.")
    if parameters.most_sites.value < np.inf:
        notes.append("Under most_sites, a bus at which a store would pay may still get none.")
    return notes + Terms.of(parameters).notes
