"""Read the history, fit the policies, and run them beside the bound."""

import math
from collections.abc import Sequence
from dataclasses import asdict

import pandas as pd

from windstore.errors import require_whole
from windstore.plant.plant import Plant
from windstore.policies.store_or_sell.operation import require_operable
from windstore.series import Alignment, SeriesInput
from windstore.solvers.program import Settings
from windstore.studies.facts import named_facts
from windstore.studies.history import Record, Sources
from windstore.studies.keywords import with_alignment_keywords
from windstore.studies.plants import efficiencies, import_notes, lossless_notes, refuse_farm_options, usual_import_limit
from windstore.studies.value.inputs import checked_rating, plants_by_capacity
from windstore.studies.value.result import ValueResult
from windstore.studies.value.runs import USUAL_REFIT_DAYS, Fits, Fitting, run_plants
from windstore.studies.value.scores import gain_by_month, revenue_row


@with_alignment_keywords
def value(
    prices: SeriesInput | None = None,
    wind: SeriesInput | None = None,
    *,
    rating: float | None = None,
    capacity: float | Sequence[float] | None = None,
    example: bool = False,
    alignment: Alignment | None = None,
    efficiency: float = 1.0,
    charge_efficiency: float = 1.0,
    power_rating: float | None = None,
    import_limit: float | None = None,
    curtailment: bool = True,
    degradation_cost: float = 0.0,
    self_discharge: float = 0.0,
    train_days: float | None = None,
    refit_days: float = USUAL_REFIT_DAYS,
    statistics: str = "markov",
    seed: int = 0,
    solver: str | None = None,
    time_limit: float | None = None,
    export_limit: float | None = None,
    round_trip: float | None = None,
    energy_min: float = 0.0,
    production_credit: float = 0.0,
    cycles_per_year: float = math.inf,
    published_at: str | None = None,
    day_ahead_prices: SeriesInput | None = None,
    forecast: SeriesInput | None = None,
) -> ValueResult:
    """The revenue without storage, the bound and the policies, for each capacity in MWh.

    Series are paths, pandas objects or SeriesFiles. The rest are the options of `windstore value`.
    """
    settings = Settings(solver, time_limit)
    require_whole(0, seed=seed)
    sources = Sources(prices, wind, day_ahead_prices, forecast, published_at, example)
    rating = checked_rating(rating, sources, power_rating if export_limit is None else export_limit)
    refuse_farm_options(sources.has_wind, production_credit, curtailment)
    record = Record.of(sources.read(rating, alignment), sources.publication, train_days)
    line = rating if export_limit is None else export_limit
    charging, discharging = efficiencies(round_trip, charge_efficiency, efficiency)
    base = Plant(
        export_limit=line,
        step_hours=record.given.step_hours,
        power_rating=power_rating,
        charge_efficiency=charging,
        discharge_efficiency=discharging,
        import_limit=usual_import_limit(line, sources.has_wind) if import_limit is None else import_limit,
        curtailment=curtailment,
        degradation_cost=degradation_cost,
        self_discharge=self_discharge,
        energy_min=energy_min,
        production_credit=production_credit,
        cycles_per_year=cycles_per_year,
    )
    require_operable(base, rating if sources.has_wind else 0)
    fitting = Fitting(refit_days, statistics, seed, rating if sources.has_wind else line)
    return _compare(base, plants_by_capacity(base, capacity), record, fitting, settings)


def _compare(base: Plant, plants: list[Plant], record: Record, fitting: Fitting, settings: Settings) -> ValueResult:
    fits = Fits.of(base, record, fitting)
    runs = run_plants(plants, record, fits, settings)
    return ValueResult(
        rows=pd.DataFrame([revenue_row(run, record) for run in runs]),
        months=pd.concat([gain_by_month(run, record) for run in runs], ignore_index=True),
        method=" and ".join(sorted({run.method for run in runs})),
        train_days=record.train_days,
        threshold_price=fits.threshold.threshold,
        currency=record.given.currency,
        filled=record.given.filled,
        notes=(
            *record.notes,
            *lossless_notes(base.charge_efficiency * base.discharge_efficiency),
            *import_notes(base, record.series.wind.any()),
        ),
        inputs=tuple(named_facts(record.given.described | _described(base) | fitting._asdict())),
        record=record,
        fitting=fitting,
        runs=runs,
    )


def _described(plant: Plant) -> dict[str, object]:
    shared = {name: setting for name, setting in asdict(plant).items() if name != "energy_capacity"}
    return shared | {"power_rating": plant.store.charge_limit}
