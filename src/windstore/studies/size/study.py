"""The best size, what it saves, and how close to optimal it is proven to be."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import Any, ClassVar

import pandas as pd

from windstore.data import Data, read_data, source_name
from windstore.errors import InputError, listing, require_whole
from windstore.series import Alignment
from windstore.solvers.program import Settings
from windstore.studies.result import Fact, Result, number
from windstore.studies.size import analysis
from windstore.studies.size.inputs import from_series
from windstore.studies.size.methods import METHODS, REDUCTIONS, Sizer
from windstore.studies.size.system import SIZE, System
from windstore.studies.sweep import Sweeps, run_sweeps, sweep_axes

_DEFAULT_GAP, _LEAST_GAP = 1e-5, 1e-8
_PAPER_CLUSTERS = (10, 30, 50, 70, 100)
_OTHER_SWEEPS = ("energy_cost", "power_cost", "lifetime_days", "unserved_cost")
_KEYS = (
    "objective",
    *SIZE,
    "gap",
    "lower_bound",
    "cost_without_storage",
    "saving",
    "method",
    "information",
    "interval",
)


@dataclass(frozen=True, kw_only=True)
class SizeResult(Result):
    """`objective` is the true cost of a day over all the days, and `gap` its distance from `lower_bound`.

    `saving` is against building nothing; it is NaN if some day cannot be met without a store.
    """

    _title: ClassVar[str] = "How large should the store be?"

    objective: float
    energy_capacity: float
    power_rating: float
    initial_energy: float
    gap: float
    lower_bound: float
    cost_without_storage: float
    saving: float
    method: str
    information: dict[str, float] | None
    days: pd.DataFrame = field(repr=False)
    peak_day: pd.DataFrame = field(repr=False)
    bootstrap: pd.DataFrame | None = field(repr=False)
    sweep: pd.DataFrame | None = field(repr=False)

    @property
    def interval(self) -> dict[str, list[float]] | None:
        """The middle 95% of the bootstrap's sizes and savings."""
        if self.bootstrap is None:
            return None
        return {name: self.bootstrap[name].quantile([0.025, 0.975]).tolist() for name in self.bootstrap.columns}

    @property
    def answer(self) -> str:
        build = f"Build {number(self.energy_capacity)} MWh and {number(self.power_rating)} MW."
        if math.isnan(self.saving):
            return f"{build} Some day cannot be met without a store."
        if self.energy_capacity < 1e-3 and self.power_rating < 1e-3:
            return "Build nothing: no store that was tried saves what it costs."
        share = abs(self.saving) / (abs(self.cost_without_storage) or math.nan)
        verb = "saves" if self.saving >= 0 else "loses"
        return (
            f"{build} That {verb} {number(abs(self.saving))} a day against building nothing, {share:.3%} of the cost."
        )

    def tables(self) -> dict[str, pd.DataFrame]:
        size = pd.DataFrame([{key: getattr(self, key) for key in _KEYS[:8]} | (self.information or {})])
        return {"size": size} | self._present("days", "peak_day", "bootstrap", "sweep")

    def _summary(self) -> dict[str, Any]:
        return {key: getattr(self, key) for key in (*_KEYS, "sweep")}

    def _facts(self) -> list[Fact]:
        facts = [
            Fact("objective", self.objective, "$/day", "Expected cost over all the days, capital included"),
            *(Fact(name, getattr(self, name), unit) for name, unit in zip(SIZE, ("MWh", "MW", "MWh"), strict=True)),
            Fact("saving", self.saving, "$/day", "Against building nothing"),
            Fact("most saving", self.cost_without_storage - self.lower_bound, "$/day", "No size can save more"),
            Fact("gap", self.gap, "", "Relative distance to a proven lower bound"),
            Fact("method", self.method),
        ]
        for name, value in (self.information or {}).items():
            facts.append(
                Fact(name, value, "$/day" if name.startswith("value") else "MWh" if "capacity" in name else "")
            )
        return facts

    def _highlights(self) -> dict[str, pd.DataFrame]:
        shown = {} if self.sweep is None else {"Sweeps [MWh, MW, $/day]": self.sweep.drop(columns="objective")}
        if self.interval is not None:
            rows = [(name, *ends) for name, ends in self.interval.items()]
            shown["Bootstrap over the days, middle 95%"] = pd.DataFrame(rows, columns=["", "low", "high"])
        return shown


def size(
    data: Data | None = None,
    *,
    load: Any = None,
    wind: Any = None,
    fleet: Any = None,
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
    overrides: Mapping[str, Any] | None = None,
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
    if data is None and load is not None and wind is not None:
        data, notes, sources = from_series(
            load, wind, fleet, wind_share, mean_load, pair_days, alignment or Alignment()
        )
    elif data is not None and all(option is None for option in (load, wind, fleet, wind_share, mean_load)):
        notes, sources = [], [Fact("data", source_name(data))]
    else:
        raise InputError("Give DATA, or else --load and --wind. --fleet, --wind-share and --mean-load go with those.")
    system = System.of(read_data("sizing", data, **(overrides or {})), settings)
    count = len(system.days.labels)
    if clusters is not None and clusters > count:
        raise InputError(f"--clusters is {clusters}, and there are only {count} days.")
    usual = {"clusters": [*(n for n in _PAPER_CLUSTERS if n < count), count], "wind_share": (0, 0.1, 0.2)}
    axes = sweep_axes(sweep, usual, _OTHER_SWEEPS)

    sizer = Sizer(system, method, _DEFAULT_GAP if gap is None else max(gap, _LEAST_GAP))
    cost_without_storage = sizer.cost_without_store
    sized = sizer.optimum if clusters is None else sizer.on_clusters(clusters, reduce_by, keep_peaks)
    if clusters is not None and sized.bounds.upper - cost_without_storage > 1e-8 * abs(cost_without_storage):
        notes.append("The days kept mislead: building nothing costs less. Keep more days, or leave out --clusters.")
    information = analysis.information(sizer) if analyse else None
    resampled = analysis.bootstrap(sizer, bootstrap, seed) if bootstrap else None
    if "clusters" in axes:
        sizer.prepare_for_clusters(reduce_by)
    return SizeResult(
        **analysis.figures(sizer, sized),  # type: ignore[arg-type]
        lower_bound=sized.bounds.lower,
        cost_without_storage=cost_without_storage,
        method=sized.method,
        information=information,
        days=analysis.day_table(sizer, sized, with_own=analyse or clusters is not None or "clusters" in axes),
        peak_day=analysis.peak_day(sizer, sized),
        bootstrap=resampled,
        sweep=run_sweeps(partial(analysis.sweep_point, sizer, clusters, reduce_by, keep_peaks), axes),
        notes=(*notes, *sized.notes),
        _inputs=(*sources, *system.inputs),
    )
