"""`investment` as subhorizons of a history, whose store can be resized."""

from dataclasses import asdict, replace

import numpy as np

from windstore.data import load_instance
from windstore.methods.subhorizons import Span, Subhorizon, spans
from windstore.plant.plant import HOURS_PER_YEAR, Plant
from windstore.runtime.arrays import Vector
from windstore.solvers.compiler import compile_instance

MOST_PERIODS = 8800  # in a subhorizon


def selling_subhorizons(plant: Plant, price: Vector, wind: Vector, weights: Vector) -> list[Subhorizon]:
    """What the plant earns at one price, from the floor, by the `investment` model."""
    parts = spans(plant, price, weights, MOST_PERIODS)
    return [_selling(plant, price[span.periods], wind[span.periods], span) for span in parts]


def _selling(plant: Plant, price: Vector, wind: Vector, span: Span) -> Subhorizon:
    data = {name: setting for name, setting in asdict(plant).items() if name not in ("power_rating", "energy_capacity")}
    data |= {"price": price[None], "wind": wind[None]}
    m = load_instance("investment", data, energy_cost=0, power_cost=0, discount_rate=0, lifetime_years=1)
    m.repeats.deactivate()
    compiled, years = compile_instance(m), len(price) * plant.step_hours / HOURS_PER_YEAR
    program = replace(compiled.program, cost=years * compiled.program.cost, offset=0.0)
    for flow in (m.wind_used, m.charge, m.discharge):
        span.weigh(program, compiled.columns(flow)[:, None])
    first, last = compiled.columns(m.level)[[0, -1]]
    span.price_ends(program, first, last)
    if span.periods.start == 0:
        program.upper[first] = plant.energy_min
    return Subhorizon(program, np.r_[compiled.columns(m.power_rating), compiled.columns(m.energy_capacity)])
