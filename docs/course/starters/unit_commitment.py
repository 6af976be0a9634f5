"""The starter of the lesson unit_commitment: the sets and data are given, and you write the steps."""

import numpy as np
import pyomo.environ as pyo

model = pyo.AbstractModel()

model.periods = pyo.Param(domain=pyo.PositiveIntegers)
model.PERIODS = pyo.RangeSet(model.periods)  # hours
model.SCENARIOS = pyo.Set(dimen=1)
model.BUSES = pyo.Set(dimen=1)
model.LINES = pyo.Set(dimen=1)
model.GENERATORS = pyo.Set(dimen=1)
model.FARMS = pyo.Set(dimen=1)
ST, TG = (model.SCENARIOS, model.PERIODS), (model.PERIODS, model.GENERATORS)

model.probability = pyo.Param(model.SCENARIOS, default=lambda m, s: 1 / len(m.SCENARIOS))
model.demand = pyo.Param(model.BUSES, model.PERIODS)  # MW
model.wind = pyo.Param(*ST, model.FARMS)  # MW
model.farm_bus = pyo.Param(model.FARMS, domain=model.BUSES)
model.unserved_cost = pyo.Param(default=1000)  # $/MWh
model.generator_bus = pyo.Param(model.GENERATORS, domain=model.BUSES)
model.power_min = pyo.Param(model.GENERATORS, default=0)  # MW
model.power_max = pyo.Param(model.GENERATORS)  # MW
model.cost_linear = pyo.Param(model.GENERATORS)  # $/MWh
model.cost_fixed = pyo.Param(model.GENERATORS, default=0)  # $/h while on
model.reserve_cost = pyo.Param(model.GENERATORS, default=0)  # $/MW
model.from_bus = pyo.Param(model.LINES, domain=model.BUSES)
model.to_bus = pyo.Param(model.LINES, domain=model.BUSES)
model.reactance = pyo.Param(model.LINES)
model.line_limit = pyo.Param(model.LINES, default=float("inf"))  # MW


@model.Expression(model.LINES, model.BUSES, doc="The share of a bus's injection that a line carries (PTDF)")
def shift_factor(m, line, bus):
    incidence = np.array([[(m.from_bus[k] == b) - (m.to_bus[k] == b) for b in m.BUSES] for k in m.LINES])
    flow_per_angle = incidence / np.array([[m.reactance[k]] for k in m.LINES])
    ptdf = flow_per_angle[:, 1:] @ np.linalg.inv(incidence[:, 1:].T @ flow_per_angle[:, 1:])
    return 0 if bus == m.BUSES.first() else ptdf[m.LINES.ord(line) - 1, m.BUSES.ord(bus) - 2]


# Step 1: the variables of both stages, the objective (1), and the balances (10) and (11).

# Step 2: the limits of the lines (12).

# Step 3: the commitment (5) and (6), and the reserve (7).
