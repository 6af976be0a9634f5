"""One day's bids for the day-ahead auction alone."""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from windstore.data.dat_writer import format_dat
from windstore.errors import InputError
from windstore.markets.clearing import Blocks
from windstore.markets.replay import Situation
from windstore.plant.plant import Plant
from windstore.policies.auction.bidder import AuctionBidder
from windstore.policies.auction.blocks import Schedules
from windstore.policies.auction.forecast import Forecasts, has_a_whole_day
from windstore.runtime.arrays import Vector
from windstore.solvers.program import Settings
from windstore.studies.owner.basis import clock_time
from windstore.studies.owner.cases import Case
from windstore.studies.result import Fact, Table, View
from windstore.studies.trade.auction import blocks_table
from windstore.studies.trade.one_day import BidsResult, known_at_gate, starting_level

_HEADER = """auction: the blocks for {day}

The first scenario is the forecast. The candidates are the blocks of bids.csv, so a lower most_blocks
picks the best few of them."""
_NOTHING_SAVED = "The bids spend only this day's share of --cycles-per-year, and none that earlier days saved."


@dataclass(frozen=True, kw_only=True)
class AuctionBidsResult(BidsResult):
    """`bids` has each block's volume and cost, with any awards beside them, and `blocks` sums each block up.

    `final_level` is that of the block which gains most at the forecast prices.
    """

    blocks: pd.DataFrame = field(repr=False)
    is_firm: bool

    def tables(self) -> dict[str, pd.DataFrame]:
        return {"bids": self.bids, "blocks": self.blocks}

    def _summary(self) -> dict[str, Any]:
        return super()._summary() | {"blocks": self.blocks}

    def view(self) -> View:
        first = self.bids[self.bids.block == 1].drop(columns=["block", "cost"])
        first = first.assign(time=first.time.dt.strftime("%H:%M %Z"))
        if self.is_firm:
            facts = [Fact("final_level", self.final_level, "MWh", "Planned for the day's end; the next day's --level")]
            return View("What should the store bid?", facts, [Table("Bids [MW]; a negative volume buys", first)])
        facts = [Fact("blocks", len(self.blocks), "", "At most one is accepted; --out writes their volumes")]
        headings = {
            "bought": "bought [MWh]",
            "sold": "sold [MWh]",
            "cost": "cost [$]",
            "final_level": "final level [MWh]",
        }
        tables = [Table("The blocks", self.blocks.rename(columns=headings))]
        awards = first.drop(columns="volume")
        return View(
            "What should the store bid?", facts, tables + [Table("Reserve [MW]", awards)] * (awards.shape[1] > 1)
        )


def auction_bids(plant: Plant, case: Case, level: float | None, most_blocks: int, settings: Settings) -> BidsResult:
    """For the calendar's last day."""
    if settings.solver is not None or settings.time_limit is not None:
        raise InputError("In the auction alone, --solver and --time-limit are for a backtest's bound, not for --day.")
    for name in {product.name for product in case.timetable.rules.products} & {"block", "volume", "cost"}:
        raise InputError(f"A product is named {name}, which is a column of the bids. Give it another name.")
    calendar, rules, level = case.timetable.calendar, case.timetable.rules, starting_level(plant, level)
    day, known = known_at_gate(case)
    if not has_a_whole_day(known, day):
        raise InputError(f"Bids for {day.date} need the prices of a whole day before it. Give a longer history.")
    situation = Situation.unbound(plant, day.periods.start, 2 * day.periods.stop, level)
    awards, group, scenarios = AuctionBidder(plant, Forecasts(), most_blocks).offer(known, situation, day)
    bids, blocks = blocks_table(calendar, [(day, group.blocks)]), _summed(group, calendar.bid_hours)
    for product, column in zip(rules.products, awards.T, strict=True):
        bids[product.name] = np.tile(column.round(9) + 0.0, len(blocks))
    likeliest = group.blocks.surplus(scenarios[0], calendar.bid_hours).argmax()
    return AuctionBidsResult(
        day=str(day.date),
        level=level,
        final_level=float(blocks.final_level[likeliest]),
        bids=bids,
        blocks=blocks,
        is_firm=group.blocks.is_firm,
        notes=(_NOTHING_SAVED,) * math.isfinite(plant.cycles_per_year),
        basis=f"They are for the auction alone, as seen at {clock_time(rules.gate or 0)} on the day before.",
        instance=format_dat(
            "auction",
            _data(group.blocks, scenarios, most_blocks, calendar.bid_hours),
            header=_HEADER.format(day=day.date),
        ),
    )


def _summed(group: Schedules, hours: float) -> pd.DataFrame:
    volumes = group.blocks.volumes
    amounts = {"bought": hours * (-volumes).clip(0).sum(axis=1), "sold": hours * volumes.clip(0).sum(axis=1)}
    table = pd.DataFrame(amounts | {"cost": group.blocks.costs, "final_level": group.final_levels}).round(9) + 0.0
    table.insert(0, "block", np.arange(len(table)) + 1)
    return table


def _data(blocks: Blocks, scenarios: Vector, most_blocks: int, hours: float) -> dict[str, object]:
    volumes, costs, _ = blocks
    return {
        "periods": volumes.shape[1],
        "step_hours": hours,
        "SCENARIOS": [f"s{number + 1}" for number in range(len(scenarios))],
        "CANDIDATES": [f"block{number + 1}" for number in range(len(costs))],
        "price": scenarios,
        "volume": volumes,
        "cost": costs,
        "most_blocks": most_blocks,
    }
