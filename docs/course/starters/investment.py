"""Should I build it? The sets and data are given: write the rest, as the lesson `investment` asks."""

import pyomo.environ as pyo

model = pyo.AbstractModel()

model.periods = pyo.Param()
model.PERIODS = pyo.RangeSet(model.periods)
model.INSTANTS = pyo.RangeSet(0, model.periods)  # the start, and the end of each period
model.SCENARIOS = pyo.Set(dimen=1)  # stretches of prices that repeat through the year

model.step_hours = pyo.Param()
model.probability = pyo.Param(model.SCENARIOS, default=lambda m, s: 1 / len(m.SCENARIOS))
model.price = pyo.Param(model.SCENARIOS, model.PERIODS)  # $/MWh
model.wind = pyo.Param(model.SCENARIOS, model.PERIODS, default=0)  # MW
model.export_limit = pyo.Param()  # MW
model.import_limit = pyo.Param(default=0)  # MW
model.charge_efficiency = pyo.Param(default=1)
model.discharge_efficiency = pyo.Param(default=1)
model.energy_cost = pyo.Param()  # $/MWh
model.power_cost = pyo.Param()  # $/MW
model.upkeep_share = pyo.Param(default=0)  # of the capital, each year
model.discount_rate = pyo.Param()
model.lifetime_years = pyo.Param()

# Step 1: the variables energy_capacity, power_rating, wind_used, charge, discharge and level,
# the expressions export and added, the objective npv (1), and line (2).

# Step 2: the store that is built: storage_law (3), converter (4) and capacity (5).

# Step 3: a stretch that can repeat: repeats (6).
