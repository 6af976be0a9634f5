"""Read one series, and find its gaps."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from windstore.series import Request, SeriesInput, read_series
from windstore.series.align import gaps
from windstore.series.reader import iso
from windstore.studies.inspect.result import InspectResult
from windstore.studies.result import Fact


def inspect(source: SeriesInput, **options: Any) -> InspectResult:
    """Read a series from a file, folder, DataFrame or Series, and say how. The options are `SeriesFile`'s."""
    reading = read_series(replace(Request.of(source), **options))
    values, minutes = reading.values.to_numpy(), reading.step / 60
    runs = gaps(reading.start + reading.step * np.arange(len(values)), values, reading.step)
    return InspectResult(
        values=reading.values,
        start=iso(reading.start),
        end=iso(reading.end),
        step_minutes=int(minutes) if minutes.is_integer() else minutes,
        periods=len(values),
        missing=int(np.isnan(values).sum()),
        mean=float(np.nanmean(values)),
        layout=reading.layout,
        column=reading.column,
        unit=reading.unit,
        timezone=str(reading.zone),
        stamps=reading.stamps,
        gaps=pd.DataFrame(
            [(iso(a), iso(b), (b - a) // reading.step) for a, b in runs], columns=["start", "end", "periods"]
        ),
        notes=reading.notes,
        inputs=(Fact("data", reading.source),),
    )
