"""Blocks for an auction. The sets and data are given: write the rest, as the lesson `auction` asks."""

import pyomo.environ as pyo

model = pyo.AbstractModel()

model.periods = pyo.Param()
model.PERIODS = pyo.RangeSet(model.periods)
model.SCENARIOS = pyo.Set(dimen=1)  # ways in which the auction may clear
model.CANDIDATES = pyo.Set(dimen=1)  # schedules that the store could keep

model.step_hours = pyo.Param(default=1)
model.probability = pyo.Param(model.SCENARIOS, default=lambda m, s: 1 / len(m.SCENARIOS))
model.price = pyo.Param(model.SCENARIOS, model.PERIODS)  # $/MWh
model.volume = pyo.Param(model.CANDIDATES, model.PERIODS)  # MW sold; negative if bought
model.cost = pyo.Param(model.CANDIDATES, default=0)  # $ for the whole block
model.most_blocks = pyo.Param()

# Step 1: the variable accepted, the expression surplus, and the objective expected_surplus (1).

# Step 2: the exchange's choice: exclusive (3).

# Step 3: the store's choice: the variable offered, only_if_offered (2) and group_size (4).
