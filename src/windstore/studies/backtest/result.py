"""The real profit of each strategy, day by day."""

from dataclasses import dataclass, field

import pandas as pd

from windstore.studies.offer.result import against_best_baseline, gain_facts, profit_table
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

    def _summary(self) -> dict[str, object]:
        realised = dict(zip(self.comparison.strategy, self.comparison["mean"], strict=True))
        return {"realised": realised, "gain_from": self.gain_from} | self.tables() | super()._summary()

    def view(self) -> View:
        facts = [
            Fact("days", f"{self.days.day.iloc[0]} to {self.days.day.iloc[-1]}"),
            *gain_facts(self.gain_from),
            Fact("saturation", 100 * float(self.days.saturation.mean()), "%", "Of periods"),
        ]
        profits = profit_table("Profit [$ a day], with 95% intervals", self.comparison)
        return View("What would those offers really have earned?", facts, [profits])
