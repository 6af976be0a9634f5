"""The system to price, its bus of interest, and other wind for a test."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NamedTuple

import pyomo.environ as pyo

from windstore.components import Label
from windstore.data import Data, load_instance, source_name
from windstore.errors import InputError, listing


class System(NamedTuple):
    """`fresh` is the same system under the test scenarios, if there are any."""

    instance: pyo.ConcreteModel
    bus: Label
    fresh: pyo.ConcreteModel | None


def read_system(data: Data, bus: Label | None, test: Data | None, overrides: Mapping[str, Any]) -> System:
    m = load_instance("unit_commitment", data, **overrides)
    buses = {str(name): name for name in m.BUSES}
    if bus is not None and str(bus) not in buses:
        raise InputError(f"{source_name(data)} has no bus {bus}. Choose from {listing(buses, 30)}.")
    chosen = m.BUSES.first() if bus is None else buses[str(bus)]
    if test is None:
        return System(m, chosen, None)
    fresh = load_instance("unit_commitment", test, **overrides)
    if list(fresh.units_on) != list(m.units_on) or chosen not in fresh.BUSES:
        raise InputError(f"{source_name(test)} must have the hours, units and buses of {source_name(data)}.")
    return System(m, chosen, fresh)
