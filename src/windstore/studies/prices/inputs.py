"""The system to price, its bus of interest, and other wind for a test."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pyomo.environ as pyo

from windstore.data import Data, load_instance, load_parameters, source_name
from windstore.data.case_data import CaseData
from windstore.data.components import Label
from windstore.data.matpower import is_case, read_case
from windstore.errors import InputError, listing
from windstore.methods.unit_commitment.limits import build_likely_limits
from windstore.studies.network_days import USUAL_SEGMENTS, case_on_days, instance_on_days
from windstore.studies.profiles import NetworkSeries

_CASE_SEGMENTS = 100
_FEW_BUSES = 30  # up to so many, building every line limit is quickest


class PricingInputs(NamedTuple):
    """`fresh` is the same system under the test scenarios, if there are any."""

    instance: pyo.ConcreteModel
    bus: Label
    fresh: pyo.ConcreteModel | None
    notes: list[str]


def read_inputs(
    data: Data, series: NetworkSeries, bus: Label | None, test: Data | None, overrides: Mapping[str, object]
) -> PricingInputs:
    if series.sources and test is not None:
        raise InputError("--test brings its own load and wind, so it cannot go with --load or --wind.")
    m, notes = _load_system(data, series, overrides)
    buses = {str(name): name for name in m.BUSES}
    if bus is not None and str(bus) not in buses:
        raise InputError(f"{source_name(data)} has no bus {bus}. Choose from {listing(buses, 30)}.")
    chosen = m.BUSES.first() if bus is None else buses[str(bus)]
    if test is None:
        return PricingInputs(m, chosen, None, notes)
    fresh = _load(test, overrides)
    if list(fresh.units_on) != list(m.units_on) or chosen not in fresh.BUSES:
        raise InputError(f"{source_name(test)} must have the hours, units and buses of {source_name(data)}.")
    return PricingInputs(m, chosen, fresh, notes)


def _load_system(
    data: Data, series: NetworkSeries, overrides: Mapping[str, object]
) -> tuple[pyo.ConcreteModel, list[str]]:
    if not series.sources:
        return _load_case(str(data), overrides) if is_case(data) else (_load(data, overrides), [])
    if is_case(data):
        day, notes = case_on_days(CaseData(read_case(str(data)), USUAL_SEGMENTS), "unit_commitment", series)
    else:
        day, notes = instance_on_days(data, "unit_commitment", series, overrides)
    return _load(day, overrides), notes


def _load(data: Data, overrides: Mapping[str, object]) -> pyo.ConcreteModel:
    if len(load_parameters("unit_commitment", data, **overrides).BUSES) <= _FEW_BUSES:
        return load_instance("unit_commitment", data, **overrides)
    m = load_instance("unit_commitment", data, **{**overrides, "build_limits": 0})
    build_likely_limits(m)
    return m


def _load_case(path: str, overrides: Mapping[str, object]) -> tuple[pyo.ConcreteModel, list[str]]:
    """One hour, with every unit in service on."""
    case = CaseData(read_case(path), _CASE_SEGMENTS)
    hour = {"periods": 1, "SCENARIOS": ["case"], "demand": case.demand(np.ones(1)).T}
    try:
        return _load(case.network() | case.committed_units(must_run=True) | hour, overrides), case.notes
    except InputError as error:
        raise InputError(f"{path}: {str(error).partition(': ')[2]}") from None
