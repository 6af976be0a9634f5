"""Compile `siting` for one day, with a site at every bus, and take from it the parts that an LP needs."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pyomo.environ as pyo
from scipy import sparse

from windstore.data import load_instance
from windstore.runtime.arrays import Vector
from windstore.runtime.catalog import create_model
from windstore.solvers.compiler import compile_instance
from windstore.solvers.highs import Resolver
from windstore.solvers.program import Optimum, Program

SUPPLIES = ("output", "wind_used", "unserved", "dc_flow")
_STORE = ("charge", "discharge", "level", "power_rating")
_SETS = ("BUSES", "GENERATORS", "FARMS", "DC_LINES")
_OF_SUPPLIES = ("generator_bus", "cost_linear", "power_max", "farm_bus", "unserved_cost")
_OF_DC_LINES = ("dc_from_bus", "dc_to_bus", "dc_flow_min", "dc_flow_max", "dc_loss", "dc_cost")
_OF_STORES = ("periods", "step_hours", "charge_efficiency", "discharge_efficiency", "lifetime_days")


class Part(NamedTuple):
    """Some of a day's variables, with the rows of its stores.

    `columns` are by period, and by unit, farm, bus, DC line or store. `injections` gives the MW by period and bus.
    """

    program: Program
    columns: dict[str, np.ndarray]
    injections: sparse.csr_matrix

    def resize(self, solver: Resolver, sizes: Vector) -> None:
        """Give each store a power and a capacity. The capacity is a bound, which is quicker than the model's rows."""
        power, capacity = sizes.T
        solver.set_columns(self.columns["power_rating"], power, power)
        solver.set_columns(self.columns["level"], 0.0, capacity)

    def slopes(self, optimum: Optimum) -> Vector:
        """Of the cost, by store and size. A solver's rows must begin with the program's."""
        reduced = self.program.reduced_costs(optimum.x, optimum.duals[: len(self.program.row_lower)])
        return np.c_[reduced[self.columns["power_rating"]], reduced[self.columns["level"]].clip(max=0).sum(axis=0)]


class CompiledDay:
    """With no load, wind or capital."""

    def __init__(self, parameters: pyo.Block) -> None:
        m = _day_without_lines(parameters)
        compiled, periods = compile_instance(m), len(m.PERIODS)
        self.program, self.balance_rows = compiled.program, compiled.rows(m.balance)
        self.store_rows = np.r_[compiled.rows(m.storage_law), compiled.rows(m.converter)].reshape(2 * periods, -1)
        self.columns = {"power_rating": compiled.columns(m.power_rating)}
        for name in (*SUPPLIES, "charge", "discharge", "level"):
            self.columns[name] = compiled.columns(m.component(name)).reshape(periods, -1)

    def part(self, sites: np.ndarray, supplies: Sequence[str] = ()) -> Part:
        columns = {name: self.columns[name] for name in supplies}
        columns |= {name: self.columns[name][..., sites] for name in _STORE}
        kept = np.sort(np.concatenate([places.ravel() for places in columns.values()]))
        program = self.program.with_columns(kept)
        return Part(
            program.with_rows(self.store_rows[:, sites].T.ravel()),
            {name: np.searchsorted(kept, places) for name, places in columns.items()},
            program.matrix[self.balance_rows],
        )


def _day_without_lines(parameters: pyo.Block) -> pyo.ConcreteModel:
    """The PTDF stands for the lines and angles, and `Part.resize` for the rows of capacity."""
    model = create_model("siting")
    del model.angle, model.capacity, model.library_checks  # which would refuse buses that no line joins
    data = {name: list(parameters.component(name)) for name in _SETS}
    data |= {name: parameters.component(name).extract_values() for name in (*_OF_SUPPLIES, *_OF_DC_LINES, *_OF_STORES)}
    return load_instance(model, data, SCENARIOS=["day"], demand=0, wind=0, energy_cost=0, power_cost=0)
