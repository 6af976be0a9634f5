"""`investment` as subhorizons of a history, whose store can be resized."""

from dataclasses import replace

import numpy as np

from windstore.data import load_instance
from windstore.methods.subhorizons import Span, Subhorizon, spans
from windstore.plant.meter import Meter
from windstore.plant.plant import HOURS_PER_YEAR, Plant, model_data
from windstore.runtime.arrays import Vector
from windstore.solvers.compiler import compile_instance

MOST_PERIODS = 8800  # in a subhorizon


def selling_subhorizons(meter: Meter, weights: Vector) -> list[Subhorizon]:
    """What the plant earns at one price, from the floor, by the `investment` model."""
    series = np.array(np.broadcast_arrays(meter.price, meter.wind, meter.varying_credit))
    return [_selling(meter.plant, series, span) for span in spans(meter.plant, series[0], weights, MOST_PERIODS)]


def _selling(plant: Plant, series: Vector, span: Span) -> Subhorizon:
    price, wind, credit = series[:, span.periods]
    data = model_data(plant) | {"price": price[None], "wind": wind[None]}
    data |= {"credit": credit[None]} if credit.any() else {}
    del data["power_rating"], data["energy_capacity"]
    m = load_instance("investment", data, energy_cost=0, power_cost=0, discount_rate=0, lifetime_years=1)
    m.repeats.deactivate()
    compiled, years = compile_instance(m), len(price) * plant.step_hours / HOURS_PER_YEAR
    program = replace(compiled.program, cost=years * compiled.program.cost, offset=0.0)
    for flow in (m.wind_used, m.charge, m.discharge, m.imported):
        span.weigh(program, compiled.columns(flow).reshape(-1, len(price)).T)
    first, last = compiled.columns(m.level)[[0, -1]]
    span.price_ends(program, first, last)
    if span.periods.start == 0:
        program.upper[first] = plant.energy_min
    return Subhorizon(program, np.r_[compiled.columns(m.power_rating), compiled.columns(m.energy_capacity)])
