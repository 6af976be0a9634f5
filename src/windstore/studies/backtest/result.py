"""The real profit of each strategy, day by day."""

from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from windstore.studies.offer.result import against_best_baseline, for_screen, gain_facts
from windstore.studies.result import Fact, Result, View


@dataclass(frozen=True, kw_only=True)
class BacktestResult(Result):
    """`days` has each strategy's real profit on each day, and `comparison` their means with intervals.

    `fallback_days` are the dates with no optimum, on which the rules offered the mean wind and rested the store.
    """

    comparison: pd.DataFrame
    days: pd.DataFrame = field(repr=False)
    fallback_days: tuple[str, ...] = ()

    @property
    def answer(self) -> str:
        earned = f"Over {len(self.days):,} real days, {against_best_baseline(self.comparison, self.currency)}"
        unsolved = len(self.fallback_days)
        return f"{earned} {unsolved:,} of the days fell back to a safe plan." if unsolved else earned

    @property
    def gain_from(self) -> dict[str, float]:
        """The rules' mean gain over `forecast`, split into what the offer, curtailment and the store add in turn."""
        return {part: float(self.days[f"gain_from_{part}"].mean()) for part in ("offer", "curtailment", "store")}

    def tables(self) -> dict[str, pd.DataFrame]:
        return {"comparison": self.comparison, "days": self.days}

    def _summary(self) -> dict[str, Any]:
        realised = dict(zip(self.comparison.strategy, self.comparison["mean"], strict=True))
        keys = "gain_from", "comparison", "days", "fallback_days"
        return {"realised": realised} | {key: getattr(self, key) for key in keys}

    def view(self) -> View:
        return View("What would those offers really have earned?", self._facts(), self._highlights())

    def _facts(self) -> list[Fact]:
        return [
            Fact("days", f"{self.days.day.iloc[0]} to {self.days.day.iloc[-1]}"),
            *gain_facts(self.gain_from),
            Fact("saturation", 100 * float(self.days.saturation.mean()), "%", "Of periods"),
        ]

    def _highlights(self) -> dict[str, pd.DataFrame]:
        return {"Profit [$ a day], with 95% intervals": for_screen(self.comparison)}
