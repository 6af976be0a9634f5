"""A series, and how it was read."""

from dataclasses import dataclass, field

import pandas as pd

from windstore.runtime.internal import INTERNAL
from windstore.studies.result import Fact, Result, Table, View, number


@dataclass(frozen=True, kw_only=True)
class InspectResult(Result):
    """`values` are in the file's `unit`, indexed by the UTC start of each period, with NaN in the `gaps`."""

    also_written = ("series.csv",)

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
    summer_time_as_in: str = field(default="", repr=False, metadata=INTERNAL)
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

    def _summary(self) -> dict[str, object]:
        return super()._summary() | self._values("currency", "gaps")

    def view(self) -> View:
        seasons = self.summer_time_as_in and f" at first; they change with the seasons as in {self.summer_time_as_in}"
        facts = [
            Fact("layout", self.layout),
            Fact("unit", self.unit or "not stated"),
            Fact("timezone", self.timezone, "", f"Of the file's local times{seasons}"),
            Fact("stamps", self.stamps, "", "What the file's stamps mark in a period"),
            Fact("start", self.start),
            Fact("end", self.end, "", "Closes the last period"),
        ]
        gaps = Table(f"Gaps ({len(self.gaps):,} in all)", self.gaps.head(10))
        return View("How the file was read", facts, [gaps] if self.missing else [])
