"""`trading` as subhorizons of a history, whose store can be resized."""

from dataclasses import replace

import numpy as np
from scipy import sparse

from windstore.data import load_instance
from windstore.methods.subhorizons import Span, Subhorizon, spans, suits_interior_point
from windstore.methods.trading.problem import Prices, Rules, trading_data
from windstore.plant.plant import HOURS_PER_YEAR, Plant
from windstore.runtime.arrays import Vector
from windstore.solvers.compiler import compile_instance

MOST_PERIODS = 1100  # in a subhorizon


def trading_subhorizons(
    plant: Plant, rules: Rules, prices: Prices, weights: Vector, with_position: bool
) -> list[Subhorizon]:
    """What the whole plant earns in all markets, from half full, by the `trading` model."""
    parts = spans(plant, prices.realtime, weights, MOST_PERIODS)
    return [_trading(plant, rules, prices, span, with_position) for span in parts]


def _trading(plant: Plant, rules: Rules, prices: Prices, span: Span, with_position: bool) -> Subhorizon:
    """The size is data in that model. So it is built for no store, and two columns then widen its rows."""
    rules = Rules(rules.products, rules.clock[span.periods], rules.durations[span.periods])
    empty = replace(plant, power_rating=0, energy_capacity=plant.energy_min)
    data = trading_data(empty, rules, prices.at(span.periods), plant.energy_min)
    m = load_instance("trading", data, plan_wind=0, trade_day_ahead=int(with_position))
    m.level.setub(None)  # room_behind holds it
    if span.periods.start:
        m.initial_level.deactivate()
    compiled = compile_instance(m)
    program, widening = compiled.program, np.zeros((len(compiled.constraints), 2))
    for rows in (m.converter, m.headroom_up, m.headroom_down):
        widening[compiled.rows(rows), 0] = -1
    widening[compiled.rows(m.room_behind), 1] = -1
    widening[compiled.rows(m.cycle_budget), 1] = (
        -plant.cycles_per_year * len(span.weights) * plant.step_hours / HOURS_PER_YEAR
    )
    if not span.periods.start:
        widening[compiled.rows(m.initial_level), 1] = -0.5
    # The second column is the whole capacity, of which the rows hold the floor already.
    program.row_lower[:] += plant.energy_min * widening[:, 1]
    program.row_upper[:] += plant.energy_min * widening[:, 1]
    periods = m.periods.value
    for bid in (m.position, m.award):
        span.weigh(program, compiled.columns(bid).reshape(periods, -1))
    for flow in (m.wind_used, m.charge, m.discharge, m.imported):
        span.weigh(program, compiled.columns(flow).reshape(-1, periods).T)
    span.price_ends(program, *compiled.columns(m.level)[[0, periods]])
    cost, lower, upper = (np.r_[values, 0, 0] for values in (program.cost, program.lower, program.upper))
    matrix = sparse.hstack([program.matrix, sparse.csr_matrix(widening)], format="csr")
    return Subhorizon(
        replace(program, cost=cost, lower=lower, upper=upper, matrix=matrix, integer=None),
        len(cost) + np.array([-2, -1]),
        suits_interior_point(plant, periods),
    )
