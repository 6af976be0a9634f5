"""The decision, and what stands behind it."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field

import pandas as pd

from windstore.runtime.internal import INTERNAL
from windstore.studies.invest.finance import CashFlow
from windstore.studies.invest.project import project_toml
from windstore.studies.invest.terms import unit_warnings
from windstore.studies.owner.options import Project
from windstore.studies.result import Fact, Result, Table, View

_HEADINGS = {
    "revenue": "revenue [$]",
    "npv": "NPV [$]",
    "npv_at_low": "NPV at the low end [$]",
    "npv_at_high": "NPV at the high end [$]",
}


@dataclass(frozen=True, kw_only=True)
class InvestResult(Result):
    """`rows` has each size that was tried, with building nothing first. `revenue` is what the store adds in a year.

    `npv_bound` is the ceiling over all sizes with perfect foresight, which `foresight_size` comes near. The cash flow
    and the later tables are for the size `shown`: the best, or if none pays, one that gets most of its capital back.
    `break_even_energy_cost` is for a MWh, and is None if no size pays even when capacity is free.
    """

    also_written = "cash_flow.csv", "project.toml"

    rows: pd.DataFrame = field(repr=False, metadata={"table": "sizes"})
    npv_bound: float
    foresight_size: dict[str, float]
    break_even_energy_cost: float | None
    policy: str
    shown: dict[str, float]
    cash_flow: CashFlow = field(repr=False)
    years: pd.DataFrame = field(repr=False)
    months: pd.DataFrame = field(repr=False)
    weeks: pd.DataFrame = field(repr=False)
    sensitivities: pd.DataFrame = field(repr=False)
    cycle_depths: pd.DataFrame = field(repr=False)
    assumptions: pd.DataFrame = field(repr=False)
    project: Project = field(repr=False)
    caveats: tuple[str, ...] = field(default=(), repr=False, metadata=INTERNAL)
    grid_sizes: int | None = field(default=None, repr=False, metadata=INTERNAL)

    @property
    def best(self) -> dict[str, float]:
        """The row with the highest NPV."""
        return {str(name): float(value) for name, value in self.rows.iloc[int(self.rows.npv.argmax())].items()}

    @property
    def size_shown(self) -> str:
        """Internal: in words."""
        return f"{self.shown['power_rating']:,g} MW and {self.shown['energy_capacity']:,g} MWh"

    @property
    def answer(self) -> str:
        return " ".join([*self.caveats, self._decision(), *unit_warnings(self.project)])

    def _decision(self) -> str:
        best, cost = self.best, self.break_even_energy_cost
        if best["power_rating"]:
            rate = "" if math.isnan(best["irr"]) else f", and its IRR {best['irr']:.1%}"
            return (
                f"Build {self.size_shown}, for {self.money(best['capital'])}. "
                f"Its NPV is {self.money(best['npv'])}{rate}."
            )
        if cost is None:
            converter = self.money(self.project.power_cost / 1000)
            return f"Do not build. With the converter at {converter} a kW, no size pays even if its capacity is free."
        now = self.money(self.project.energy_cost / 1000)
        return (
            "Do not build. "
            f"That changes if capacity costs less than {self.money(cost / 1000)} a kWh, against {now} now."
        )

    def tables(self) -> dict[str, pd.DataFrame]:
        return {"sizes": self.rows, "cash_flow": self.cash_flow.table} | super().tables()

    def _summary(self) -> dict[str, object]:
        tables = {name: table for name, table in self.tables().items() if name not in ("sizes", "weeks")}
        returns = {"payback_years": self.cash_flow.payback_years, "cost_per_mwh": self.cash_flow.cost_per_mwh}
        return {"best": self.best} | super()._summary() | self._values("currency", "rows") | tables | returns

    @property
    def npv_grid(self) -> pd.DataFrame:
        """Internal: the NPV before any refining, with a row for each duration in hours, and a column for each power."""
        built = self.rows.iloc[1:].iloc[: self.grid_sizes]
        return built.assign(hours=(built.energy_capacity / built.power_rating).round(6)).pivot_table(
            "npv", "hours", "power_rating"
        )

    @property
    def swings(self) -> pd.DataFrame:
        """Internal: the sensitivities, with each input's range in words."""
        table = self.sensitivities
        ends = ([self.money(end) if end >= 1000 else f"{end:.3g}" for end in table[side]] for side in ("low", "high"))
        names = [
            f"{name.replace('_', ' ')}, {low} to {high}" for name, low, high in zip(table.input, *ends, strict=True)
        ]
        return table.drop(columns=["low", "high"]).assign(input=names)

    def view(self) -> View:
        grid = self.npv_grid.rename(columns=lambda power: f"{power:,g} MW").reset_index()
        years = self.years[["year", "days", "revenue", "npv"]].rename(columns=_HEADINGS)
        tables = [
            Table.of_money("NPV by duration and power [$]", grid, by="hours"),
            Table("If every year were like one of these", years),
            Table("What moves the NPV most", self.swings.rename(columns=_HEADINGS)),
        ]
        details = [
            *self.cash_flow.view().tables,
            Table("Cycles by depth", self.cycle_depths),
            Table("Assumptions", self.assumptions),
        ]
        return View("Should this store be built?", list(self._facts()), tables, details)

    def _facts(self) -> Iterator[Fact]:
        shown = self.shown
        yield Fact("NPV ceiling", self.npv_bound, "$", "No size could be worth more, even with perfect foresight")
        if self.break_even_energy_cost is not None:
            yield Fact("break-even", self.break_even_energy_cost, "$/MWh", "Some size pays below this --energy-cost")
        yield Fact("policy", self.policy, "", "How the store was run, on what was known at the time")
        why = "" if shown["npv"] > 0 else ", which gets about the largest share of its capital back"
        yield Fact("size", self.size_shown, "", f"The rest is about this size{why}")
        yield Fact("capital", shown["capital"], "$")
        yield Fact("revenue", shown["revenue"], "$", "Added in a year")
        yield Fact("revenue per kW", shown["revenue"] / shown["power_rating"] / 1000, "$/kW-year")
        yield Fact("NPV", shown["npv"], "$")
        yield from self.cash_flow.facts()
        yield Fact("cycles_per_year", shown["cycles_per_year"])

    def attachments(self) -> dict[str, str]:
        return {"project.toml": project_toml(self.project)}
