"""The bids, and what they earn."""

from dataclasses import dataclass, field

import pandas as pd

from windstore.studies.facts import solver_facts
from windstore.studies.result import Result, Table, View, number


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

    def _summary(self) -> dict[str, object]:
        return super()._summary() | self.tables()

    def view(self) -> View:
        tables = [Table("Bids [MW] and level [MWh]", self.bids)]
        if self.test is not None:
            profits = self.test[["strategy", "mean", "low", "high", "cvar"]]
            tables.append(
                Table.of_money("Profit on the test scenarios [$], with 95% intervals", profits, by="strategy")
            )
        if self.sweep is not None:
            sweep = _gains_in_per_cent(self.sweep)
            tables.append(Table("Profit [$] by capacity [MWh]", sweep, money=["stochastic", "deterministic"]))
        return View("How should the store bid?", solver_facts(self.solver, self.gap), tables)


def _gains_in_per_cent(sweep: pd.DataFrame) -> pd.DataFrame:
    gains = sweep.filter(like="relative_gain")
    shown = ((100 * gains).round(2) + 0.0).rename(columns=lambda name: f"{name.replace('relative_', '')} [%]")
    return sweep.drop(columns=gains.columns).join(shown)
