"""Scheduling policies, and what each costs."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from windstore.policies.saving import policy_json
from windstore.studies.balance.simulation import MEASURES, Policy
from windstore.studies.result import Fact, Result, View, number

_TABLES = ("policy_table", "computed", "long_run", "first_hours", "first_slots", "replay", "sweep")


@dataclass(frozen=True, kw_only=True)
class BalanceResult(Result):
    """`objective` and the two probabilities are those of the paper's policy in the paper's chain.

    The tables compare four `policies` in the real system: `computed` from its stationary law on the grid,
    `long_run` and `first_hours` by simulation, and `replay` on a history's later errors. With a history, `policies`
    and `replay` also have `correlated`.
    """

    objective: float
    discard_probability: float
    fast_probability: float
    iterations: int
    laplace_rate: float
    policies: Mapping[str, Policy] = field(repr=False)
    policy_table: pd.DataFrame = field(repr=False)
    computed: pd.DataFrame = field(repr=False)
    long_run: pd.DataFrame = field(repr=False)
    first_hours: pd.DataFrame = field(repr=False)
    first_slots: pd.DataFrame = field(repr=False)
    replay: pd.DataFrame | None = field(repr=False)
    sweep: pd.DataFrame | None = field(repr=False)

    @property
    def answer(self) -> str:
        if self.replay is not None and "correlated" in self.policies:
            replayed = self.replay.set_index("policy").cost
            rival = replayed.drop("correlated").idxmin()
            return (
                f"On your later errors, a slot costs {number(float(replayed['correlated']))} under the "
                "correlated policy, "
                f"against {number(float(replayed.drop('correlated').min()))} under the best other one, {rival}."
            )
        cost = {name: number(value) for name, value in zip(self.computed.policy, self.computed.cost, strict=True)}
        return (
            f"In the real system a slot costs {cost['paper']} under the paper's policy and {cost['exact']} under "
            f"the exact one, against {cost['none']} with no offset."
        )

    def tables(self) -> dict[str, pd.DataFrame]:
        return self._present(*_TABLES)

    def _summary(self) -> dict[str, Any]:
        keys = "objective", "discard_probability", "fast_probability", "iterations", "laplace_rate"
        return {key: getattr(self, key) for key in keys} | self.tables()

    def view(self) -> View:
        return View("How should generation be scheduled around the store?", self._facts(), self._highlights())

    def _facts(self) -> list[Fact]:
        return [
            Fact("objective", self.objective, "", "Mean cost of a slot in the paper's two-error chain"),
            Fact("discard_probability", self.discard_probability, "", "In that chain"),
            Fact("fast_probability", self.fast_probability, "", "In that chain"),
            Fact("iterations", self.iterations, "", "Of policy iteration, which is exact"),
            Fact("laplace_rate", self.laplace_rate),
        ]

    def _highlights(self) -> dict[str, pd.DataFrame]:
        rows = np.unique(np.linspace(0, len(self.policy_table) - 1, 11).round().astype(int))
        shown = {
            "The paper's policy, by forecast level": self.policy_table.iloc[rows],
            "The real system, from its stationary law on the grid": self.computed,
        }
        simulated = {
            "Simulated long run": self.long_run,
            "First hours from empty": self.first_hours,
            "Replay": self.replay,
        }
        for title, table in simulated.items():
            if table is not None:
                shown[f"{title}, with 95% intervals"] = table[
                    ["policy", "cost", "cost_low", "cost_high", *MEASURES[1:]]
                ]
        if self.sweep is not None:
            shown["Sweeps, at a fast_weight of 1"] = self.sweep[self.sweep.fast_weight == 1]
        return shown

    def attachments(self) -> dict[str, str]:
        names = (name for name in ("paper", "exact", "correlated") if name in self.policies)
        return {f"{name}_policy.json": policy_json(self.policies[name]) for name in names}
