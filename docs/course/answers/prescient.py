"""Store or sell: what a wind farm with a store earns if it knows every price."""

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

model.wind_used = pyo.Var(model.PERIODS, bounds=lambda m, t: (0, m.wind[t]))  # MW
model.charge = pyo.Var(model.PERIODS, bounds=(0, model.power_rating))  # MW
model.discharge = pyo.Var(model.PERIODS, bounds=(0, model.power_rating))  # MW
model.export = pyo.Var(model.PERIODS, bounds=(0, model.export_limit))  # MW
model.level = pyo.Var(model.PERIODS, bounds=(0, model.energy_capacity))  # MWh, after the period


@model.Objective(sense=pyo.maximize)
def revenue(m):
    """Each MWh is sold at its period's price."""
    return sum(m.step_hours * m.price[t] * m.export[t] for t in m.PERIODS)


@model.Constraint(model.PERIODS)
def meter(m, t):
    """What is sold comes from the wind or the store."""
    return m.export[t] == m.wind_used[t] + m.discharge[t] - m.charge[t]


@model.Constraint(model.PERIODS)
def storage_law(m, t):
    """The level follows charge and discharge, less losses."""
    before = m.initial_energy if t == 1 else m.level[t - 1]
    inflow = m.charge_efficiency * m.charge[t] - m.discharge[t] / m.discharge_efficiency
    return m.level[t] == before + m.step_hours * inflow
