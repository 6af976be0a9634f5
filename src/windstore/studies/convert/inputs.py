"""The days of load and wind to put on a case."""

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from windstore.errors import InputError
from windstore.runtime.arrays import Vector
from windstore.series import Alignment, SeriesInput, read_aligned
from windstore.series.days import whole_days
from windstore.studies.joining import require_use


class Profiles(NamedTuple):
    """By day and period, as shares of the case's loads and of each farm's rating."""

    names: list[str]
    step_hours: float
    load: Vector
    wind: Vector
    notes: list[str]


def read_profiles(
    load: SeriesInput | None, wind: SeriesInput | None, farms: Mapping[int, float], alignment: Alignment
) -> Profiles:
    if (wind is None) != (not farms):
        raise InputError("--wind and --farm go together. Give the series, and each farm as --farm BUS=MW.")
    sources = {role: source for role, source in (("load", load), ("wind", wind)) if source is not None}
    require_use(alignment, len(sources), "--load or --wind")
    if not sources:
        note = "With no --load, there is only the case's one hour."
        return Profiles(["case"], 1.0, np.ones((1, 1)), np.zeros((1, 1)), [note])
    given = read_aligned(sources, replace(alignment, step_minutes=alignment.step_minutes or 60))
    dates, series, left_out = whole_days(given)
    notes, shares = [*given.notes, *left_out], {}
    for role, values in series.items():
        peak = 1.0 if role in given.per_unit else float(values.max())
        if not peak:
            raise InputError(f"The {role} is 0 throughout.")
        shares[role] = values / peak
        whole = "the case's loads" if role == "load" else "each farm's rating"
        notes.append(f"The {role} was scaled so that {peak:,.6g} is {whole}.")
    flat, names = np.ones(next(iter(shares.values())).shape), list(map(str, dates))
    return Profiles(names, given.step_hours, shares.get("load", flat), shares.get("wind", 0 * flat), notes)
