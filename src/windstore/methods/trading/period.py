"""`trading` compiled for a single period. A horizon of any length is tiled from it, without building that in Pyomo."""

from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import pyomo.environ as pyo
from scipy import sparse

from windstore.data import load_instance
from windstore.methods.trading.problem import Prices, Rules, trading_data, with_a_calm
from windstore.plant.plant import HOURS_PER_YEAR, Plant, contract_credit
from windstore.plant.reserve import Product
from windstore.runtime.arrays import Vector
from windstore.solvers.compiler import Compiled, compile_instance, current_costs
from windstore.solvers.program import Program

_VARIABLES = ("position", "award", "wind_used", "level")


class Setup(NamedTuple):
    """What shapes a period's rows. The schedules are the expected one, then any calm one, then any plan.

    A store that `is_resizable` has two columns, named "size", for its power rating and its capacity.
    """

    plant: Plant
    products: tuple[Product, ...]
    has_position: bool
    has_wind: bool
    has_calm: bool = False
    is_resizable: bool = False


class Period(NamedTuple):
    """The program has 1 MW of wind if it has any, and may start and end at any level.

    Its costs are `unit_costs` weighted by the row of `terms`, and `budgets` are its rows of the cycle budget.
    """

    program: Program
    unit_costs: Vector
    columns: dict[str, np.ndarray]
    budgets: np.ndarray


def terms(plant: Plant, prices: Prices, hurdle: float = 0.0, energy_value: float = 0.0) -> Vector:
    """A row for each period, with 1 and then each number in which the objective is linear."""
    credit, wear = contract_credit(plant, prices.day_ahead), plant.degradation_cost + hurdle
    table = np.empty((len(prices.wind), 6 + prices.reserve.shape[1]))
    for column, values in enumerate((1, prices.day_ahead, prices.realtime, credit, wear, energy_value)):
        table[:, column] = values
    table[:, 6:] = prices.reserve
    return table


@lru_cache(maxsize=64)
def compile_period(setup: Setup, durations: tuple[float, ...]) -> Period:
    plant, none = setup.plant, np.zeros(1)
    if setup.is_resizable:
        plant = replace(plant, power_rating=0, energy_capacity=plant.energy_min)
    prices = Prices(none, none, np.zeros((1, len(durations))), np.full(1, float(setup.has_wind)))
    data = trading_data(plant, Rules(setup.products, none, np.array([durations])), prices, plant.energy_min)
    data |= {"credit": none[None], "degradation_cost": 0, "plan_wind": 0, "trade_day_ahead": int(setup.has_position)}
    m = load_instance("trading", with_a_calm(data, prices) if setup.has_calm else data)
    m.initial_level.deactivate()
    compiled = compile_instance(m)
    columns = {name: compiled.columns(m.component(name)) for name in _VARIABLES}
    period = Period(compiled.program, _unit_costs(m, compiled), columns, compiled.rows(m.cycle_budget))
    if setup.is_resizable:
        period = _resizable(period, m, compiled)
    return period._replace(program=_without_zeros(period.program))


def _resizable(period: Period, m: pyo.Block, compiled: Compiled) -> Period:
    """The size is data in the model. So it was built for no store, and two columns now widen its rows."""
    program, widening = period.program, np.zeros((len(compiled.constraints), 2))
    for rows in (m.converter, m.headroom_up, m.headroom_down):
        widening[compiled.rows(rows), 0] = -1
    widening[compiled.rows(m.room_behind), 1] = -1
    widening[period.budgets, 1] = -m.cycles_per_year.value * m.step_hours.value / HOURS_PER_YEAR
    program.upper[period.columns["level"]] = np.inf  # room_behind holds it
    program.row_upper[:] += m.energy_min.value * widening[:, 1]  # the rows hold the floor already
    cost, lower, upper = (np.r_[values, 0, 0] for values in (program.cost, program.lower, program.upper))
    upper[-2:] = np.inf
    matrix = sparse.hstack([program.matrix, sparse.csr_matrix(widening)], format="csr")
    return period._replace(
        program=replace(program, cost=cost, lower=lower, upper=upper, matrix=matrix, integer=None),
        unit_costs=np.pad(period.unit_costs, ((0, 0), (0, 2))),
        columns=period.columns | {"size": len(cost) + np.array([-2, -1])},
    )


def _unit_costs(m: pyo.Block, compiled: Compiled) -> Vector:
    """The costs when all the terms are 0, and then what each adds when it alone is 1."""
    series = [m.day_ahead_price["expected", 1], m.realtime_price["expected", 1], m.credit["expected", 1]]
    reserve = [m.reserve_price["expected", 1, product] for product in m.PRODUCTS]
    rows = [compiled.program.cost]
    for parameter in (*series, m.degradation_cost, m.energy_value, *reserve):
        parameter.set_value(1)
        rows.append(current_costs(compiled, m.utility) - rows[0])
        parameter.set_value(0)
    return np.array(rows)


def _without_zeros(program: Program) -> Program:
    """Without the entries of variables that must be 0, such as the wind of a calm, more rows repeat each other."""
    matrix = program.matrix.multiply((program.lower != 0) | (program.upper != 0)).tocsr()
    matrix.eliminate_zeros()
    return replace(program, matrix=matrix)
