"""Energy and reserve together. The sets and data are given: write the rest, as the lesson `trading` asks."""

import pyomo.environ as pyo

model = pyo.AbstractModel()

model.periods = pyo.Param()
model.PERIODS = pyo.RangeSet(model.periods)
model.INSTANTS = pyo.RangeSet(0, model.periods)  # the start, and the end of each period
model.SCENARIOS = pyo.Set(dimen=1)
model.SCHEDULES = pyo.Set(initialize=lambda m: [*m.SCENARIOS, "(plan)"])
model.PRODUCTS = pyo.Set(dimen=1)  # kinds of reserve

model.step_hours = pyo.Param()
model.probability = pyo.Param(model.SCENARIOS, default=lambda m, s: 1 / len(m.SCENARIOS))
model.day_ahead_price = pyo.Param(model.SCENARIOS, model.PERIODS)  # $/MWh
model.realtime_price = pyo.Param(model.SCENARIOS, model.PERIODS)  # $/MWh
model.reserve_price = pyo.Param(model.SCENARIOS, model.PERIODS, model.PRODUCTS)  # $/MW/h
model.is_upward = pyo.Param(model.PRODUCTS)  # 1 if a call raises the export, 0 if it lowers it
model.duration_hours = pyo.Param(model.PRODUCTS)  # how long the store must be able to deliver
model.energy_capacity = pyo.Param()  # MWh
model.power_rating = pyo.Param()  # MW
model.initial_energy = pyo.Param(default=0)  # MWh
model.charge_efficiency = pyo.Param(default=1)
model.discharge_efficiency = pyo.Param(default=1)
model.UPWARD = pyo.Set(initialize=lambda m: [k for k in m.PRODUCTS if m.is_upward[k]])
model.DOWNWARD = model.PRODUCTS - model.UPWARD

# Step 1: the variables position, award, charge, discharge and level, and the objective utility (1).

# Step 2: the store: storage_law (2), initial_level (3) and converter (5).

# Step 3: the power behind the awards: headroom_up (6) and headroom_down (7).

# Step 4: the energy behind them: energy_behind (10) and room_behind (11).

# Step 5: the plan behind the position: position_is_planned (12).
