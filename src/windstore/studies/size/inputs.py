"""Sizing data from the user's own load and wind."""

from pathlib import Path

import pandas as pd

from windstore.data.bundled import PAPER_FLEET, PAPER_MEAN_LOAD, PAPER_WIND_SHARE, SIZING_STORE
from windstore.data.fleet import read_fleet
from windstore.errors import InputError
from windstore.series import Alignment, SeriesInput, read_aligned
from windstore.series.days import whole_days
from windstore.studies.facts import named_facts
from windstore.studies.result import Fact
from windstore.studies.size.analysis import scaled_wind


def from_series(
    load: SeriesInput,
    wind: SeriesInput,
    fleet: str | Path | pd.DataFrame | None,
    wind_share: float | None,
    mean_load: float | None,
    pair_days: bool,
    alignment: Alignment,
) -> tuple[dict[str, object], list[str], list[Fact]]:
    """The data, the notes on what was assumed, and how the files were read."""
    if pair_days and alignment.overlap:
        raise InputError("--pair-days ignores the dates, so --overlap has no use. Give only one of the two.")
    given = read_aligned({"load": load} if pair_days else {"load": load, "wind": wind}, alignment)
    dates, series, notes = whole_days(given)
    notes, described, wind_as_read = [*given.notes, *notes], given.described, given
    if pair_days:
        apart = read_aligned(
            {"wind": wind}, Alignment(alignment.fill, step_minutes=60 * given.step_hours, clip=alignment.clip)
        )
        wind_as_read = apart
        wind_dates, winds, _ = whole_days(apart)
        if len(wind_dates) < len(dates):
            raise InputError(
                f"The wind has {len(wind_dates)} whole days, and the load {len(dates)}. Cut the load with --end."
            )
        series["wind"], described = winds["wind"][: len(dates)], described | apart.described
        notes += [*apart.notes, f"The load's days are paired in order with the wind's, from {wind_dates[0]}."]

    demand, blown = series["load"], series["wind"]
    if fleet is None:
        notes.append("The fleet is the paper's, of 2,530 MW.")
        mean_load = PAPER_MEAN_LOAD if mean_load is None else mean_load
        wind_share = PAPER_WIND_SHARE if wind_share is None else wind_share
    if mean_load is None:
        given.require_megawatts("load", "Scale it with --mean-load.")
    else:
        if not (0 < mean_load < float("inf") and demand.any()):
            raise InputError(f"--mean-load is {mean_load:g}. It must be above 0, and so must the load.")
        notes.append(f"The load is scaled from a mean of {demand.mean():,.0f} MW to {mean_load:,g} MW (--mean-load).")
        demand = demand * mean_load / demand.mean()
    if wind_share is None:
        wind_as_read.require_megawatts("wind", "Scale it with --wind-share.")
    else:
        blown = scaled_wind(demand, blown, wind_share)
        notes.append(f"The wind is scaled to {100 * wind_share:g}% of the load's energy (--wind-share).")
    notes.append("Unless --set says otherwise, the store costs $250/kWh and $300/kW, returns 95%, and lasts 20 years.")
    units: dict[str, object] = (
        {name: PAPER_FLEET[name] for name in PAPER_FLEET.columns} if fleet is None else read_fleet(fleet, notes)
    )
    days = {"step_hours": given.step_hours, "SCENARIOS": dates, "demand": demand, "wind": blown}
    return days | units | SIZING_STORE, notes, named_facts(described)
