"""The offers for one day, and what they earn on test scenarios."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from windstore.data import format_dat
from windstore.policies.offering.controller import OfferController
from windstore.policies.saving import policy_json
from windstore.runtime.internal import INTERNAL
from windstore.studies.facts import solver_facts
from windstore.studies.offer.strategies import BASELINES
from windstore.studies.result import Fact, Result, Table, View, money

_LEVEL = 5e-4  # a difference that the answer would show as 0.0%


@dataclass(frozen=True, kw_only=True)
class OfferResult(Result):
    """`objective` is the model's, and is not money. `simulated` has each strategy's mean profit on the test set.

    `comparison` adds intervals, tails and the rules' gain over each. `saturation` is the share of periods in which
    the saturation block acted. `realised` is the profit on the real day, when a history holds it. `gain_from` splits
    the rules' mean gain over `forecast` into offer, curtailment and store.
    """

    also_written = ("controller.json",)

    objective: float
    expected_profit: float
    cvar: float
    bandwidth: float
    saturation: float
    solver: str
    realised: dict[str, float] | None
    gain_from: dict[str, float] = field(default_factory=dict)
    controller: OfferController = field(repr=False)
    offers: pd.DataFrame = field(repr=False)
    comparison: pd.DataFrame = field(repr=False)
    profits: pd.DataFrame = field(repr=False)
    validation: pd.DataFrame | None = field(repr=False)
    sweep: pd.DataFrame | None = field(repr=False)
    built_data: dict[str, Any] | None = field(repr=False, metadata=INTERNAL)

    @property
    def simulated(self) -> dict[str, float]:
        return dict(zip(self.comparison.strategy, self.comparison["mean"].tolist(), strict=True))

    @property
    def answer(self) -> str:
        return f"On {len(self.profits):,} test scenarios, {against_best_baseline(self.comparison, self.currency)}"

    def _summary(self) -> dict[str, object]:
        tables = {name: table for name, table in self.tables().items() if name != "profits"}
        return super()._summary() | {"simulated": self.simulated} | tables

    def view(self) -> View:
        realised = self.realised or {}
        facts = [
            Fact("objective", self.objective, "", "What the model maximises; not a forecast of profit"),
            *gain_facts(self.gain_from),
            Fact("bandwidth", self.bandwidth),
            Fact("saturation", 100 * self.saturation, "%", "Of periods, in which a limit cut back what a rule asked"),
            *(Fact(f"realised {name}", profit, "$", "On the real day") for name, profit in realised.items()),
            *solver_facts(self.solver, 0.0),
        ]
        tables = [Table("Offers [MW]", self.offers), profit_table("Profit [$], with 95% intervals", self.comparison)]
        if self.validation is not None:
            tables.append(Table.of_money("Bandwidths on the validation set [$]", self.validation, by="bandwidth"))
        if self.sweep is not None:
            amounts = ["objective", "rules", "rules_cvar", *BASELINES]
            tables.append(Table("Sweeps [$]", self.sweep[["parameter", "value", *amounts]], amounts, ["value"]))
        return View("What should wind and storage offer a day ahead?", facts, tables)

    def attachments(self) -> dict[str, str]:
        built = {} if self.built_data is None else {"offering.dat": format_dat("offering", self.built_data)}
        return {"controller.json": policy_json(self.controller)} | built


def against_best_baseline(comparison: pd.DataFrame, currency: str) -> str:
    rows = comparison.set_index("strategy")
    best = str(rows["mean"][list(BASELINES)].idxmax())
    gain, low, high = (rows[f"relative_gain{part}"][best] for part in ("", "_low", "_high"))
    earned = f"the rules earn {money(float(rows['mean']['rules']), currency)} a day on average"
    if np.isnan(gain):
        return f"{earned}."
    places = 2 if high - low < 0.002 else 1  # or both ends could read the same
    interval = "" if np.isnan(low) else f" (95% interval {low:+.{places}%} to {high:+.{places}%})"
    advice = f" On this evidence, use {best}." if gain < -_LEVEL else ""
    return f"{earned}: {gain:+.{places}%} against the best baseline, {best}{interval}.{advice}"


def gain_facts(gain_from: dict[str, float]) -> list[Fact]:
    return [
        Fact(f"gain from {part}", gain, "$", "A day, over the forecast baseline") for part, gain in gain_from.items()
    ]


def profit_table(title: str, comparison: pd.DataFrame) -> Table:
    tails = {"value_at_risk": "edge of the tail", "cvar": "mean of the tail"}
    shown = comparison[["strategy", "mean", "low", "high", *tails]].rename(columns=tails)
    shown["rules' gain [%]"] = 100 * comparison.relative_gain
    return Table(title, shown, money=["mean", "low", "high", *tails.values()])
