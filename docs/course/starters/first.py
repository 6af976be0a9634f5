"""A first model: a wind farm with a lossless store, which starts empty.

Write the steps below, and then run: windstore check first_starter.py --lesson first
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

# Step 1: the variables `export` (MW) and `level` (MWh) for each period, with their bounds.

# Step 2: the objective `revenue`, to be maximised.

# Step 3: the constraint `storage_law` for each period. The level rises by at most the wind that is not sold.
