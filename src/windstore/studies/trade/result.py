"""Profits by strategy, market, product, month and day."""

from dataclasses import dataclass, field

import pandas as pd

from windstore.studies.result import Fact, Result, Table, View

_WORST_DAYS = 5
_MEANINGS = {
    "policy": "Bids on forecasts",
    "last_day": "Bids as if the last whole day will repeat",
    "energy_only": "Trades in real time alone",
    "bound_without_position": "Foresees all prices, and sells no energy ahead",
    "bound": "Foresees all prices",
}


@dataclass(frozen=True, kw_only=True)
class TradeResult(Result):
    """`profit` is the plant's total under each strategy, and `per_kw_year` what the store adds to `farm_alone`.

    The other figures, and the `schedule`, are the policy's. On `fallback_days` no bids were found, and none made.
    `energy_burnt` is 0, since the store never charges and discharges in one period.
    """

    also_written = ("profit.csv",)

    profit: dict[str, float]
    per_kw_year: dict[str, float]
    farm_alone: float
    by_market: dict[str, float]
    by_product: dict[str, float]
    cycles: float
    cycles_per_year: float
    energy_burnt: float = 0.0
    train_days: float
    months: pd.DataFrame = field(repr=False)
    days: pd.DataFrame = field(repr=False)
    schedule: pd.DataFrame = field(repr=False)
    fallback_days: list[str] = field(default_factory=list)

    @property
    def worst_days(self) -> pd.DataFrame:
        """The policy's five lowest days."""
        return self.days.nsmallest(_WORST_DAYS, "policy")

    @property
    def answer(self) -> str:
        rates, verb = self.per_kw_year, "adds" if self.farm_alone else "earns"
        ceiling = rates["bound_without_position"]
        share = f", and {rates['policy'] / ceiling:.0%} of the bound without a position" if ceiling > 1e-9 else ""
        added, rate, rival = map(
            self.money, (self.profit["policy"] - self.farm_alone, rates["policy"], rates["energy_only"])
        )
        return (
            f"The store {verb} {added} in {len(self.days):,} days. That is {rate} a kW-year{share}. "
            f"Real-time energy alone {verb} {rival} a kW-year."
        )

    def tables(self) -> dict[str, pd.DataFrame]:
        profit = pd.DataFrame({"profit": self.profit, "per_kw_year": self.per_kw_year}).rename_axis("strategy")
        return {"profit": profit.reset_index()} | super().tables()

    def _summary(self) -> dict[str, object]:
        return super()._summary() | self._values("months", "worst_days", "currency") | {"scored_days": len(self.days)}

    def view(self) -> View:
        span = f"{self.days.day.iloc[0]} to {self.days.day.iloc[-1]}, from half full"
        facts = [
            Fact("scored", len(self.days), "days", span),
            Fact("cycles_per_year", self.cycles_per_year, "", "Full cycles, counting any reserve that is called"),
        ]
        if self.farm_alone:
            facts.append(Fact("farm_alone", self.farm_alone, "$", "The wind at real-time prices, with no store"))
        strategies = [(name, self.profit[name], self.per_kw_year[name], about) for name, about in _MEANINGS.items()]
        sources = {name: total for name, total in self.by_market.items() if name != "reserve"}
        sources |= {f"reserve {name}": total for name, total in self.by_product.items()}
        amounts = ["policy", *self.by_market]
        tables = [
            Table(
                "Profit", pd.DataFrame(strategies, columns=["strategy", "profit [$]", "store [$/kW-year]", "meaning"])
            ),
            Table("The policy's profit by source", pd.DataFrame(sources.items(), columns=["source", "profit [$]"])),
            Table("By month [$]", self.months[["month", *amounts]], money=amounts),
            Table("The worst days [$]", self.worst_days[["day", *amounts]], money=amounts),
        ]
        return View("What could the store have earned in these markets?", facts, tables)
