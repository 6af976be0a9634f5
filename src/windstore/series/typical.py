"""A typical year, which names no year, laid on real ones."""

import math
from dataclasses import replace

import numpy as np
import pandas as pd

from windstore.series.grid import DAY, iso
from windstore.series.reader import Reading


def on_real_years(readings: list[Reading]) -> list[Reading]:
    """Each typical year is repeated over the time that the other series cover."""
    dated = [reading for reading in readings if not reading.is_typical_year]
    if not dated:
        return readings
    start, end = min(reading.start for reading in dated), max(reading.end for reading in dated)
    return [_laid_on(reading, start, end) if reading.is_typical_year else reading for reading in readings]


def _laid_on(reading: Reading, start: int, end: int) -> Reading:
    step = math.gcd(reading.step, start - reading.start, end - reading.start)
    starts, offset = np.arange(start, end, step), reading.zone.utcoffset(None)
    shift = int(offset.total_seconds()) if offset else 0
    days, own_first = pd.to_datetime(starts + shift, unit="s"), pd.Timestamp(reading.start + shift, unit="s")
    lacks_day = (days.month == 2) & (days.day == 29) & (not own_first.is_leap_year)
    dates = pd.to_datetime(pd.DataFrame({"year": own_first.year, "month": days.month, "day": days.day - lacks_day}))
    own = dates.to_numpy("datetime64[s]").astype(np.int64) + (starts + shift) % DAY - shift
    covered = np.flatnonzero((own >= reading.start) & (own < reading.end))
    if not len(covered):
        raise reading.spec.error(f"it is part of a typical year, and has no day from {iso(start)} to {iso(end)}.")
    kept = slice(covered[0], covered[-1] + 1)
    period = (own[kept] - reading.start) // reading.step
    period[(period < 0) | (period >= len(reading.values))] = -1
    values, standard = (np.r_[series, np.nan][period] for series in (reading.values, reading.standard))

    years = " to ".join(map(str, sorted({days[kept][0].year, days[kept][-1].year})))
    leap = " 29 February repeats the 28th." if lacks_day[kept].any() else ""
    note = f"{reading.source} is a typical year, and was laid on {years}, so its weather is not that of the prices."
    edges = np.r_[starts[kept], starts[kept][-1] + step]
    laid = replace(reading, step=step, edges=edges, values=values, standard=standard, row_hours=reading.step / 3600)
    return replace(laid, notes=(*reading.notes, note + leap), is_typical_year=False)
