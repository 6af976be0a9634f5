"""`trading` as subhorizons of a history, whose store can be resized."""

from dataclasses import replace

import numpy as np
from scipy import sparse

from windstore.methods.subhorizons import Span, Subhorizon, spans, suits_interior_point
from windstore.methods.trading.period import Setup, terms
from windstore.methods.trading.problem import Prices, Rules
from windstore.methods.trading.tiling import tiled
from windstore.plant.plant import Plant
from windstore.runtime.arrays import Vector
from windstore.solvers.program import Program

MOST_PERIODS = 1100  # in a subhorizon


def trading_subhorizons(
    plant: Plant, rules: Rules, prices: Prices, weights: Vector, with_position: bool
) -> list[Subhorizon]:
    """What the whole plant earns in all markets, from half full, by the `trading` model."""
    setup = Setup(plant, tuple(rules.products), with_position, bool(prices.wind.any()), is_resizable=True)
    return [_trading(setup, rules, prices, span) for span in spans(plant, prices.realtime, weights, MOST_PERIODS)]


def _trading(setup: Setup, rules: Rules, prices: Prices, span: Span) -> Subhorizon:
    horizon, prices = tiled(setup, rules.at(span.periods)), prices.at(span.periods)
    program = horizon.priced(terms(setup.plant, prices) * span.weights[:, None], prices.wind)
    span.price_ends(program, *horizon.levels[[0, -1], 0])
    size = horizon.columns("size")[0]
    if not span.periods.start:
        program = _from_half_full(program, horizon.levels[0], size[1], setup.plant.energy_min)
    return Subhorizon(program, size, suits_interior_point(setup.plant, len(span.weights)))


def _from_half_full(program: Program, levels: np.ndarray, capacity: int, energy_min: float) -> Program:
    rows = np.zeros((len(levels), len(program.cost)))
    rows[np.arange(len(levels)), levels], rows[:, capacity] = 2, -1
    lower, upper = (np.r_[bound, np.full(len(levels), energy_min)] for bound in (program.row_lower, program.row_upper))
    matrix = sparse.vstack([program.matrix, sparse.csr_matrix(rows)], format="csr")
    return replace(program, matrix=matrix, row_lower=lower, row_upper=upper)
