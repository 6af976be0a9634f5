"""Revenues and schedules, by capacity and policy."""

import math
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from windstore.errors import InputError
from windstore.internal import INTERNAL
from windstore.studies.result import Fact, Result, View, number
from windstore.studies.value.inputs import Record
from windstore.studies.value.runs import POLICIES, STRATEGIES, Fitting, Run, policy_files


@dataclass(frozen=True, kw_only=True)
class ValueResult(Result):
    """`rows` has one row for each capacity: revenues, and shares of the bound and of its gain."""

    rows: pd.DataFrame
    method: str
    train_days: float
    threshold_price: float
    filled: dict[str, int]
    record: Record = field(repr=False, metadata=INTERNAL)
    fitting: Fitting = field(repr=False, metadata=INTERNAL)
    runs: list[Run] = field(repr=False, metadata=INTERNAL)

    @property
    def answer(self) -> str:
        row = self.rows.sort_values("capacity").iloc[-1]
        alone = f"The farm alone earns {number(float(row.no_storage))}."
        if math.isnan(row.adaptive_share_of_gain):
            return f"{alone} Storage adds nothing to that."
        store = "An unlimited store" if math.isinf(row.capacity) else f"A store of {row.capacity:g} MWh"
        return (
            f"{alone} {store} could have added {number(float(row.prescient - row.no_storage))} with perfect "
            f"foresight; the adaptive policy captures {row.adaptive_share_of_gain:.0%} of that, and the "
            f"threshold policy {row.threshold_share_of_gain:.0%}."
        )

    def schedule(self, capacity: float, policy: str) -> pd.DataFrame:
        """The decisions of no_storage, prescient, threshold or adaptive, at one capacity of the sweep."""
        run = next((run for run in self.runs if run.plant.energy_capacity == capacity), None)
        if run is None or policy not in run.levels:
            raise InputError(f"There is no schedule for the policy {policy} at {capacity} MWh.")
        scored = self.record.scored
        found = run.schedule(policy, scored)
        given = {
            "time": self._times,
            "capacity": capacity,
            "policy": policy,
            "price": scored.price,
            "wind": scored.wind,
        }
        decided = {name: getattr(found, name) for name in ("export", "level", "charge", "discharge")}
        return pd.DataFrame(given | decided).astype({"policy": pd.CategoricalDtype(list(STRATEGIES))})

    @property
    def _times(self) -> pd.Index:
        return self.record.given.frame.index[self.record.start :]

    def tables(self) -> dict[str, pd.DataFrame]:
        parts = [self.schedule(run.plant.energy_capacity, name).iloc[:, :7] for run in self.runs for name in run.levels]
        return {"revenue": self.rows, "schedule": pd.concat(parts, ignore_index=True)}

    def _summary(self) -> dict[str, Any]:
        return {key: getattr(self, key) for key in ("rows", "method", "train_days", "threshold_price", "filled")}

    def view(self) -> View:
        return View("What could storage have earned?", self._facts(), self._highlights())

    def _facts(self) -> list[Fact]:
        first, last = (stamp.strftime("%Y-%m-%d %H:%M %Z") for stamp in self._times[[0, -1]])
        return [
            Fact("scored", len(self._times), "periods", f"Starting {first} to {last}, from an empty store"),
            Fact("train_days", self.train_days, "days", "Before those, and only learnt from"),
            Fact("threshold_price", self.threshold_price, "$/MWh", "Of the threshold policy"),
            Fact("method", self.method, "", "For the bound, prescient"),
        ]

    def _highlights(self) -> dict[str, pd.DataFrame]:
        rows, capacity = self.rows, {"capacity [MWh]": self.rows.capacity}
        of_bound = {f"{name} of bound": 100 * rows[f"{name}_share"] for name in ("no_storage", *POLICIES)}
        of_gain = {f"{name} of gain": 100 * rows[f"{name}_share_of_gain"] for name in POLICIES}
        return {
            "Revenue [$]": pd.DataFrame(capacity).join(rows[list(STRATEGIES)]),
            "Share of the bound, and of what storage adds to it [%]": pd.DataFrame(capacity | of_bound | of_gain),
        }

    def attachments(self) -> dict[str, str]:
        return policy_files([run.plant for run in self.runs], self.record, self.fitting)
