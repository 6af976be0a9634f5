"""The decision, and what stands behind it."""

import math
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from windstore.runtime.internal import INTERNAL
from windstore.studies.invest.finance import CashFlow
from windstore.studies.invest.project import project_toml
from windstore.studies.invest.terms import unit_warnings
from windstore.studies.owner.options import Project
from windstore.studies.result import Fact, Result, View


@dataclass(frozen=True, kw_only=True)
class InvestResult(Result):
    """`rows` has each size that was tried, with building nothing first. `revenue` is what the store adds in a year.

    `npv_bound` is the ceiling over all sizes with perfect foresight, which `foresight_size` comes near. The cash flow
    and the later tables are for the size `shown`: the best, or if none pays, one that gets most of its capital back.
    `break_even_energy_cost` is for a MWh, and is None if no size pays even when capacity is free.
    """

    rows: pd.DataFrame = field(repr=False)
    npv_bound: float
    foresight_size: dict[str, float]
    break_even_energy_cost: float | None
    policy: str
    shown: dict[str, float]
    cash_flow: CashFlow = field(repr=False)
    years: pd.DataFrame = field(repr=False)
    sensitivities: pd.DataFrame = field(repr=False)
    cycle_depths: pd.DataFrame = field(repr=False)
    assumptions: pd.DataFrame = field(repr=False)
    project: Project = field(repr=False)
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
        return " ".join([self._decision(), *unit_warnings(self.project)])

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
        details = self._present("years", "sensitivities", "cycle_depths", "assumptions")
        return {"sizes": self.rows, "cash_flow": self.cash_flow.table} | details

    def _summary(self) -> dict[str, Any]:
        keys = "best", "npv_bound", "foresight_size", "break_even_energy_cost", "policy", "currency", "rows", "shown"
        summary = {key: getattr(self, key) for key in keys} | {
            name: table for name, table in self.tables().items() if name != "sizes"
        }
        return summary | {"payback_years": self.cash_flow.payback_years, "cost_per_mwh": self.cash_flow.cost_per_mwh}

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

    def _break_even(self) -> list[Fact]:
        cost = self.break_even_energy_cost
        return [] if cost is None else [Fact("break-even", cost, "$/MWh", "Some size pays below this --energy-cost")]

    def view(self) -> View:
        shown, grid = self.shown, self.npv_grid.rename(columns=lambda power: f"{power:,g} MW").reset_index()
        facts = [
            Fact("NPV ceiling", self.npv_bound, "$", "No size could be worth more, even with perfect foresight"),
            *self._break_even(),
            Fact("policy", self.policy, "", "How the store was run, on what was known at the time"),
            Fact(
                "size",
                self.size_shown,
                "",
                "The rest is about this size"
                + ("" if shown["npv"] > 0 else ", which gets about the largest share of its capital back"),
            ),
            Fact("capital", shown["capital"], "$"),
            Fact("revenue", shown["revenue"], "$", "Added in a year"),
            Fact("revenue per kW", shown["revenue"] / shown["power_rating"] / 1000, "$/kW-year"),
            Fact("NPV", shown["npv"], "$"),
            *self.cash_flow.facts(),
            Fact("cycles_per_year", shown["cycles_per_year"]),
        ]
        years = self.years[["year", "days", "revenue", "npv"]]
        tables = {
            "NPV by duration and power [$]": grid,
            "If every year were like one of these": years.set_axis(["year", "days", "revenue [$]", "NPV [$]"], axis=1),
            "What moves the NPV most": self.swings.set_axis(
                ["input", "NPV at the low end [$]", "NPV at the high end [$]"], axis=1
            ),
        }
        details = {
            "Cash flow [$]": self.cash_flow.table,
            "Cycles by depth": self.cycle_depths,
            "Assumptions": self.assumptions,
        }
        return View("Should this store be built?", facts, tables, details)

    def attachments(self) -> dict[str, str]:
        return {"project.toml": project_toml(self.project)}
