"""The store, the law of the errors, and the history from which they were measured."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pyomo.environ as pyo

from windstore.data import Data, load_parameters, read_data, source_name
from windstore.errors import InputError
from windstore.runtime.arrays import Vector
from windstore.series import Aligned, Alignment, SeriesInput, read_aligned
from windstore.studies.balance.noise import Errors, Measured
from windstore.studies.facts import named_facts
from windstore.studies.joining import require_use
from windstore.studies.result import Fact

_MOST_EARLY_SLOTS = 1000
_STRONG_CORRELATION = 0.3


class WindHistory(NamedTuple):
    """The options that say where errors come from. With no `wind`, they follow the Laplace law of the data."""

    wind: SeriesInput | None
    forecast: SeriesInput | None
    alignment: Alignment
    empirical: bool
    in_mw: bool
    train_days: float | None


@dataclass(frozen=True)
class Setting:
    """`unit` is the unit of power in MW, if known, and a history's `earlier_errors` are learnt from, and its later
    replayed.
    """

    values: dict[str, float]
    errors: Errors
    unit: float | None
    later_errors: Vector
    notes: list[str]
    sources: list[Fact]
    earlier_errors: Vector | None = None

    @cached_property
    def parameters(self) -> pyo.Block:
        return load_parameters("balancing", self.values)


def read_setting(data: Data, overrides: Mapping[str, object], history: WindHistory) -> Setting:
    source = Fact("data", source_name(data))
    require_use(history.alignment, sum(series is not None for series in (history.wind, history.forecast)), "--wind")
    if history.wind is None:
        if history.forecast is not None or history.empirical or history.train_days is not None:
            raise InputError("--forecast, --empirical and --train-days describe a history, so they need --wind.")
        values = read_data("balancing", data, **overrides)
        return Setting(
            values, Errors(values["laplace_rate"]), 1.0 if history.in_mw else None, np.zeros(0), [], [source]
        )
    if "laplace_rate" in overrides:
        raise InputError("With --wind, laplace_rate is fitted to its errors. Leave out --wind, or --set laplace_rate.")
    values = read_data("balancing", data, **({"laplace_rate": 1} | dict(overrides)))  # the rate is fitted below
    given = _read_history(history.wind, history.forecast, history.alignment, values["step_hours"])
    if history.in_mw or given.per_unit != set(given.frame):
        for role in given.frame:
            given.require_megawatts(str(role), "Give every series in MW, or every one per unit and without --in-mw.")
    measured = Measured.of(given, history.train_days, history.in_mw)
    errors, notes = measured.law(history.empirical), [*given.notes, *_remarks(measured, history)]
    sources = [source, *named_facts(given.described)]
    return Setting(
        values | {"laplace_rate": errors.rate}, errors, measured.unit, measured.later, notes, sources, measured.training
    )


def target_and_early_slots(values: dict[str, float], target: float | None, first_hours: float) -> tuple[float, int]:
    target = values["energy_capacity"] / 2 if target is None else target
    slots = np.ceil(first_hours / values["step_hours"])
    if not 0 <= target <= values["energy_capacity"] or not 1 <= slots <= _MOST_EARLY_SLOTS:
        raise InputError(
            f"--target must be within the capacity, and --first-hours 1 to {_MOST_EARLY_SLOTS:,} slots long."
        )
    return target, int(slots)


def _remarks(measured: Measured, history: WindHistory) -> list[str]:
    against = "persistence" if history.forecast is None else "the forecast"
    law, scale = "their own law" if history.empirical else "a Laplace law", f"units of {measured.unit:,.6g} MW"
    remarks = [f"Errors are against {against}, in {scale}, with {law} from {len(measured.training):,} slots."]
    if measured.autocorrelation > _STRONG_CORRELATION:
        remarks.append(
            f"Successive errors have a correlation of {measured.autocorrelation:.2f}, which only the "
            "correlated policy allows for. "
            "Trust the replay over the computed and simulated figures."
        )
    return remarks


def _read_history(wind: SeriesInput, forecast: SeriesInput | None, alignment: Alignment, step_hours: float) -> Aligned:
    minutes = 60 * step_hours
    if alignment.step_minutes not in (None, minutes):
        raise InputError("The slots are as long as step_hours in DATA. Change that, not --step-minutes.")
    sources = {"wind": wind} | ({} if forecast is None else {"forecast": forecast})
    given = read_aligned(sources, replace(alignment, step_minutes=minutes))
    if given.own_step_hours["wind"] > given.step_hours:
        raise InputError(
            f"The wind comes every {60 * given.own_step_hours['wind']:g} minutes, which says nothing of errors within "
            f"slots of {minutes:g}. Give finer data, or --set step_hours={given.own_step_hours['wind']:g}."
        )
    return given
