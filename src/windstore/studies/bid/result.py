"""The bids, and what they earn."""

from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from windstore.studies.facts import solver_facts
from windstore.studies.result import Fact, Result, View, number


@dataclass(frozen=True, kw_only=True)
class BidResult(Result):
    """`objective` is the bids' expected profit, and `deterministic_profit` the baseline's on the same scenarios.

    `test` compares the two on fresh scenarios, and `sweep` over capacities. Each is None unless asked for.
    """

    objective: float
    deterministic_profit: float
    solver: str
    gap: float | None
    bids: pd.DataFrame = field(repr=False)
    test: pd.DataFrame | None = field(repr=False)
    sweep: pd.DataFrame | None = field(repr=False)

    @property
    def answer(self) -> str:
        said = (
            f"The bids earn an expected {number(self.objective)}, against "
            f"{number(self.deterministic_profit)} from planning for the mean scenario."
        )
        if self.test is None:
            return said
        gain, low, high = (number(float(self.test[name][1])) for name in ("gain", "gain_low", "gain_high"))
        return f"{said} On the test scenarios they gain {gain} (95% interval {low} to {high})."

    def tables(self) -> dict[str, pd.DataFrame]:
        return self._present("bids", "test", "sweep")

    def _summary(self) -> dict[str, Any]:
        return {
            key: getattr(self, key) for key in ("objective", "deterministic_profit", "solver", "gap")
        } | self.tables()

    def view(self) -> View:
        return View("How should the store bid?", self._facts(), self._highlights())

    def _facts(self) -> list[Fact]:
        return solver_facts(self.solver, self.gap)

    def _highlights(self) -> dict[str, pd.DataFrame]:
        shown = {"Bids [MW] and level [MWh]": self.bids}
        if self.test is not None:
            shown["Profit on the test scenarios [$], with 95% intervals"] = self.test[
                ["strategy", "mean", "low", "high", "cvar"]
            ]
        return shown | ({} if self.sweep is None else {"Profit [$] by capacity [MWh]": _gains_in_per_cent(self.sweep)})


def _gains_in_per_cent(sweep: pd.DataFrame) -> pd.DataFrame:
    gains = sweep.filter(like="relative_gain")
    shown = (100 * gains).rename(columns=lambda name: f"{name.replace('relative_', '')} [%]")
    return sweep.drop(columns=gains.columns).join(shown)
