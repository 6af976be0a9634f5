"""The options of `value`, `trade` and `invest`. This file imports nothing heavy, to keep `--help` quick."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING

from windstore.studies.owner.declaring import (
    COUNT,
    EFFICIENCY,
    FRACTION,
    LIMIT,
    MONEY,
    POSITIVE,
    RATE,
    Unstated,
    declare,
    like,
)

if TYPE_CHECKING:
    import datetime
    from collections.abc import Sequence
    from pathlib import Path

    import pandas as pd

    from windstore.series import Alignment, SeriesInput

FIVE_YEAR_MACRS = (0.2, 0.32, 0.192, 0.1152, 0.1152, 0.0576)  # the United States' schedule for storage
_NREL, _LEFT_OUT = "Cole, Ramasamy and Turan (NREL, 2025), as quoted by others", "Left out by default"


@dataclass(frozen=True, kw_only=True)
class OwnerOptions:
    """The series and the plant, which mean the same in every study."""

    prices: SeriesInput | None = declare(
        None, "series", "files", "The plant's prices, or the day-ahead ones beside real-time prices.", role="price"
    )
    wind: SeriesInput | None = declare(
        None, "series", "files", "The farm's output. Without it, the store stands alone.", role="wind"
    )
    solar: SeriesInput | None = declare(
        None, "series", "files", "The output of solar panels behind the same connection.", role="solar"
    )
    forecast: SeriesInput | None = declare(
        None, "series", "files", "The wind, as forecast a day ahead.", role="forecast"
    )
    alignment: Alignment | None = declare(None, "alignment", "files", "How the series are joined.")
    example: bool = declare(False, "flag", "market", "Use the bundled Danish year, beside a farm of 100 MW by default.")
    published_at: str | None = declare(
        None, "text", "market", "When tomorrow's prices come out. Alone, it says that --prices are those.", unit="HH:MM"
    )
    train_days: float | None = declare(None, "number", "market", "Days at the start that are only learnt from.")
    currency: str | None = declare(
        None, "text", "market", "Names the money, as in EUR, if the files do not. Nothing is converted.", unit="CODE"
    )

    rating: float | None = declare(
        None, "number", "plant", "The farm's size, and by default the grid connection.", unit="MW", allowed=POSITIVE
    )
    solar_rating: float | None = declare(
        None, "number", "plant", "The panels' size, and without --rating the connection.", unit="MW", allowed=POSITIVE
    )
    export_limit: float | None = declare(None, "number", "plant", "The grid connection, if not the rating.", unit="MW")
    import_limit: float | None = declare(
        None, "number", "plant", "What the store may buy: by default nothing beside a farm, else the line.", unit="MW"
    )
    curtailment: bool = declare(True, "flag", "plant", "Whether wind may be spilt.")
    round_trip: float | None = declare(
        None, "number", "plant", "Efficiency there and back, split evenly.", allowed=EFFICIENCY
    )
    efficiency: float = declare(1.0, "number", "plant", "Discharge efficiency, the paper's η.", allowed=EFFICIENCY)
    charge_efficiency: float = declare(1.0, "number", "plant", "Charge efficiency.", allowed=EFFICIENCY)
    self_discharge: float = declare(
        0.0, "number", "plant", "Fraction of the level lost each hour.", allowed=FRACTION, source=_LEFT_OUT
    )
    energy_min: float = declare(0.0, "number", "plant", "A floor on the level.", unit="MWH", source=_LEFT_OUT)
    cycles_per_year: float = declare(
        math.inf, "number", "plant", "The most full cycles in a year.", allowed=LIMIT, source=_LEFT_OUT
    )
    degradation_cost: float = declare(0.0, "number", "costs", "Cost of each MWh discharged.", source=_LEFT_OUT)
    production_credit: float = declare(
        0.0, "number", "terms", "Paid on each MWh of wind or sun that is not spilt.", source=_LEFT_OUT
    )
    strike_price: float | None = declare(
        None, "number", "terms", "Each such MWh gets this less the day-ahead price.", allowed=MONEY, source=_LEFT_OUT
    )
    credit_lapses_below: float | None = declare(
        None,
        "number",
        "terms",
        "Neither is paid or owed where the day-ahead price is below this.",
        unit="PRICE",
        allowed=MONEY,
        source=_LEFT_OUT,
    )
    import_fee: float = declare(0.0, "number", "costs", "For each MWh that comes in.", allowed=MONEY, source=_LEFT_OUT)
    export_fee: float = declare(0.0, "number", "costs", "For each MWh that goes out.", allowed=MONEY, source=_LEFT_OUT)


@dataclass(frozen=True, kw_only=True)
class SellingOptions(OwnerOptions):
    """For a plant that sells at one price."""

    day_ahead_prices: SeriesInput | None = declare(
        None, "series", "files", "Published prices that forecast --prices.", role="day-ahead-price"
    )


@dataclass(frozen=True, kw_only=True)
class BiddingOptions(OwnerOptions):
    """For a plant that bids a day ahead."""

    realtime_prices: SeriesInput | None = declare(
        None,
        "series",
        "files",
        "Real-time or imbalance prices. Without them, the auction alone.",
        role="realtime-price",
    )
    realtime_delay: float | None = declare(
        None,
        "number",
        "market",
        "A real-time price is known so long after its period starts: 0, or a period for imbalance prices.",
        unit="MINUTES",
    )
    reserves: SeriesInput | None = declare(
        None,
        "series",
        "files",
        "Reserve prices, with the products in columns or rows. May be repeated.",
        role="reserve",
    )
    products: str | Path | pd.DataFrame | None = declare(
        None, "text", "market", "The reserve products and their rules.", unit="ercot|germany|gb|FILE"
    )
    gate: str = declare("10:00", "text", "market", "When bids close, on the day before delivery.", unit="HH:MM")
    blocks: int | None = declare(
        None, "whole", "market", "The auction takes the best of so many schedules; 1 by default.", allowed=COUNT
    )
    imbalance_penalty: float = declare(
        20.0,
        "number",
        "market",
        "In the auction alone, the cost of each MWh by which the store misses its position.",
        source="Assumed",
    )


@dataclass(frozen=True, kw_only=True)
class SolverOptions:
    solver: str | None = declare(None, "text", "solving", "Any Pyomo solver. By default HiGHS.", unit="NAME")
    time_limit: float | None = declare(
        None, "number", "solving", "Give up on a solve after this long.", unit="SECONDS", allowed=POSITIVE
    )


@dataclass(frozen=True)
class ValueOptions(SolverOptions, SellingOptions):
    prices: SeriesInput | None = like(
        OwnerOptions, "prices", by_position=True, help="The prices that the plant is paid."
    )
    wind: SeriesInput | None = like(OwnerOptions, "wind", by_position=True)
    train_days: float | None = like(
        OwnerOptions, "train_days", help="Days that are only learnt from; by default a quarter. 0 fits on all."
    )
    capacity: float | Sequence[float] | None = declare(
        None, "numbers", "plant", "MWh, as in 0,5,unlimited; by default 0, 1, 2, 4 and 10 h of the line.", allowed=LIMIT
    )
    power_rating: float | None = declare(None, "number", "plant", "The converter; by default the line.", unit="MW")
    refit_days: float = declare(
        7, "number", "study", "Refit the adaptive policy this often, up to 5,000 times.", allowed=LIMIT
    )
    statistics: str = declare("markov", "text", "study", "For the threshold policy.", choices=("markov", "counts"))
    seed: int = declare(0, "whole", "solving", "Seed of everything random.")


@dataclass(frozen=True)
class TradeOptions(SolverOptions, BiddingOptions):
    prices: SeriesInput | None = like(OwnerOptions, "prices", by_position=True, help="Day-ahead prices.")
    realtime_prices: SeriesInput | None = like(BiddingOptions, "realtime_prices", by_position=True)
    example: bool = like(OwnerOptions, "example", help="Use the bundled Danish year, with made-up reserve prices.")
    published_at: str = like(
        OwnerOptions,
        "published_at",
        default=Unstated("13:00"),
        help="When day-ahead prices come out; ERCOT's at 13:30.",
    )
    train_days: float | None = like(
        OwnerOptions, "train_days", help="Days that are only learnt from; 28 by default. With --day, the last days."
    )
    power_rating: float | None = declare(
        None, "number", "plant", "The converter's size; 10 for the example.", unit="MW", allowed=POSITIVE
    )
    capacity: float | None = declare(
        None, "number", "plant", "The store's size; two hours for the example.", unit="MWH", allowed=POSITIVE
    )
    day: str | datetime.date | None = declare(
        None, "text", "study", "Give one day's bids, by default after the last prices.", unit="[DATE]", if_bare="next"
    )
    level: float | None = declare(None, "number", "study", "When that day starts; by default half full.", unit="MWH")


@dataclass(frozen=True, kw_only=True)
class Project(BiddingOptions, SellingOptions):
    """The options of `windstore invest`, under the same names.

    Costs are for a MW and a MWh, and rates are fractions.
    """

    train_days: float = like(OwnerOptions, "train_days", default=28)
    pass_through: bool = declare(
        False, "flag", "market", "Make no bids: a contract pays the day-ahead price on whatever is metered."
    )
    round_trip: float | None = like(OwnerOptions, "round_trip", default=0.85, source=_NREL, may_be_none=True)
    power_rating: float | Sequence[float] | None = declare(
        None, "numbers", "plant", "MW to try; by default a search up to the connection.", allowed=POSITIVE
    )
    hours: float | Sequence[float] | None = declare(
        None, "numbers", "plant", "Durations to try; by default a search from 1 to 8 hours on.", allowed=POSITIVE
    )
    capacity: float | Sequence[float] | None = declare(
        None, "numbers", "plant", "MWh to try, in place of --hours.", allowed=POSITIVE
    )
    fade: float = declare(
        0.0, "number", "plant", "Fraction of the capacity lost each year to age.", allowed=FRACTION, source=_LEFT_OUT
    )
    cycle_fade: float = declare(
        0.0, "number", "plant", "Fraction of the capacity lost in 1,000 cycles.", allowed=FRACTION, source=_LEFT_OUT
    )
    availability: float = declare(
        1.0, "number", "plant", "Fraction of the time in which the store works.", allowed=FRACTION, source=_LEFT_OUT
    )

    power_cost: float = declare(372_000, "number", "costs", "Capital for each MW.", source=f"{_NREL}; in dollars")
    energy_cost: float = declare(241_000, "number", "costs", "Capital for each MWh.", source=f"{_NREL}; in dollars")
    upkeep_share: float | None = declare(
        None,
        "number",
        "costs",
        "Of the capital, each year; 0.04, or 0.025 with fade or a replacement.",
        allowed=FRACTION,
        source=f"{_NREL}; it keeps the capacity whole",
    )
    replacement_year: int | None = declare(
        None, "whole", "costs", "The year at whose end the cells are replaced.", source=_LEFT_OUT
    )
    replacement_share: float = declare(
        0.0, "number", "costs", "Its share of the capacity's first cost.", allowed=FRACTION, source=_LEFT_OUT
    )
    replacement_restores: float = declare(
        1.0,
        "number",
        "costs",
        "The share of the lost capacity that it brings back.",
        allowed=FRACTION,
        source="Assumed",
    )

    lifetime_years: int = declare(15, "whole", "terms", "Years in which the store earns.", source=_NREL)
    discount_rate: float = declare(0.08, "number", "terms", "As a fraction.", allowed=RATE, source="Assumed")
    inflation: float = declare(0.0, "number", "terms", "Yearly rise of the upkeep.", allowed=RATE, source=_LEFT_OUT)
    tax_rate: float = declare(
        0.0, "number", "terms", "Tax on profit, as a fraction.", allowed=FRACTION, source=_LEFT_OUT
    )
    investment_credit: float = declare(
        0.0, "number", "terms", "Fraction of the capital that comes back in year 1.", allowed=FRACTION, source=_LEFT_OUT
    )
    depreciation: Sequence[float] = declare(
        FIVE_YEAR_MACRS,
        "numbers",
        "terms",
        "Fractions written off each year.",
        allowed=FRACTION,
        source="The United States' five-year schedule",
    )
    revenue_path: Sequence[float] = declare(
        (1.0,), "numbers", "terms", "Each year's multiple of the measured revenue. The last goes on.", source=_LEFT_OUT
    )

    toll: float | None = declare(
        None, "number", "terms", "Paid for each MW under it and year, in place of its revenue.", source=_LEFT_OUT
    )
    toll_share: float = declare(
        1.0, "number", "terms", "The share of the store that is under the toll.", allowed=FRACTION, source="Assumed"
    )
    floor: float | None = declare(
        None, "number", "terms", "The least revenue for each MW and year, apart from any toll.", source=_LEFT_OUT
    )
    floor_share: float = declare(
        0.0, "number", "terms", "What its giver keeps of the revenue above it.", allowed=FRACTION, source="Assumed"
    )
    contract_years: int | None = declare(
        None, "whole", "terms", "Of the toll and the floor; by default the life.", allowed=COUNT, source="Assumed"
    )
    dscr: float | None = declare(
        None, "number", "terms", "Borrow so that cash covers each payment this often.", allowed=COUNT, source=_LEFT_OUT
    )
    debt_share: float | None = declare(
        None,
        "number",
        "terms",
        "Borrow this share of the capital; with --dscr, at most.",
        allowed=FRACTION,
        source=_LEFT_OUT,
    )
    debt_rate: float | None = declare(
        None, "number", "terms", "The debt's interest, as a fraction.", allowed=FRACTION, source=_LEFT_OUT
    )
    debt_years: int | None = declare(
        None, "whole", "terms", "Years in which the debt is repaid.", allowed=COUNT, source=_LEFT_OUT
    )
