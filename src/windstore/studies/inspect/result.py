"""A series, and how it was read."""

from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from windstore.runtime.internal import INTERNAL
from windstore.studies.result import Fact, Result, View, number

_KEYS = (
    "start",
    "end",
    "step_minutes",
    "periods",
    "missing",
    "mean",
    "layout",
    "column",
    "unit",
    "currency",
    "timezone",
    "stamps",
)


@dataclass(frozen=True, kw_only=True)
class InspectResult(Result):
    """`values` are in the file's `unit`, indexed by the UTC start of each period, with NaN in the `gaps`."""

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
    currency: str = ""
    timezone: str
    summer_time_as_in: str = field(default="", metadata=INTERNAL)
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

    def view(self) -> View:
        return View("How the file was read", self._facts(), self._highlights())

    def _facts(self) -> list[Fact]:
        seasons = self.summer_time_as_in and f" at first; they change with the seasons as in {self.summer_time_as_in}"
        return [
            Fact("layout", self.layout),
            Fact("unit", self.unit or "not stated"),
            Fact("timezone", self.timezone, "", f"Of the file's local times{seasons}"),
            Fact("stamps", self.stamps, "", "What the file's stamps mark in a period"),
            Fact("start", self.start),
            Fact("end", self.end, "", "Closes the last period"),
        ]

    def _highlights(self) -> dict[str, pd.DataFrame]:
        return {f"Gaps ({len(self.gaps):,} in all)": self.gaps.head(10)} if self.missing else {}
