"""Read one series, and find its gaps."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from windstore.errors import InputError
from windstore.series import Reading, Request, SeriesInput, read_series
from windstore.series.align import gaps
from windstore.series.grid import iso, utc_index
from windstore.series.units import currency_of
from windstore.studies.inspect.reserves import ReservesResult, holds_reserve_prices, inspect_reserves
from windstore.studies.inspect.result import InspectResult
from windstore.studies.result import Fact


def inspect(source: SeriesInput, **options: Any) -> InspectResult | ReservesResult:
    """Read a series from a file, folder, DataFrame or Series, and say how. The options are `SeriesFile`'s.

    A file with the prices of several reserve products is shown whole, as `read_reserves` reads it.
    """
    spec = replace(Request.of(source), **options)
    try:
        return _described(read_series(spec))
    except InputError:
        if not _is_for_reserves(spec):
            raise
    return inspect_reserves(spec)


def _is_for_reserves(spec: Request) -> bool:
    try:
        return holds_reserve_prices(spec)
    except InputError:
        return False


def _described(reading: Reading) -> InspectResult:
    values, minutes = reading.values, reading.step / 60
    runs = [(iso(first), iso(end), count) for first, end, count in gaps(reading.edges, values)]
    return InspectResult(
        values=pd.Series(values, utc_index(reading.edges[:-1]), name=reading.column),
        start=iso(reading.start),
        end=iso(reading.end),
        step_minutes=int(minutes) if minutes.is_integer() else minutes,
        periods=len(values),
        missing=int(np.isnan(values).sum()),
        mean=float(np.nanmean(values)),
        layout=reading.layout,
        column=reading.column,
        unit=reading.unit,
        currency=currency_of(reading.unit),
        timezone=str(reading.zone),
        summer_time_as_in="" if reading.zone_shown == reading.zone else str(reading.zone_shown),
        stamps=reading.stamps,
        gaps=pd.DataFrame(runs, columns=["start", "end", "periods"]),
        notes=reading.notes,
        inputs=(Fact("data", reading.source),),
    )
