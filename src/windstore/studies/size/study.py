"""Size the store, then analyse the size found."""

import math
from collections.abc import Mapping
from dataclasses import fields
from functools import partial
from pathlib import Path

import pandas as pd

from windstore.data import Data, load_parameters, source_name
from windstore.errors import InputError, listing, require_whole
from windstore.methods.sizing.problem import SizingProblem
from windstore.runtime.limits import MOST_RESAMPLES, require_at_most
from windstore.series import Alignment, SeriesInput
from windstore.solvers.program import Settings
from windstore.studies.appraisal import Terms, with_discount_rate
from windstore.studies.facts import input_facts
from windstore.studies.keywords import with_alignment_keywords
from windstore.studies.result import Fact
from windstore.studies.size import analysis
from windstore.studies.size.inputs import from_series
from windstore.studies.size.result import SizeResult
from windstore.studies.size.sizer import METHODS, REDUCTIONS, Sizer
from windstore.studies.sweep import Sweeps, run_sweeps, sweep_axes

_DEFAULT_GAP, _LEAST_GAP = 1e-5, 1e-8
_PAPER_CLUSTERS = (10, 30, 50, 70, 100)
_OTHER_SWEEPS = ("energy_cost", "power_cost", "lifetime_days", "discount_rate", "unserved_cost")


@with_alignment_keywords
def size(
    data: Data | None = None,
    *,
    load: SeriesInput | None = None,
    wind: SeriesInput | None = None,
    fleet: str | Path | pd.DataFrame | None = None,
    wind_share: float | None = None,
    mean_load: float | None = None,
    pair_days: bool = False,
    alignment: Alignment | None = None,
    clusters: int | None = None,
    reduce_by: str = "value",
    keep_peaks: int = 0,
    method: str = "auto",
    analyse: bool = False,
    bootstrap: int = 0,
    sweep: Sweeps | None = None,
    seed: int = 0,
    discount_rate: float | None = None,
    overrides: Mapping[str, object] | None = None,
    solver: str | None = None,
    time_limit: float | None = None,
    gap: float | None = None,
) -> SizeResult:
    """Size a store, from `sizing` data or from `load` and `wind`. The arguments are the options of `windstore size`."""
    settings = Settings(solver, time_limit, gap)
    if reduce_by not in REDUCTIONS or method not in METHODS:
        raise InputError(f"reduce_by must be one of {listing(REDUCTIONS)}, and method one of {listing(METHODS)}.")
    require_whole(1, clusters=1 if clusters is None else clusters)
    require_whole(0, keep_peaks=keep_peaks, bootstrap=bootstrap, seed=seed)
    require_at_most(MOST_RESAMPLES, "--bootstrap", bootstrap)
    if data is None and load is not None and wind is not None:
        data, notes, sources = from_series(
            load, wind, fleet, wind_share, mean_load, pair_days, alignment or Alignment()
        )
    elif data is not None and all(option is None for option in (load, wind, fleet, wind_share, mean_load)):
        _refuse_series_options(pair_days, alignment or Alignment())
        notes, sources = [], [Fact("data", source_name(data))]
    else:
        raise InputError("Give DATA, or else --load and --wind. --fleet, --wind-share and --mean-load go with those.")
    parameters = load_parameters("sizing", data, **with_discount_rate(overrides, discount_rate))
    terms = Terms.of(parameters)
    problem, facts = SizingProblem.of(parameters, settings), input_facts(parameters)
    del parameters  # Pyomo's copy of many days is large
    count = len(problem.days.labels)
    if clusters is not None and clusters > count:
        raise InputError(f"--clusters is {clusters}, and there are only {count} days.")
    usual = {"clusters": [*(n for n in _PAPER_CLUSTERS if n < count), count], "wind_share": (0, 0.1, 0.2)}
    axes = sweep_axes(sweep, usual, _OTHER_SWEEPS)
    _refuse_idle_options(clusters is not None or "clusters" in axes, reduce_by, keep_peaks, bootstrap, seed)
    if method == "decomposition" and not problem.has_our_solver:
        raise InputError(f"{solver} cannot solve the days apart. Use --method single, or --solver highs or piqp.")

    sizer = Sizer(problem, method, _DEFAULT_GAP if gap is None else max(gap, _LEAST_GAP))
    cost_without_storage = sizer.cost_without_store
    sized = sizer.optimum if clusters is None else sizer.on_clusters(clusters, reduce_by, keep_peaks)
    if clusters is not None and sized.bounds.upper - cost_without_storage > 1e-8 * abs(cost_without_storage):
        notes.append("The days kept mislead: building nothing costs less. Keep more days, or leave out --clusters.")
    information = analysis.information(sizer) if analyse else None
    if information and math.isinf(information["value_of_stochastic_solution"]):
        notes.append("The mean day's store cannot meet every day, so the stochastic solution's value has no limit.")
    if gap is not None and sized.is_exact and not bootstrap:
        notes.append("One program was solved exactly, which meets any --gap. Only a decomposition stops early.")
    resampled = analysis.bootstrap(sizer, bootstrap, seed) if bootstrap else None
    if "clusters" in axes:
        sizer.prepare_for_clusters(reduce_by)
    figures = analysis.figures(sizer, sized)
    figures |= terms.appraised(figures["saving"], figures["energy_capacity"], figures["power_rating"])
    return SizeResult(
        **figures,  # type: ignore[arg-type]
        lower_bound=sized.bounds.lower,
        cost_without_storage=cost_without_storage,
        method=sized.method,
        information=information,
        days=analysis.day_table(sizer, sized, with_own=analyse or clusters is not None or "clusters" in axes),
        peak_day=analysis.peak_day(sizer, sized),
        bootstrap=resampled,
        sweep=run_sweeps(partial(analysis.sweep_point, sizer, clusters, reduce_by, keep_peaks), axes),
        all_days=problem.days,
        notes=(*notes, *sized.notes, *_discount_notes(terms, axes)),
        inputs=(*sources, *facts),
    )


def _discount_notes(terms: Terms, axes: Mapping[str, list[float]]) -> list[str]:
    if not terms.discount_rate and any(axes.get("discount_rate", ())):
        return ["Only the sweep of discount_rate is discounted. Give a --discount-rate for the other figures."]
    return terms.notes


def _refuse_series_options(pair_days: bool, alignment: Alignment) -> None:
    given = ["pair_days"] if pair_days else []
    given += [item.name for item in fields(alignment) if getattr(alignment, item.name) != item.default]
    if given:
        option = given[0].replace("_", "-")
        raise InputError(f"--{option} goes with --load and --wind. Give those, or leave it out for DATA.")


def _refuse_idle_options(reduces: bool, reduce_by: str, keep_peaks: int, bootstrap: int, seed: int) -> None:
    if not reduces and (keep_peaks or reduce_by != "value"):
        option = "--keep-peaks" if keep_peaks else "--reduce-by"
        raise InputError(f"{option} says which days to keep. Give it with --clusters N or --sweep clusters.")
    if seed and not bootstrap:
        raise InputError("--seed draws the resamples, and nothing else is random. Give it with --bootstrap N.")
