"""Scheduling policies, and what each costs."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from windstore.methods.balancing.real_system import MEASURES
from windstore.policies.saving import policy_json
from windstore.studies.balance.simulation import Policy
from windstore.studies.result import Fact, Result, Table, View, number


@dataclass(frozen=True, kw_only=True)
class BalanceResult(Result):
    """`objective` and the two probabilities are those of the paper's policy in the paper's chain.

    The tables compare four `policies` in the real system: `computed` from its stationary law on the grid,
    `long_run` and `first_hours` by simulation, and `replay` on a history's later errors. With a history, `policies`
    and `replay` also have `correlated`.
    """

    also_written = "paper_policy.json", "exact_policy.json"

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
            others = replayed.drop("correlated")
            return (
                f"On your later errors, a slot costs {number(replayed['correlated'])} under the correlated policy, "
                f"against {number(others.min())} under the best other one, {others.idxmin()}."
            )
        cost = {name: number(value) for name, value in zip(self.computed.policy, self.computed.cost, strict=True)}
        return (
            f"In the real system a slot costs {cost['paper']} under the paper's policy and {cost['exact']} under "
            f"the exact one, against {cost['none']} with no offset."
        )

    def _summary(self) -> dict[str, object]:
        return super()._summary() | self.tables()

    def view(self) -> View:
        facts = [
            Fact("objective", self.objective, "", "Mean cost of a slot in the paper's two-error chain"),
            Fact("discard_probability", self.discard_probability, "", "In that chain"),
            Fact("fast_probability", self.fast_probability, "", "In that chain"),
            Fact("iterations", self.iterations, "", "Of policy iteration, which is exact"),
            Fact("laplace_rate", self.laplace_rate),
        ]
        return View("How should generation be scheduled around the store?", facts, list(self._highlights()))

    def _highlights(self) -> Iterator[Table]:
        rows = np.unique(np.linspace(0, len(self.policy_table) - 1, 11).round().astype(int))
        yield Table("The paper's policy, by forecast level", self.policy_table.iloc[rows])
        yield Table("The real system, from its stationary law on the grid", self.computed)
        columns = ["policy", "cost", "cost_low", "cost_high", *MEASURES[1:]]
        yield Table("Simulated long run, with 95% intervals", self.long_run[columns])
        yield Table("First hours from empty, with 95% intervals", self.first_hours[columns])
        if self.replay is not None:
            yield Table("Replay, with 95% intervals", self.replay[columns])
        if self.sweep is not None:
            yield Table("Sweeps, at a fast_weight of 1", self.sweep[self.sweep.fast_weight == 1], settings=["value"])

    def attachments(self) -> dict[str, str]:
        names = (name for name in ("paper", "exact", "correlated") if name in self.policies)
        return {f"{name}_policy.json": policy_json(self.policies[name]) for name in names}
