"""The starter of the lesson reserve_bidding: the sets and data are given, and you write the steps."""

import pyomo.environ as pyo

model = pyo.AbstractModel()

model.periods = pyo.Param(domain=pyo.PositiveIntegers)
model.PERIODS = pyo.RangeSet(model.periods)  # hours
model.SCENARIOS = pyo.Set(dimen=1)

model.probability = pyo.Param(model.SCENARIOS, default=lambda m, s: 1 / len(m.SCENARIOS))
model.energy_price = pyo.Param(model.PERIODS)  # $/MWh
model.reserve_price = pyo.Param(model.PERIODS)  # $/MW
model.realtime_price = pyo.Param(model.SCENARIOS, model.PERIODS)  # $/MWh, for reserve that is not called
model.deployment_price = pyo.Param(model.SCENARIOS, model.PERIODS)  # $/MWh, for reserve that is called
model.reserve_call = pyo.Param(model.SCENARIOS, model.PERIODS)  # MW
model.energy_capacity = pyo.Param()  # MWh
model.initial_energy = pyo.Param()  # MWh
model.charge_limit = pyo.Param()  # MW
model.discharge_limit = pyo.Param()  # MW

# Step 1: the variables energy_bid, reserve_bid and deployed, the objective (1) and the power limit (3).

# Step 2: the variable level, and the storage law (2).

# Step 3: the other half of the min (4).
