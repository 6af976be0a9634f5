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
    `energy_burnt` is 0, since the store never charges and discharges in one period. In the auction alone, `bids` has
    the blocks that were offered, and the strategies are `policy`, `last_day` and `bound`.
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
    bids: pd.DataFrame | None = field(default=None, repr=False)

    @property
    def worst_days(self) -> pd.DataFrame:
        """The policy's five lowest days."""
        return self.days.nsmallest(_WORST_DAYS, "policy")

    @property
    def answer(self) -> str:
        rates, verb = self.per_kw_year, "adds" if self.farm_alone else "earns"
        if self.bids is None:
            ceiling, bound = rates["bound_without_position"], "the bound without a position"
            rival = f"Real-time energy alone {verb} {self.money(rates['energy_only'])}"
        else:
            ceiling, bound = rates["bound"], "the bound"
            rival = f"Bidding on the last day's prices {verb} {self.money(rates['last_day'])}"
        share = f", and {rates['policy'] / ceiling:.0%} of {bound}" if ceiling > 1e-9 else ""
        added, rate = self.money(self.profit["policy"] - self.farm_alone), self.money(rates["policy"])
        return (
            f"The store {verb} {added} in {len(self.days):,} days. That is {rate} a kW-year{share}. {rival} a kW-year."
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
            prices = "real-time" if self.bids is None else "day-ahead"
            facts.append(Fact("farm_alone", self.farm_alone, "$", f"The wind at {prices} prices, with no store"))
        meanings = {name: about for name, about in _MEANINGS.items() if name in self.profit}
        strategies = [(name, self.profit[name], self.per_kw_year[name], about) for name, about in meanings.items()]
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
