"""The starter of the lesson siting: the sets and data are given, and you write the steps."""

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

# Step 2: the variable level, and the storage law (4).

# Step 3: the rows that tie each day to what is built, (5) and (6).

# Step 4: the variable angle, and DC power flow (3).
