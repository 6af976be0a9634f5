"""The decision, and what stands behind it."""

import math
from dataclasses import dataclass, field

import pandas as pd

from windstore.runtime.internal import INTERNAL
from windstore.studies.invest import points, sections
from windstore.studies.invest.finance import CashFlow
from windstore.studies.invest.project import project_toml
from windstore.studies.invest.terms import has_contract, unit_warnings
from windstore.studies.invest.wording import percent, ratio
from windstore.studies.owner.options import Project
from windstore.studies.result import Fact, Result, View

WORKBOOK = "cash_flow.xlsx"
FLOWS_OF_NET = "capital", "revenue", "upkeep", "tax", "credit"


@dataclass(frozen=True, kw_only=True)
class InvestResult(Result):
    """`rows` has each size that was tried, with building nothing first. `revenue` is what the store adds in a year.

    `npv_bound` is the ceiling over all sizes with perfect foresight, which `foresight_size` comes near. The cash flow
    and the later tables are for the size `shown`: the best, or if none pays, one that gets most of its capital back.
    `months` has its revenue by source, and `weeks` each period of its median week and of its best.
    `break_even_energy_cost` is for a MWh, and is None if no size pays even when capacity is free.

    `debt`, `equity_npv`, `equity_irr`, `least_cover` and `worst_year_cover` are None without debt. `break_even_toll` is
    for a MW and year. `npv_p50` and `npv_p90` are exceeded with 50% and 90% probability, and need three whole years.
    """

    also_written = "cash_flow.csv", WORKBOOK, "project.toml"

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
    debt: float | None = None
    equity_npv: float | None = None
    equity_irr: float | None = None
    least_cover: float | None = None
    worst_year_cover: float | None = None
    break_even_toll: float | None = None
    npv_p50: float | None = None
    npv_p90: float | None = None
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
        return sections.swings(self.sensitivities, self.currency)

    def view(self) -> View:
        shown, currency = self.shown, self.currency
        worst_cover = self.worst_year_cover if len(self.years) > 1 else None  # one year has no worst
        parts = [
            sections.revenue(shown, self.months, self.basis, currency),
            sections.operation(shown, self.weeks, self.cycle_depths, currency),
            sections.years(self.years, self.npv_p50, self.npv_p90, currency),
            sections.financing(
                self.project, self.cash_flow, worst_cover, self.break_even_toll, self.size_shown, currency
            ),
            sections.sensitivity(self.sensitivities, self.npv_grid, self.break_even_energy_cost, currency),
            sections.assumptions(self.assumptions, currency),
        ]
        bounds = sections.bounds(self.npv_bound, self.foresight_size, self.rows, self.project, currency)
        title = "Should this store be built?"
        return View(title, self._headline(), points=self._points(), sections=parts, closing=[bounds])

    def _headline(self) -> list[Fact]:
        shown, flows, project = self.shown, self.cash_flow, self.project
        size = "The best of those tried" if shown["npv"] > 0 else "Gets about the largest share of its capital back"
        terms = f"At {100 * project.discount_rate:g}% over {project.lifetime_years} years"
        equity = "Without debt" if self.debt is None else f"On the equity, {percent(self.equity_irr)}"
        contract = ", under its contract" * has_contract(project)
        cover = "no debt", "", "No payments to cover"
        if self.least_cover is not None:
            cover = ratio(self.least_cover), "", "Cash over the debt's payment, at its lowest"
        return [
            Fact("size", self.size_shown, "", size),
            Fact("capital", self.money(shown["capital"]), "", f"Debt is {self.money(self.debt)}" if self.debt else ""),
            Fact("revenue", self.money(flows.table.revenue[1]), "", f"Added in the first year{contract}"),
            Fact("NPV", self.money(shown["npv"]), "", terms),
            Fact("IRR", percent(flows.irr), "", "No rate brings the NPV to 0" if flows.irr is None else equity),
            Fact("cover", *cover),
        ]

    def _points(self) -> list[str]:
        """The largest sensitivity, the evidence, and the first of the other risks that applies."""
        first, second = (points.swing(self.sensitivities, place, self.shown["npv"], self.currency) for place in (0, 1))
        risk = (
            points.overdrawn(self.debt, self.shown["capital"])
            or points.cover(self.least_cover, self.worst_year_cover)
            or points.reliance_on_reserve(self.months)
        )
        return [first, points.evidence(self.years, self.currency), risk or second]

    def attachments(self) -> dict[str, str]:
        return {"project.toml": project_toml(self.project)}
