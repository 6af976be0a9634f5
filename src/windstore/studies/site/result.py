"""The stores to build, and what they relieve."""

import math
from dataclasses import dataclass, field

import pandas as pd

from windstore.errors import listing
from windstore.runtime.internal import INTERNAL
from windstore.studies.appraisal import appraisal_facts
from windstore.studies.facts import solver_facts
from windstore.studies.network import NetworkPicture
from windstore.studies.result import Fact, Result, Table, View, rounded

_MOST_ROWS = 10
_FIGURES = ["operating cost", "line-hours full", "wind spilt [MWh]", "load shed [MWh]"]


@dataclass(frozen=True, kw_only=True)
class SiteResult(Result):
    """Money is for a day, but for `capital`, `yearly_saving` and `npv`. `saving` is net of the capital.

    In `buses`, `cost_fall_needed` is the share by which storage must get cheaper at a bus to be built there.
    `relief` and `congestion` compare a mean day with and without the stores. If some day cannot be met without a
    store, `saving` and every figure without storage are NaN. `days` has each day's operating cost. `gap` is None if
    the stores were chosen on only some of the days.
    """

    objective: float
    saving: float
    cost_without: float
    capital_cost: float
    capital: float = math.nan
    yearly_saving: float = math.nan
    npv: float = math.nan
    gap: float | None
    solver: str
    sites: pd.DataFrame
    buses: pd.DataFrame = field(repr=False)
    congestion: pd.DataFrame = field(repr=False)
    relief: pd.DataFrame = field(repr=False)
    days: pd.DataFrame = field(default_factory=pd.DataFrame, repr=False)
    network: NetworkPicture = field(repr=False, metadata=INTERNAL)

    @property
    def runners_up(self) -> pd.DataFrame:
        """Internal: the candidates without a store, nearest to paying first."""
        others = self.buses[self.buses.is_candidate & (self.buses.power_rating == 0)]
        return others.sort_values("cost_fall_needed", kind="stable")

    @property
    def answer(self) -> str:
        if not len(self.sites):
            nearest = self.runners_up.iloc[0]
            if self.gap is None and nearest.cost_fall_needed == 0:
                return f"No store pays on the days kept, but on all days one may at bus {nearest.bus}. Keep more days."
            if nearest.cost_fall_needed > 1 - 1e-6:
                return "Build nothing. A store would earn nothing at any bus."
            return (
                "Build nothing. "
                f"Storage must get {nearest.cost_fall_needed:.0%} cheaper to pay, first at bus {nearest.bus}."
            )
        size = f"{rounded(self.sites.power_rating.sum())} MW and {rounded(self.sites.energy_capacity.sum())} MWh"
        where = f"bus {self.sites.bus[0]}" if len(self.sites) == 1 else f"buses {listing(self.sites.bus, 6)}"
        if math.isnan(self.saving):
            return f"Build {size} at {where}. Some day cannot be met without a store."
        if self.gap is None and self.saving < 0:
            return (
                f"The days kept call for {size} at {where}. On all days, that loses {self.money(-self.saving)} a day."
            )
        return f"Build {size} at {where}. That saves {self.money(self.saving)} a day, after the capital."

    def _summary(self) -> dict[str, object]:
        return super()._summary() | self.tables()

    def view(self) -> View:
        facts = [
            Fact("objective", self.objective, "$/day", "Capital and operation"),
            Fact("cost_without", self.cost_without, "$/day", "With no storage"),
            Fact("capital_cost", self.capital_cost, "$/day"),
            *appraisal_facts(self.capital, self.yearly_saving, self.npv),
            *solver_facts(self.solver, self.gap),
        ]
        others = self.runners_up.head(_MOST_ROWS)
        nearest = pd.DataFrame({"bus": others.bus, "cost must fall by [%]": 100 * others.cost_fall_needed})
        tables = [
            Table("What to build", self.sites.set_axis(["bus", "capacity [MWh]", "power [MW]"], axis=1)),
            Table("A mean day", self.relief.assign(figure=_FIGURES)),
            Table("The fullest lines, in hours a day", self.congestion.head(_MOST_ROWS)),
            Table("The buses that come nearest", nearest),
        ]
        return View("Where should storage be built?", facts, [table for table in tables if len(table.frame)])
