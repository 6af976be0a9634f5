"""The days of load and wind to put on a network."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from windstore.data.components import Label
from windstore.errors import InputError
from windstore.runtime.arrays import Vector
from windstore.series import Alignment, SeriesInput, grid, read_aligned
from windstore.series.align import Aligned, read_roles
from windstore.series.days import whole_days
from windstore.series.reader import Reading
from windstore.studies.joining import require_use


@dataclass(frozen=True)
class NetworkSeries:
    """What a planner gives beside a network. The fields are the options of the same names."""

    load: SeriesInput | None = None
    wind: SeriesInput | None = None
    farms: Mapping[Label, float] = field(default_factory=dict)
    alignment: Alignment = field(default_factory=Alignment)
    peak_load: float | None = None
    pair_days: bool = False

    def __post_init__(self) -> None:
        require_use(self.alignment, len(self.sources), "--load or --wind")
        if self.farms and self.wind is None:
            raise InputError("--wind and --farm go together. Give the series, and each farm as --farm BUS=MW.")
        if self.peak_load is not None and (self.load is None or not 0 < self.peak_load < np.inf):
            raise InputError(f"--peak-load is {self.peak_load:g}. It must be above 0, and goes with --load.")
        if self.pair_days and len(self.sources) < 2:
            raise InputError("--pair-days goes with --load and --wind. Give both, or leave it out.")
        if self.pair_days and self.alignment.overlap:
            raise InputError("--pair-days ignores the dates, so --overlap has no use. Give only one of the two.")

    @property
    def sources(self) -> dict[str, SeriesInput]:
        return {role: source for role, source in (("load", self.load), ("wind", self.wind)) if source is not None}


class Profiles(NamedTuple):
    """By day and period, as shares of the network's peak load and of each farm's rating."""

    names: list[str]
    step_hours: float
    load: Vector
    wind: Vector
    notes: list[str]


def read_profiles(series: NetworkSeries, network_load: float) -> Profiles:
    """`network_load` is the MW that the peak of the load becomes, unless the user gives another."""
    if not series.sources:
        note = "With no --load, there is only the case's one hour."
        return Profiles(["case"], 1.0, np.ones((1, 1)), np.zeros((1, 1)), [note])
    if series.load is not None and not network_load > 0:
        raise InputError("The network has no load, so its buses have no shares by which to spread --load.")
    alignment = replace(series.alignment, step_minutes=series.alignment.step_minutes or 60)
    readings = read_roles(series.sources)
    together = {role: reading for role, reading in readings.items() if role == "load" or not series.pair_days}
    given = read_aligned(together, alignment)
    dates, days, left_out = whole_days(given)
    notes, per_unit, shares = [*given.notes, *left_out], set(given.per_unit), {}
    clocks = dict.fromkeys(together, given)
    if series.pair_days:
        apart = clocks["wind"] = read_aligned({"wind": readings["wind"]}, replace(alignment, start=None, end=None))
        days["wind"] = _first_days(apart, len(dates), notes)
        per_unit |= set(apart.per_unit)
    for role, values in days.items():
        is_rescaled = role == "load" and series.peak_load is not None
        highest = max(float(values.max()), _uncut_peak(readings[role], clocks[role]))  # a filled gap may be higher
        peak = 1.0 if role in per_unit and not is_rescaled else highest
        if not peak:
            raise InputError(f"The {role} is 0 throughout.")
        shares[role], whole = values / peak, "each farm's rating"
        if role == "load":
            megawatts = series.peak_load or network_load
            shares[role] *= megawatts / network_load
            whole = f"{megawatts:,.6g} MW, which the buses share as they do the network's own load"
        notes.append(f"The {role} was scaled so that {peak:,.6g} is {whole}.")
    flat, names = np.ones(next(iter(shares.values())).shape), list(map(str, dates))
    return Profiles(names, given.step_hours, shares.get("load", flat), shares.get("wind", 0 * flat), notes)


def _uncut_peak(reading: Reading, clock: Aligned) -> float:
    """The highest mean over one of the clock's periods, in all of the series, so that choosing days rescales none."""
    even, step = reading.on_even_periods(), round(3600 * clock.step_hours)
    first = even.start + (int(clock.frame.index[0].timestamp()) - even.start) % step
    edges, starts = np.arange(first, even.end + 1, step), even.start + even.step * np.arange(len(even.standard))
    if len(edges) < 2:
        return 0.0
    return float(np.nanmax(grid.average(starts, starts + even.step, even.standard, edges), initial=0))


def _first_days(wind: Aligned, count: int, notes: list[str]) -> Vector:
    dates, days, _ = whole_days(wind)
    if len(dates) < count:
        raise InputError(f"The wind has {len(dates)} whole days, and the load {count}. Cut the load with --end.")
    notes += [*wind.notes, f"The load's days are paired in order with the wind's, from {dates[0]}."]
    return days["wind"][:count]
