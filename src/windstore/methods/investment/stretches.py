"""`investment` as stretches of a history, whose store can be resized."""

import math
from dataclasses import replace

import numpy as np

from windstore.data import load_instance
from windstore.methods.stretches import Span, Stretch, spans
from windstore.plant.plant import HOURS_PER_YEAR, Plant
from windstore.runtime.arrays import Vector
from windstore.solvers.compiler import compile_instance

MOST_PERIODS = 8800  # in a stretch
_PLANT = ("step_hours", "export_limit", "import_limit", "charge_efficiency", "discharge_efficiency")
_OPTIONS = ("self_discharge", "degradation_cost", "cycles_per_year", "production_credit")


def selling_stretches(plant: Plant, price: Vector, wind: Vector, weights: Vector) -> list[Stretch]:
    """What the plant earns at one price, from empty, by `investment`. A cycle budget keeps it in one piece."""
    most = MOST_PERIODS if math.isinf(plant.cycles_per_year) else len(price)
    return [_selling(plant, price[span.periods], wind[span.periods], span) for span in spans(price, weights, most)]


def _selling(plant: Plant, price: Vector, wind: Vector, span: Span) -> Stretch:
    data = {name: getattr(plant, name) for name in _PLANT + _OPTIONS} | {"price": price[None], "wind": wind[None]}
    m = load_instance("investment", data, energy_cost=0, power_cost=0, discount_rate=0, lifetime_years=1)
    m.repeats.deactivate()
    compiled, years = compile_instance(m), len(price) * plant.step_hours / HOURS_PER_YEAR
    program = replace(compiled.program, cost=years * compiled.program.cost, offset=0.0)
    for flow in (m.wind_used, m.charge, m.discharge):
        span.weigh(program, compiled.columns(flow)[:, None])
    first, last = compiled.columns(m.level)[[0, -1]]
    span.price_ends(program, first, last)
    if span.periods.start == 0:
        program.upper[first] = 0
    return Stretch(program, np.r_[compiled.columns(m.power_rating), compiled.columns(m.energy_capacity)])
