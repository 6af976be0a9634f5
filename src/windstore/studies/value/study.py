"""Read the history, fit the policies, and run them beside the bound."""

from collections.abc import Sequence
from dataclasses import asdict

import pandas as pd

from windstore.errors import require_whole
from windstore.plant import Plant
from windstore.series import Alignment, SeriesInput
from windstore.solvers.program import Settings
from windstore.studies.facts import named_facts
from windstore.studies.value.inputs import Record, checked_rating, plants_by_capacity, read_history
from windstore.studies.value.result import ValueResult
from windstore.studies.value.runs import Fitting, revenue_row, run_plants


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
    import_limit: float = 0.0,
    curtailment: bool = True,
    degradation_cost: float = 0.0,
    self_discharge: float = 0.0,
    train_days: float | None = None,
    refit_days: float = 7,
    statistics: str = "markov",
    seed: int = 0,
    solver: str | None = None,
    time_limit: float | None = None,
) -> ValueResult:
    """The revenue of the farm alone, the bound and both policies, for each capacity in MWh.

    `prices` and `wind` are paths, pandas objects or SeriesFiles. The rest are the options of `windstore value`.
    """
    settings = Settings(solver, time_limit)
    require_whole(0, seed=seed)
    rating = checked_rating(rating, example)
    given = read_history(prices, wind, rating, example, alignment)
    base = Plant(
        export_limit=rating,
        step_hours=given.step_hours,
        power_rating=power_rating,
        charge_efficiency=charge_efficiency,
        discharge_efficiency=efficiency,
        import_limit=import_limit,
        curtailment=curtailment,
        degradation_cost=degradation_cost,
        self_discharge=self_discharge,
    )
    plants = plants_by_capacity(base, capacity)
    record = Record.of(given, base, train_days)
    fitting = Fitting(refit_days, statistics, seed)
    threshold = fitting.threshold(base, record.training)
    runs = run_plants(plants, record, threshold, fitting.spells(record), settings)
    return ValueResult(
        rows=pd.DataFrame([revenue_row(run, record.scored) for run in runs]),
        method=" and ".join(sorted({run.method for run in runs})),
        train_days=record.train_days,
        threshold_price=threshold.threshold,
        filled=given.filled,
        notes=tuple(record.notes),
        inputs=tuple(named_facts(given.described | _described(base) | fitting._asdict())),
        record=record,
        fitting=fitting,
        runs=runs,
    )


def _described(plant: Plant) -> dict[str, object]:
    shared = {name: setting for name, setting in asdict(plant).items() if name != "energy_capacity"}
    return shared | {"power_rating": plant.store.charge_limit}
