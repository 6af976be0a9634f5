"""Store or sell: what a wind farm with a store earns if it knows every price.

Write the steps below, and then run: windstore check prescient_starter.py --lesson prescient
"""

import pyomo.environ as pyo

model = pyo.AbstractModel()

model.periods = pyo.Param()
model.PERIODS = pyo.RangeSet(model.periods)
model.step_hours = pyo.Param()  # h
model.price = pyo.Param(model.PERIODS)  # $/MWh
model.wind = pyo.Param(model.PERIODS)  # MW
model.export_limit = pyo.Param()  # MW
model.energy_capacity = pyo.Param()  # MWh
model.power_rating = pyo.Param(initialize=lambda m: m.export_limit.value)  # MW, in and out
model.charge_efficiency = pyo.Param(default=1)  # the share of a charge that is stored
model.discharge_efficiency = pyo.Param(default=1)  # the share of a withdrawal that is delivered
model.initial_energy = pyo.Param(default=0)  # MWh

# Step 1: the variables `wind_used`, `charge`, `discharge` and `export`, with their bounds.
#         The objective `revenue`, and the constraint `meter`: what is sold comes from the wind or the store.

# Step 2: the variable `level`, and the constraint `storage_law` that carries it from one period to the next.

# Step 3: put the two efficiencies into `storage_law`.
