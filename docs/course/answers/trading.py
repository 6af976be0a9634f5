"""Energy and reserve together: a store alone, whose reserve is held and never called."""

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

model.position = pyo.Var(model.PERIODS)
model.award = pyo.Var(model.PERIODS, model.PRODUCTS, domain=pyo.NonNegativeReals)
model.charge = pyo.Var(model.SCHEDULES, model.PERIODS, domain=pyo.NonNegativeReals)
model.discharge = pyo.Var(model.SCHEDULES, model.PERIODS, domain=pyo.NonNegativeReals)
model.level = pyo.Var(model.SCHEDULES, model.INSTANTS, bounds=(0, model.energy_capacity))


@model.Objective(sense=pyo.maximize)  # (1) expected pay for the position, the awards and the rest
def utility(m):
    def pay(s, t):
        reserve = sum(m.reserve_price[s, t, k] * m.award[t, k] for k in m.PRODUCTS)
        rest = m.discharge[s, t] - m.charge[s, t] - m.position[t]
        return m.day_ahead_price[s, t] * m.position[t] + reserve + m.realtime_price[s, t] * rest

    return m.step_hours * sum(m.probability[s] * pay(s, t) for s in m.SCENARIOS for t in m.PERIODS)


@model.Constraint(model.SCHEDULES, model.PERIODS)  # (2) the level follows the flows, less losses
def storage_law(m, s, t):
    inflow = m.charge_efficiency * m.charge[s, t] - m.discharge[s, t] / m.discharge_efficiency
    return m.level[s, t] == m.level[s, t - 1] + m.step_hours * inflow


@model.Constraint(model.SCHEDULES)  # (3) every schedule starts from the same level
def initial_level(m, s):
    return m.level[s, 0] == m.initial_energy


@model.Constraint(model.SCHEDULES, model.PERIODS)  # (5) charging and discharging share the converter
def converter(m, s, t):
    return m.charge[s, t] + m.discharge[s, t] <= m.power_rating


@model.Constraint(model.SCHEDULES, model.PERIODS)  # (6) it could deliver every upward award
def headroom_up(m, s, t):
    return m.discharge[s, t] - m.charge[s, t] + sum(m.award[t, k] for k in m.UPWARD) <= m.power_rating


@model.Constraint(model.SCHEDULES, model.PERIODS)  # (7) and every downward one
def headroom_down(m, s, t):
    return m.charge[s, t] - m.discharge[s, t] + sum(m.award[t, k] for k in m.DOWNWARD) <= m.power_rating


@model.Constraint(model.SCHEDULES, model.PERIODS, [1, 0])  # (10) the energy is there at both ends of a period
def energy_behind(m, s, t, back):
    promised = sum(m.duration_hours[k] * m.award[t, k] for k in m.UPWARD)
    return promised / m.discharge_efficiency <= m.level[s, t - back]


@model.Constraint(model.SCHEDULES, model.PERIODS, [1, 0])  # (11) and so is the room
def room_behind(m, s, t, back):
    promised = sum(m.duration_hours[k] * m.award[t, k] for k in m.DOWNWARD)
    return m.level[s, t - back] + m.charge_efficiency * promised <= m.energy_capacity


@model.Constraint(model.PERIODS)  # (12) the store sells only what it could deliver
def position_is_planned(m, t):
    return m.position[t] == m.discharge["(plan)", t] - m.charge["(plan)", t]
