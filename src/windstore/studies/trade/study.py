"""Read the market, and then either replay its history or bid for one day."""

import datetime
from dataclasses import asdict, replace
from pathlib import Path

import pandas as pd

from windstore.errors import InputError, require_rating
from windstore.plant.plant import Plant
from windstore.series import Aligned, Alignment, SeriesInput
from windstore.solvers.program import Settings
from windstore.studies.facts import named_facts
from windstore.studies.history import clock_notes
from windstore.studies.keywords import with_alignment_keywords
from windstore.studies.plants import import_notes, lossless_notes, trading_plant
from windstore.studies.result import Fact
from windstore.studies.trade.backtest import backtest
from windstore.studies.trade.inputs import Files, Hours, example_files, gather, market_of
from windstore.studies.trade.one_day import BidsResult, bids_for, read_until_gate
from windstore.studies.trade.result import TradeResult

ASSUMPTIONS = (
    "The plant is taken to be too small to move prices, every offer clears, reserve is called at its mean share, "
    "and nothing breaks down. A real plant earns less."
)
_EXAMPLE_POWER, _EXAMPLE_HOURS = 10.0, 2
_USUAL_TRAIN_DAYS, _USUAL_PUBLICATION = 28, 13


@with_alignment_keywords
def trade(
    prices: SeriesInput | None = None,
    realtime_prices: SeriesInput | None = None,
    *,
    reserves: SeriesInput | None = None,
    products: str | Path | pd.DataFrame | None = None,
    wind: SeriesInput | None = None,
    forecast: SeriesInput | None = None,
    rating: float | None = None,
    power_rating: float | None = None,
    capacity: float | None = None,
    export_limit: float | None = None,
    import_limit: float | None = None,
    round_trip: float | None = None,
    degradation_cost: float = 0.0,
    train_days: float | None = None,
    gate: str = "10:00",
    published_at: str = "13:00",
    day: str | datetime.date | None = None,
    level: float | None = None,
    example: bool = False,
    alignment: Alignment | None = None,
    solver: str | None = None,
    time_limit: float | None = None,
) -> TradeResult | BidsResult:
    """Bid each day of a history on what was known at its gate, and settle at the real prices.

    With a `day`, or "next", give that day's bids instead. Series are paths, pandas objects or SeriesFiles.
    The rest are the options of `windstore trade`.
    """
    settings, hours = Settings(solver, time_limit), Hours.of(gate, published_at)
    series = {"realtime_price": realtime_prices, "price": prices, "wind": wind, "forecast": forecast}
    if example and any(source is not None for source in (*series.values(), reserves, products)):
        raise InputError("Give --example, or your own files, but not both.")
    if level is not None and day is None:
        raise InputError("--level goes with --day. A backtest starts half full.")
    if day is not None and hours.gate <= _USUAL_PUBLICATION != hours.publication:
        raise InputError("Bids are made before the prices come out, so --published-at goes with a backtest, not --day.")
    rating = rating if wind is None else require_rating(rating)
    files = example_files(alignment) if example else gather(series, reserves, products, rating, alignment)
    sizes = _sizes(power_rating, capacity, example)
    date, parts = (None, [files.read()]) if day is None else read_until_gate(files, day, hours, train_days)
    market = market_of(parts, files.products, hours, date)
    limits = rating, export_limit, import_limit
    plant = trading_plant(market.step_hours, *sizes, *limits, round_trip, degradation_cost, market.has_farm)
    result: TradeResult | BidsResult
    if date is None:
        result = backtest(plant, market, _USUAL_TRAIN_DAYS if train_days is None else train_days, settings)
    else:
        result = bids_for(plant, market, level, settings)
    return replace(
        result,
        notes=(*_notes(files, parts, plant), *import_notes(plant, market.has_farm), *result.notes),
        currency=parts[0].currency,
        inputs=_inputs(parts, plant, {"gate": gate, "published_at": published_at}),
    )


def _sizes(power_rating: float | None, capacity: float | None, example: bool) -> tuple[float, float]:
    if example:
        power_rating = _EXAMPLE_POWER if power_rating is None else power_rating
        capacity = _EXAMPLE_HOURS * power_rating if capacity is None else capacity
    if power_rating is None or capacity is None:
        raise InputError("Give the store's size, with --power-rating in MW and --capacity in MWh.")
    return power_rating, capacity


def _notes(files: Files, parts: list[Aligned], plant: Plant) -> list[str]:
    reading = dict.fromkeys(note for part in parts for note in part.notes)
    round_trip = plant.charge_efficiency * plant.discharge_efficiency
    return [*files.notes, *reading, *clock_notes(parts[0]), *lossless_notes(round_trip), ASSUMPTIONS]


def _inputs(parts: list[Aligned], plant: Plant, timetable: dict[str, str]) -> tuple[Fact, ...]:
    described = {role: text for part in parts for role, text in part.described.items()}
    unused = "curtailment", "self_discharge", "energy_min", "production_credit", "cycles_per_year"
    settings = {name: setting for name, setting in asdict(plant).items() if name not in unused}
    return tuple(named_facts(described | settings | timetable))
