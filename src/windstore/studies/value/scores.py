"""The figures that owners compare, from the schedules."""

import math

import pandas as pd

from windstore.plant.plant import HOURS_PER_YEAR, usable_energy
from windstore.studies.history import Record
from windstore.studies.value.runs import Run

_BEST_DAYS = 10


def revenue_row(run: Run, record: Record) -> dict[str, float]:
    earned = {name: float(run.earnings(name, record).sum()) for name in run.levels}
    bound, alone, with_store = earned["prescient"], earned["no_storage"], ["prescient", *run.policies]
    gain = bound - alone if bound - alone > 1e-9 * abs(bound) else math.nan
    row = (
        {"capacity": run.plant.energy_capacity}
        | earned
        | {f"{name}_share": earned[name] / bound if bound > 0 else math.nan for name in ("no_storage", *run.policies)}
        | {f"{name}_share_of_gain": (earned[name] - alone) / gain for name in run.policies}
        | {f"{name}_peak_level": float(run.levels[name].max()) for name in with_store}
        | {"no_storage_wind_spilt": _spilt(run, "no_storage", record)}
    )
    for name in with_store:
        row |= {f"{name}_{figure}": value for figure, value in _owner_figures(run, name, record).items()}
    return row


def gain_by_month(run: Run, record: Record) -> pd.DataFrame:
    gains = pd.DataFrame({name: _gains(run, name, record) for name in ("prescient", *run.policies)})
    months = gains.groupby(record.local_times.to_period("M")).sum()
    labels = pd.DataFrame({"capacity": run.plant.energy_capacity, "month": months.index.astype(str)})
    return labels.join(months.reset_index(drop=True))


def _gains(run: Run, strategy: str, record: Record) -> pd.Series:
    return pd.Series(run.earnings(strategy, record) - run.earnings("no_storage", record))


def _spilt(run: Run, strategy: str, record: Record) -> float:
    return run.plant.step_hours * float((record.scored.wind - run.schedule(strategy, record).wind_used).sum())


def _owner_figures(run: Run, strategy: str, record: Record) -> dict[str, float]:
    plant, by_day = run.plant, _gains(run, strategy, record).groupby(record.local_times.normalize()).sum()
    years, gain = len(record.times) * plant.step_hours / HOURS_PER_YEAR, float(by_day.sum())
    withdrawn = plant.step_hours * run.schedule(strategy, record).discharge.sum() / plant.discharge_efficiency
    cycles = withdrawn / usable_energy(plant) if 0 < usable_energy(plant) < math.inf else math.nan
    kilowatts, spilt = 1000 * plant.store.discharge_limit, _spilt(run, strategy, record)
    return {
        "gain_per_kw_year": gain / kilowatts / years if kilowatts else math.nan,
        "cycles": cycles,
        "cycles_per_year": cycles / years,
        "wind_spilt": spilt,
        "wind_recovered": _spilt(run, "no_storage", record) - spilt,
        "best_ten_days_share": by_day.nlargest(_BEST_DAYS).sum() / gain if gain > 1e-9 else math.nan,
    }
