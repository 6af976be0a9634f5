"""Prices at every bus, and the commitment behind them."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from windstore.data import format_dat
from windstore.data.components import Label
from windstore.runtime.internal import INTERNAL
from windstore.studies.facts import solver_facts
from windstore.studies.network import NetworkPicture
from windstore.studies.result import Result, Table, View, number

_MOST_BUSES_SHOWN = 30


@dataclass(frozen=True, kw_only=True)
class PricesResult(Result):
    """Prices at every bus, in `day_ahead` and `realtime`. `bidding_data` is `reserve_bidding`'s data at `bus`."""

    also_written = ("reserve_bidding.dat",)

    objective: float
    gap: float | None
    solver: str
    bus: Label
    day_ahead: pd.DataFrame = field(repr=False)
    realtime: pd.DataFrame = field(repr=False)
    commitment: pd.DataFrame = field(repr=False)
    congestion: pd.DataFrame = field(repr=False)
    bidding_data: dict[str, Any] = field(repr=False)
    test_data: dict[str, Any] | None = field(repr=False)
    network: NetworkPicture | None = field(default=None, repr=False, metadata=INTERNAL)

    @property
    def day_ahead_price(self) -> list[float]:
        """At `bus`, for each hour."""
        return list(self.bidding_data["energy_price"].values())

    @property
    def answer(self) -> str:
        low, high = min(self.day_ahead_price), max(self.day_ahead_price)
        proof = "" if self.gap is None else f", within {self.gap:.3%} of the least possible"
        if self.is_one_hour:
            prices = self.day_ahead.day_ahead_price
            least, most = self.money(prices.min()), self.money(prices.max())
            return (
                f"The hour costs {number(self.objective)}. "
                f"Across the buses, the price runs from {least} to {most} a MWh."
            )
        span = f"is {number(low)}" if number(low) == number(high) else f"runs from {number(low)} to {number(high)}"
        return (
            f"The day is expected to cost {self.money(self.objective)}{proof}. "
            f"At bus {self.bus}, the day-ahead price {span} a MWh."
        )

    @property
    def is_one_hour(self) -> bool:
        """Internal: as for a MATPOWER case."""
        return len(self.realtime) == len(self.day_ahead) and len(self.day_ahead_price) == 1

    def _summary(self) -> dict[str, object]:
        return super()._summary() | {
            "day_ahead_price": self.day_ahead_price,
            "reserve_price": list(self.bidding_data["reserve_price"].values()),
            "bus_prices": dict(self.network.prices) if self.network else {},
            **({"test_realtime_price": _expected_realtime_price(self.test_data)} if self.test_data else {}),
        }

    def view(self) -> View:
        tables = [self._price_table()]
        if len(self.congestion):
            tables.append(Table("Congested lines", self.congestion))
        return View("What are energy and reserve worth?", solver_facts(self.solver, self.gap), tables)

    def _price_table(self) -> Table:
        if self.is_one_hour and len(self.day_ahead) <= _MOST_BUSES_SHOWN and not self.test_data:
            return Table.of_money("Prices [$/MWh]", self.day_ahead[["bus", "day_ahead_price"]], by="bus")
        ahead = self.day_ahead[self.day_ahead.bus == self.bus].set_index("period")
        later = self.realtime[self.realtime.bus == self.bus]
        by_hour = {
            "day-ahead [$/MWh]": ahead.day_ahead_price,
            "reserve [$/MW]": ahead.reserve_price,
            "lowest real-time [$/MWh]": later.groupby("period").realtime_price.min(),
            "highest real-time [$/MWh]": later.groupby("period").realtime_price.max(),
            "mean call [MW]": (later.probability * later.reserve_call).groupby(later.period).sum(),
        }
        if self.test_data:
            by_hour["mean real-time in the test [$/MWh]"] = _expected_realtime_price(self.test_data)
        return Table(f"Bus {self.bus}", pd.DataFrame(by_hour).reset_index())

    def attachments(self) -> dict[str, str]:
        header = f"Prices at bus {self.bus}, computed by windstore prices. The store is the paper's: edit it to suit."
        files = {"reserve_bidding.dat": self.bidding_data, "reserve_bidding_test.dat": self.test_data}
        return {name: format_dat("reserve_bidding", data, header=header) for name, data in files.items() if data}


def _expected_realtime_price(bidding_data: Mapping[str, Mapping[Hashable, float]]) -> pd.Series:
    """For each hour."""
    by_scenario = pd.Series(bidding_data["realtime_price"]).unstack()
    return pd.Series(bidding_data["probability"]) @ by_scenario
