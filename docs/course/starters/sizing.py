"""How large should the store be? Finish the model, then run `windstore check FILE --lesson sizing`."""

import pyomo.environ as pyo

model = pyo.AbstractModel()

model.periods = pyo.Param()
model.PERIODS = pyo.RangeSet(model.periods)
model.SCENARIOS = pyo.Set()  # the days that may happen
model.GENERATORS = pyo.Set()

model.step_hours = pyo.Param()
model.probability = pyo.Param(model.SCENARIOS, default=lambda m, s: 1 / len(m.SCENARIOS))
model.demand = pyo.Param(model.SCENARIOS, model.PERIODS)  # MW
model.wind = pyo.Param(model.SCENARIOS, model.PERIODS)  # MW
model.cost_quadratic = pyo.Param(model.GENERATORS)  # $/MW²/h
model.cost_linear = pyo.Param(model.GENERATORS)  # $/MWh
model.cost_fixed = pyo.Param(model.GENERATORS)  # $/h
model.power_max = pyo.Param(model.GENERATORS)  # MW
model.charge_efficiency = pyo.Param()
model.discharge_efficiency = pyo.Param()
model.energy_cost = pyo.Param()  # $/MWh built
model.power_cost = pyo.Param()  # $/MW built
model.lifetime_days = pyo.Param()

# Step 1: the variables energy_capacity, power_rating, initial_energy, output, charge, discharge and level.

# Step 2: the objective total_cost, and the constraint balance.

# Step 3: the constraints storage_law and day_closes.

# Step 4: the constraints level_within_capacity, charge_within_rating and discharge_within_rating.
