"""The best size, what it saves, and how close to optimal it is proven to be."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd

from windstore.methods.sizing.days import Days
from windstore.runtime.internal import INTERNAL
from windstore.studies.appraisal import appraisal_facts, saved
from windstore.studies.result import Fact, Result, Table, View, rounded
from windstore.studies.size.analysis import saving_curve


@dataclass(frozen=True, kw_only=True)
class SizeResult(Result):
    """`objective` is the true cost of a day over all the days, and `gap` its distance from `lower_bound`.

    `saving` is against building nothing; it is NaN if some day cannot be met without a store. `yearly_saving` is
    before the `capital`, and `npv` after it.
    """

    also_written = ("size.csv",)

    objective: float
    energy_capacity: float
    power_rating: float
    initial_energy: float
    gap: float
    lower_bound: float
    cost_without_storage: float
    saving: float
    capital: float = math.nan
    yearly_saving: float = math.nan
    npv: float = math.nan
    method: str
    information: dict[str, float] | None
    days: pd.DataFrame = field(repr=False)
    peak_day: pd.DataFrame = field(repr=False)
    bootstrap: pd.DataFrame | None = field(repr=False)
    sweep: pd.DataFrame | None = field(repr=False)
    all_days: Days | None = field(default=None, repr=False, metadata=INTERNAL)

    @cached_property
    def saving_curve(self) -> pd.DataFrame | None:
        """Internal: the saving of smaller and larger stores of this shape. Each takes a pass over the days."""
        if self.all_days is None or math.isnan(self.saving):
            return None
        size = np.array([self.energy_capacity, self.power_rating, self.initial_energy])
        return saving_curve(self.all_days, size, self.cost_without_storage)

    @property
    def interval(self) -> dict[str, list[float]] | None:
        """The middle 95% of the bootstrap's sizes and savings."""
        if self.bootstrap is None:
            return None
        return {name: self.bootstrap[name].quantile([0.025, 0.975]).tolist() for name in self.bootstrap.columns}

    @property
    def answer(self) -> str:
        build = f"Build {rounded(self.energy_capacity)} MWh and {rounded(self.power_rating)} MW."
        if math.isnan(self.saving):
            return f"{build} Some day cannot be met without a store."
        if self.energy_capacity < 1e-3 and self.power_rating < 1e-3:
            return "Build nothing: no store that was tried saves what it costs."
        share = abs(self.saving) / (abs(self.cost_without_storage) or math.nan)
        verb = "saves" if self.saving >= 0 else "loses"
        return (
            f"{build} That {verb} {self.money(abs(self.saving))} a day against building nothing, {share:.3%} of "
            "the cost."
        )

    def tables(self) -> dict[str, pd.DataFrame]:
        figures = {name: value for name, value in super()._summary().items() if name not in ("method", "information")}
        return {"size": pd.DataFrame([figures | (self.information or {})])} | super().tables()

    def _summary(self) -> dict[str, object]:
        return super()._summary() | self._values("interval", "sweep")

    def view(self) -> View:
        tables = []
        if self.sweep is not None:
            tables.append(Table("Sweeps [MWh, MW, $/day]", self.sweep.drop(columns="objective"), settings=["value"]))
        if self.interval is not None:
            rows = [(name, *ends) for name, ends in self.interval.items()]
            tables.append(Table("Bootstrap over the days, middle 95%", pd.DataFrame(rows, columns=["", "low", "high"])))
        return View("How large should the store be?", list(self._facts()), tables)

    def _facts(self) -> Iterator[Fact]:
        yield Fact("objective", self.objective, "$/day", "Expected cost over all the days, capital included")
        yield Fact("energy_capacity", self.energy_capacity, "MWh")
        yield Fact("power_rating", self.power_rating, "MW")
        yield Fact("initial_energy", self.initial_energy, "MWh")
        yield Fact("saving", self.saving, "$/day", "Against building nothing")
        most = saved(self.cost_without_storage, self.lower_bound)
        yield Fact("most saving", most, "$/day", "No size can save more")
        yield from appraisal_facts(self.capital, self.yearly_saving, self.npv)
        yield Fact("gap", self.gap, "", "Relative distance to a proven lower bound")
        yield Fact("method", self.method)
        for name, value in (self.information or {}).items():
            yield Fact(name, value, "$/day" if name.startswith("value") else "MWh" if "capacity" in name else "")
