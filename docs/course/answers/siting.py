"""Where on a DC network to build storage: the answer of the lesson siting."""

import pyomo.environ as pyo

model = pyo.AbstractModel()

model.periods = pyo.Param(domain=pyo.PositiveIntegers)
model.PERIODS = pyo.RangeSet(model.periods)
model.SCENARIOS = pyo.Set(dimen=1)  # days
model.BUSES = pyo.Set(dimen=1)
model.LINES = pyo.Set(dimen=1)
model.GENERATORS = pyo.Set(dimen=1)
model.FARMS = pyo.Set(dimen=1)
ST = model.SCENARIOS, model.PERIODS

model.step_hours = pyo.Param()
model.probability = pyo.Param(model.SCENARIOS, default=lambda m, s: 1 / len(m.SCENARIOS))
model.demand = pyo.Param(*ST, model.BUSES)  # MW
model.wind = pyo.Param(*ST, model.FARMS)  # MW
model.farm_bus = pyo.Param(model.FARMS, domain=model.BUSES)
model.unserved_cost = pyo.Param(default=1000)  # $/MWh
model.generator_bus = pyo.Param(model.GENERATORS, domain=model.BUSES)
model.cost_linear = pyo.Param(model.GENERATORS)  # $/MWh
model.power_max = pyo.Param(model.GENERATORS)  # MW
model.from_bus = pyo.Param(model.LINES, domain=model.BUSES)
model.to_bus = pyo.Param(model.LINES, domain=model.BUSES)
model.reactance = pyo.Param(model.LINES)
model.line_limit = pyo.Param(model.LINES, default=float("inf"))  # MW
model.charge_efficiency = pyo.Param(default=1)
model.discharge_efficiency = pyo.Param(default=1)
model.energy_cost = pyo.Param()  # $/MWh of capacity
model.power_cost = pyo.Param()  # $/MW of converter
model.lifetime_days = pyo.Param()

# Step 1: the sizes, each day's flows of power, the objective (1) and the balance of each bus (2).
model.energy_capacity = pyo.Var(model.BUSES, domain=pyo.NonNegativeReals)
model.power_rating = pyo.Var(model.BUSES, domain=pyo.NonNegativeReals)
model.output = pyo.Var(*ST, model.GENERATORS, bounds=lambda m, s, t, g: (0, m.power_max[g]))
model.wind_used = pyo.Var(*ST, model.FARMS, bounds=lambda m, s, t, f: (0, m.wind[s, t, f]))
model.unserved = pyo.Var(*ST, model.BUSES, bounds=lambda m, s, t, b: (0, max(0, m.demand[s, t, b])))
model.charge = pyo.Var(*ST, model.BUSES, domain=pyo.NonNegativeReals)
model.discharge = pyo.Var(*ST, model.BUSES, domain=pyo.NonNegativeReals)
model.flow = pyo.Var(*ST, model.LINES, bounds=lambda m, s, t, k: (-m.line_limit[k], m.line_limit[k]))


@model.Objective(doc="(1) A day's share of the capital, and the expected cost of a day")
def total_cost(m):
    capital = sum(m.energy_cost * m.energy_capacity[b] + m.power_cost * m.power_rating[b] for b in m.BUSES)
    fuel = sum(m.probability[s] * m.cost_linear[g] * m.output[s, t, g] for s, t, g in m.output)
    shed = sum(m.probability[s] * m.unserved_cost * m.unserved[s, t, b] for s, t, b in m.unserved)
    return capital / m.lifetime_days + m.step_hours * (fuel + shed)


@model.Constraint(*ST, model.BUSES, doc="(2) What reaches a bus meets its load")
def balance(m, s, t, b):
    made = sum(m.output[s, t, g] for g in m.GENERATORS if m.generator_bus[g] == b)
    made += sum(m.wind_used[s, t, f] for f in m.FARMS if m.farm_bus[f] == b)
    arriving = sum(m.flow[s, t, k] for k in m.LINES if m.to_bus[k] == b)
    arriving -= sum(m.flow[s, t, k] for k in m.LINES if m.from_bus[k] == b)
    return made + arriving + m.discharge[s, t, b] - m.charge[s, t, b] + m.unserved[s, t, b] == m.demand[s, t, b]


# Step 2: the variable level, and the storage law (4).
model.level = pyo.Var(*ST, model.BUSES, domain=pyo.NonNegativeReals)


@model.Constraint(*ST, model.BUSES, doc="(4) The level follows the flows, and a day ends where it began")
def storage_law(m, s, t, b):
    inflow = m.charge_efficiency * m.charge[s, t, b] - m.discharge[s, t, b] / m.discharge_efficiency
    return m.level[s, t, b] == m.level[s, m.PERIODS.prevw(t), b] + m.step_hours * inflow


# Step 3: the rows that tie each day to what is built, (5) and (6).
@model.Constraint(*ST, model.BUSES, doc="(5) Charging and discharging share the converter")
def converter(m, s, t, b):
    return m.charge[s, t, b] + m.discharge[s, t, b] <= m.power_rating[b]


@model.Constraint(*ST, model.BUSES, doc="(6) The level stays within the capacity")
def capacity(m, s, t, b):
    return m.level[s, t, b] <= m.energy_capacity[b]


# Step 4: the variable angle, and DC power flow (3).
model.angle = pyo.Var(*ST, model.BUSES)


@model.Constraint(*ST, model.LINES, doc="(3) A line's flow follows the angles at its ends")
def power_flow(m, s, t, k):
    return m.flow[s, t, k] == (m.angle[s, t, m.from_bus[k]] - m.angle[s, t, m.to_bus[k]]) / m.reactance[k]
