"""The figures that owners compare, from the ledgers."""

import math

import pandas as pd

from windstore.plant.plant import usable_energy
from windstore.studies.owner.cases import Case
from windstore.studies.value.runs import Comparison

_BEST_DAYS = 10


def scores(case: Case, one: Comparison) -> tuple[dict[str, float], pd.DataFrame]:
    """A capacity's row of figures, and its gains by month."""
    earnings = pd.DataFrame({name: case.ledger(one.plant, run).sum(axis=1) for name, run in one.runs.items()})
    gains = earnings.drop(columns="no_storage").sub(earnings.no_storage, axis=0)
    earned = {name: float(earnings[name].sum()) for name in one.runs}
    bound, alone, by_day = earned["prescient"], earned["no_storage"], case.summed(gains, "day")
    gain = bound - alone if bound - alone > 1e-9 * abs(bound) else math.nan
    row = (
        {"capacity": one.plant.energy_capacity}
        | earned
        | {f"{name}_share": earned[name] / bound if bound > 0 else math.nan for name in ("no_storage", *one.policies)}
        | {f"{name}_share_of_gain": (earned[name] - alone) / gain for name in one.policies}
        | {f"{name}_peak_level": float(one.runs[name].schedule.level.max()) for name in gains.columns}
        | {"no_storage_wind_spilt": _spilt(case, one, "no_storage")}
    )
    for name in gains.columns:
        row |= {f"{name}_{figure}": value for figure, value in _owner_figures(case, one, name, by_day[name]).items()}
    months = case.summed(gains, "month")
    months.insert(0, "capacity", one.plant.energy_capacity)
    return row, months


def _spilt(case: Case, one: Comparison, strategy: str) -> float:
    wind = case.timetable.settled["wind"][case.scored]
    return case.step_hours * float((wind - one.runs[strategy].schedule.wind_used).sum())


def _owner_figures(case: Case, one: Comparison, strategy: str, by_day: pd.Series) -> dict[str, float]:
    plant, gain, spilt = one.plant, float(by_day.sum()), _spilt(case, one, strategy)
    withdrawn = one.runs[strategy].delivered(plant).sum() / plant.discharge_efficiency
    cycles = withdrawn / usable_energy(plant) if 0 < usable_energy(plant) < math.inf else math.nan
    kilowatts = 1000 * plant.store.discharge_limit
    return {
        "gain_per_kw_year": gain / kilowatts / case.years if kilowatts else math.nan,
        "cycles": cycles,
        "cycles_per_year": cycles / case.years,
        "wind_spilt": spilt,
        "wind_recovered": _spilt(case, one, "no_storage") - spilt,
        "best_ten_days_share": by_day.nlargest(_BEST_DAYS).sum() / gain if gain > 1e-9 else math.nan,
    }
