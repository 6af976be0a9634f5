"""The prices and calls that the bids face, and the capacities to try."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pyomo.environ as pyo

from windstore.data import Data, load_parameters, source_name
from windstore.data.components import as_array
from windstore.errors import InputError
from windstore.runtime.arrays import Vector
from windstore.runtime.limits import require_few_points

PAPER_CAPACITIES = (2, 4.5, 10, 15, 20, 25, 30, 35, 40, 45, 50)


class Scenarios(NamedTuple):
    """Day-ahead prices by period, and the rest by scenario and period."""

    probability: Vector
    energy_price: Vector
    reserve_price: Vector
    realtime_price: Vector
    deployment_price: Vector
    reserve_call: Vector

    @classmethod
    def of(cls, parameters: pyo.Block) -> "Scenarios":
        return cls(*(as_array(parameters.component(name)) for name in cls._fields))


def read_test_scenarios(test: Data, periods: int) -> Scenarios:
    scenarios = Scenarios.of(load_parameters("reserve_bidding", test))
    if len(scenarios.energy_price) != periods:
        raise InputError(f"{source_name(test)} has {len(scenarios.energy_price)} periods, and the bids {periods}.")
    return scenarios


def swept_capacities(sweep: bool | Sequence[float] | None, own_capacity: float) -> list[float]:
    if sweep is None or isinstance(sweep, bool):
        sweep = PAPER_CAPACITIES if sweep else ()
    require_few_points("--capacity", sweep)
    capacities = np.atleast_1d(sweep).tolist()
    if capacities and not (own_capacity > 0 and all(0 <= size < np.inf for size in capacities)):
        raise InputError("A sweep scales the store, so energy_capacity must be above 0, and each capacity finite.")
    return list(capacities)
