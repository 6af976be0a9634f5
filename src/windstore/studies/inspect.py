"""How a file is read."""

from dataclasses import dataclass, field, replace
from typing import Any, ClassVar

import numpy as np
import pandas as pd

from windstore.series import SeriesFile, read_series
from windstore.series.align import gaps
from windstore.series.reader import iso
from windstore.studies.result import Fact, Result, number

_KEYS = ("start", "end", "step_minutes", "periods", "missing", "mean", "layout", "column", "unit", "timezone", "stamps")


@dataclass(frozen=True, kw_only=True)
class InspectResult(Result):
    """`values` are in the file's `unit`, indexed by the UTC start of each period, with NaN in the `gaps`."""

    _title: ClassVar[str] = "How the file was read"

    values: pd.Series = field(repr=False)
    start: str
    end: str
    step_minutes: float
    periods: int
    missing: int
    mean: float
    layout: str
    column: str
    unit: str
    timezone: str
    stamps: str
    gaps: pd.DataFrame = field(repr=False)

    @property
    def answer(self) -> str:
        state = f"{self.missing:,} of them missing" if self.missing else "none missing"
        mean = f"{number(self.mean)} {self.unit}".rstrip()
        return (
            f"{self.column}: {self.periods:,} periods of {self.step_minutes:g} minutes, {state}, with a mean of {mean}."
        )

    def tables(self) -> dict[str, pd.DataFrame]:
        return {"series": pd.DataFrame({"time": self.values.index, "value": self.values.to_numpy()}), "gaps": self.gaps}

    def _summary(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in (*_KEYS, "gaps")}

    def _facts(self) -> list[Fact]:
        return [
            Fact("layout", self.layout),
            Fact("unit", self.unit or "not stated"),
            Fact("timezone", self.timezone, "", "Of the file's local times"),
            Fact("stamps", self.stamps, "", "What the file's stamps mark in a period"),
            Fact("start", self.start),
            Fact("end", self.end, "", "Closes the last period"),
        ]

    def _highlights(self) -> dict[str, pd.DataFrame]:
        return {f"Gaps ({len(self.gaps):,} in all)": self.gaps.head(10)} if self.missing else {}


def inspect(source: Any, **options: Any) -> InspectResult:
    """Read a series from a file, folder, DataFrame or Series, and say how. The options are `SeriesFile`'s."""
    reading = read_series(
        replace(source, **options) if isinstance(source, SeriesFile) else SeriesFile(source, **options)
    )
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
        _inputs=(Fact("data", reading.source),),
    )
