"""Which units to commit a day ahead, on a DC network: the answer of the lesson unit_commitment."""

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
model.units_on = pyo.Var(*TG, domain=pyo.Binary)
model.energy = pyo.Var(*TG, domain=pyo.NonNegativeReals)
model.reserve = pyo.Var(*TG, domain=pyo.NonNegativeReals)
model.deployed = pyo.Var(model.SCENARIOS, *TG, domain=pyo.NonNegativeReals)
model.spill = pyo.Var(*ST, model.FARMS, bounds=lambda m, s, t, f: (0, m.wind[s, t, f]))
model.unserved = pyo.Var(*ST, model.BUSES, bounds=lambda m, s, t, b: (0, max(0, m.demand[b, t])))
model.injection = pyo.Var(*ST, model.BUSES)


@model.Objective(doc="(1) The cost a day ahead, and the expected cost in real time")
def total_cost(m):
    cost = sum(m.cost_fixed[g] * m.units_on[t, g] for t, g in m.units_on)
    cost += sum(m.cost_linear[g] * m.energy[t, g] + m.reserve_cost[g] * m.reserve[t, g] for t, g in m.energy)
    cost += sum(m.probability[s] * m.cost_linear[g] * m.deployed[s, t, g] for s, t, g in m.deployed)
    return cost + sum(m.probability[s] * m.unserved_cost * m.unserved[s, t, b] for s, t, b in m.unserved)


@model.Constraint(*ST, model.BUSES, doc="(10) Each bus meets its load, and sends the rest into the network")
def balance(m, s, t, b):
    thermal = sum(m.energy[t, g] + m.deployed[s, t, g] for g in m.GENERATORS if m.generator_bus[g] == b)
    wind = sum(m.wind[s, t, f] - m.spill[s, t, f] for f in m.FARMS if m.farm_bus[f] == b)
    return thermal + wind + m.unserved[s, t, b] - m.injection[s, t, b] == m.demand[b, t]


@model.Constraint(*ST, doc="(11) The network neither makes nor loses power")
def network_balance(m, s, t):
    return sum(m.injection[s, t, b] for b in m.BUSES) == 0


# Step 2: the limits of the lines (12).
@model.Constraint(*ST, model.LINES, doc="(12) Each line's flow is within its limit")
def line_flow(m, s, t, k):
    flow = sum(m.shift_factor[k, b] * m.injection[s, t, b] for b in m.BUSES)
    return (-m.line_limit[k], flow, m.line_limit[k]) if m.line_limit[k] < float("inf") else pyo.Constraint.Skip


# Step 3: the commitment (5) and (6), and the reserve (7).
@model.Constraint(*TG, doc="(5) A unit that is on gives at least its minimum")
def least_output(m, t, g):
    return m.energy[t, g] >= m.power_min[g] * m.units_on[t, g]


@model.Constraint(*TG, doc="(6) Energy and reserve fit in a unit that is on")
def headroom(m, t, g):
    return m.energy[t, g] + m.reserve[t, g] <= m.power_max[g] * m.units_on[t, g]


@model.Constraint(model.SCENARIOS, *TG, doc="(7) No more reserve is deployed than was held")
def deployed_within_reserve(m, s, t, g):
    return m.deployed[s, t, g] <= m.reserve[t, g]
