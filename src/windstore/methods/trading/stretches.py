"""`trading` as stretches of a history, whose store can be resized."""

from dataclasses import replace

import numpy as np
from scipy import sparse

from windstore.data import load_instance
from windstore.methods.stretches import Span, Stretch, spans
from windstore.methods.trading.problem import Prices, Rules, trading_data
from windstore.plant import Plant
from windstore.solvers.compiler import compile_instance

MOST_PERIODS = 1100  # in a stretch


def trading_stretches(plant: Plant, rules: Rules, prices: Prices) -> list[Stretch]:
    """What the whole plant earns in all markets, from half full, by the `trading` model."""
    return [_trading(plant, rules, prices, span) for span in spans(prices.realtime, MOST_PERIODS)]


def _trading(plant: Plant, rules: Rules, prices: Prices, span: Span) -> Stretch:
    """The size is data in that model. So it is built for no store, and two columns then widen its rows."""
    rules = Rules(rules.products, rules.clock[span.periods], rules.durations[span.periods])
    data = trading_data(plant, rules, prices.at(span.periods), 0.0)
    m = load_instance("trading", data, power_rating=0, energy_capacity=0, plan_wind=0)
    m.level.setub(None)  # room_behind holds it
    if span.periods.start:
        m.initial_level.deactivate()
    compiled = compile_instance(m)
    program, widening = compiled.program, np.zeros((len(compiled.constraints), 2))
    for rows in (m.converter, m.headroom_up, m.headroom_down):
        widening[compiled.rows(rows), 0] = -1
    widening[compiled.rows(m.room_behind), 1] = -1
    if not span.periods.start:
        widening[compiled.rows(m.initial_level), 1] = -0.5
    span.price_ends(program, *compiled.columns(m.level)[[0, m.periods.value]])
    cost, lower, upper = (np.r_[values, 0, 0] for values in (program.cost, program.lower, program.upper))
    matrix = sparse.hstack([program.matrix, sparse.csr_matrix(widening)], format="csr")
    return Stretch(
        replace(program, cost=cost, lower=lower, upper=upper, matrix=matrix, integer=None),
        len(cost) + np.array([-2, -1]),
    )
