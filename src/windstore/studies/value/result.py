"""Revenues and schedules, by capacity and policy."""

import math
from dataclasses import dataclass, field

import pandas as pd

from windstore.errors import InputError
from windstore.runtime.internal import INTERNAL
from windstore.studies.owner.cases import Case
from windstore.studies.result import Fact, Result, Table, View
from windstore.studies.value.runs import Comparison, Fitting, policy_files


@dataclass(frozen=True, kw_only=True)
class ValueResult(Result):
    """`rows` has one row for each capacity: revenues, shares of the bound and of its gain, cycles and spilt wind.

    `months` has what storage adds in each month.
    """

    also_written = ("schedule.csv",)

    rows: pd.DataFrame = field(metadata={"table": "revenue"})
    months: pd.DataFrame = field(default_factory=pd.DataFrame)
    method: str
    train_days: float
    threshold_price: float
    filled: dict[str, int]
    case: Case = field(repr=False, metadata=INTERNAL)
    fitting: Fitting = field(repr=False, metadata=INTERNAL)
    comparisons: list[Comparison] = field(repr=False, metadata=INTERNAL)

    @property
    def answer(self) -> str:
        row, (*_, rival, best) = self.rows.sort_values("capacity").iloc[-1], self.policies
        days = len(self.case.times) * self.case.step_hours / 24
        span = f" in {days:,.0f} days" if days >= 1.5 else ""
        alone = f"The farm alone earns {self.money(row.no_storage)}{span}. " if self.has_wind else ""
        if math.isnan(row[f"{best}_share_of_gain"]):
            return f"{alone}Storage adds nothing to that." if alone else "A store earns nothing at these prices."
        store = "An unlimited store" if math.isinf(row.capacity) else f"A store of {row.capacity:,g} MWh"
        gain, verb = self.money(row.prescient - row.no_storage), "added" if alone else "earned"
        share, rival_share = row[f"{best}_share_of_gain"], row[f"{rival}_share_of_gain"]
        return (
            f"{alone}{store} could have {verb} {gain}{'' if alone else span} with perfect foresight; the "
            f"{best} policy captures "
            f"{share:.0%} of that, and the {rival} policy {rival_share:.0%}."
        )

    @property
    def policies(self) -> list[str]:
        """Internal: the policies that ran, with the best informed last."""
        return self.comparisons[0].policies

    @property
    def has_wind(self) -> bool:
        """Internal: whether there is a farm."""
        return bool(self.case.timetable.settled["wind"].any())

    def schedule(self, capacity: float, policy: str) -> pd.DataFrame:
        """The decisions of no_storage, prescient, threshold, adaptive or lookahead, at one capacity of the sweep."""
        one = next((one for one in self.comparisons if one.plant.energy_capacity == capacity), None)
        if one is None or policy not in one.runs:
            raise InputError(f"There is no schedule for the policy {policy} at {capacity} MWh.")
        case, schedule = self.case, one.runs[policy].schedule
        labels = {"time": case.parts[0].frame.index[case.scored], "capacity": capacity, "policy": policy}
        given = {name: case.timetable.settled[name][case.scored] for name in ("price", "wind")}
        decided = {name: getattr(schedule, name) for name in ("export", "level", "charge", "discharge")}
        return pd.DataFrame(labels | given | decided).astype({"policy": pd.CategoricalDtype(list(one.runs))})

    def tables(self) -> dict[str, pd.DataFrame]:
        each = ((one.plant.energy_capacity, name) for one in self.comparisons for name in one.runs)
        parts = [self.schedule(capacity, name).iloc[:, :7] for capacity, name in each]
        return super().tables() | {"schedule": pd.concat(parts, ignore_index=True)}

    def _summary(self) -> dict[str, object]:
        return super()._summary() | self._values("currency")

    def view(self) -> View:
        first, last = self.case.times[[0, -1]].strftime("%Y-%m-%d %H:%M %Z")
        facts = [
            Fact("scored", len(self.case.times), "periods", f"Starting {first} to {last}, with nothing stored"),
            Fact("train_days", self.train_days, "days", "Before those, and only learnt from"),
            Fact("threshold_price", self.threshold_price, "$/MWh", "Of the threshold policy"),
            Fact("method", self.method, "", "How the bound, prescient, was computed"),
        ]
        return View("What could storage have earned?", facts, self._highlights())

    def _highlights(self) -> list[Table]:
        rows, capacity, best = self.rows, {"capacity [MWh]": self.rows.capacity}, self.policies[-1]
        of_gain = {name: 100 * rows[f"{name}_share_of_gain"] for name in self.policies}
        owner = {
            "gain [$/kW-year]": rows[f"{best}_gain_per_kw_year"],
            "cycles a year": rows[f"{best}_cycles_per_year"],
            "best ten days [%]": 100 * rows[f"{best}_best_ten_days_share"],
        }
        if self.has_wind:
            owner |= {f"wind {fate} [MWh]": rows[f"{best}_wind_{fate}"].round(6) for fate in ("spilt", "recovered")}
        revenues = pd.DataFrame(capacity).join(rows[list(self.comparisons[0].runs)])
        largest = self.months[self.months.capacity == rows.capacity.max()].drop(columns="capacity")
        return [
            Table.of_money("Revenue [$]", revenues, by="capacity [MWh]"),
            Table("Share of what storage adds with perfect foresight [%]", pd.DataFrame(capacity | of_gain)),
            Table(f"Under the {best} policy", pd.DataFrame(capacity | owner)),
            Table.of_money("Gain by month at the largest capacity [$]", largest, by="month"),
        ]

    def attachments(self) -> dict[str, str]:
        return policy_files([one.plant for one in self.comparisons], self.case, self.fitting)
