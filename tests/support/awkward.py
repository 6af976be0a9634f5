"""Small made-up instances of `sizing` and `siting` with round numbers, so that ties and tight limits are common."""

import numpy as np
import pyomo.environ as pyo

import windstore
from support.stock import stock_optimum


def awkward_sizing(seed):
    """With least outputs, tight ramps and costs with no square. Some need a store, and some are infeasible."""
    random = np.random.default_rng(seed)
    days, periods, units = random.integers(1, 6), random.choice([2, 3, 4, 6]), random.integers(1, 4)
    power_max = 10.0 * random.integers(8, 30, units)
    efficiency = random.choice([1, 1, 0.9])
    return {
        "step_hours": 24 / periods,
        "demand": (power_max.sum() * random.uniform(0.35, 1.1, (days, periods))).round(-1),
        "wind": 10.0 * random.integers(0, 6, (days, periods)) * random.integers(0, 2),
        "cost_quadratic": random.choice([0, 0.001, 0.01, 0.1], units),
        "cost_linear": 20.0 * random.integers(1, 5, units),
        "cost_fixed": 0,
        "power_min": (power_max * random.choice([0, 0.3, 0.6, 0.7], units)).round(-1),
        "power_max": power_max,
        "ramp_rate": random.choice([0, 0.5, 2, 50], units),
        "unserved_cost": random.choice([1000, 10_000]),
        "charge_efficiency": efficiency,
        "discharge_efficiency": efficiency,
        "energy_cost": random.choice([2000, 20_000, 200_000]),
        "power_cost": random.choice([1000, 10_000, 300_000]),
        "lifetime_days": 1000,
    }


def awkward_siting(seed):
    """A ring with tight lines and, mostly, a fixed infeed. Some need a store, and some are infeasible."""
    random = np.random.default_rng(seed)
    days, periods, count = random.integers(1, 4), random.choice([2, 3, 4]), random.integers(3, 6)
    buses = list(range(1, count + 1))
    demand = 10.0 * random.integers(0, 7, (days, periods, count))
    demand[..., 0] = -10.0 * random.integers(0, 9, (days, periods)) * random.choice([0, 1, 1])
    efficiency = random.choice([1, 1, 0.9])
    limits = [{}, {}, {"CANDIDATES": buses[1:]}, {"site_power_max": 20}, {"site_power_max": 40, "most_sites": 1}]
    return limits[random.integers(len(limits))] | {
        "step_hours": 24 / periods,
        "BUSES": buses,
        "LINES": [f"line{bus}" for bus in buses],
        "from_bus": buses,
        "to_bus": [*buses[1:], 1],
        "reactance": random.choice([0.1, 0.2], count),
        "line_limit": random.choice([20, 40, 60, 200], count),
        "generator_bus": random.choice(buses, 2).tolist(),
        "cost_linear": [10, random.choice([10, 50, 90])],
        "power_max": 20.0 * random.integers(1, 8, 2),
        "farm_bus": [2],
        "wind": 10.0 * random.integers(0, 6, (days, periods, 1)),
        "demand": demand,
        "charge_efficiency": efficiency,
        "discharge_efficiency": efficiency,
        "energy_cost": random.choice([1e4, 1e5, 1e6]),
        "power_cost": random.choice([3e4, 3e5]),
        "lifetime_days": 5000,
    }


def sizing_optimum(data):
    """By GLPK alone, with tangents in place of the squares, added until they miss by under 1e-7. None if infeasible."""
    m = windstore.load_instance("sizing", data | {"cost_quadratic": 0, "cost_segments": 1})
    curve = dict(zip(m.GENERATORS, data["cost_quadratic"], strict=True))
    weight = {(s, t, g): m.probability[s] * m.step_hours.value * curve[g] for s, t, g in m.output}
    m.square, m.tangents = pyo.Var(list(weight), bounds=(0, None)), pyo.ConstraintList()
    m.total_cost.expr += sum(weight[key] * m.square[key] for key in weight)
    for key, output in m.output.items():
        for point in np.linspace(*output.bounds, 9):
            m.tangents.add(m.square[key] >= 2 * point * output - point**2)
    if stock_optimum(m) is None:
        return None
    for _ in range(40):
        pyo.SolverFactory("glpk").solve(m)
        missed = sum(weight[key] * (output.value**2 - m.square[key].value) for key, output in m.output.items())
        if missed <= 1e-7 * m.total_cost():
            return m.total_cost() + missed
        for key, output in m.output.items():
            m.tangents.add(m.square[key] >= 2 * output.value * output - output.value**2)
    raise AssertionError("the tangents did not converge")
