"""A first model: a wind farm with a lossless store, which starts empty."""

import pyomo.environ as pyo

model = pyo.AbstractModel()

model.periods = pyo.Param()
model.PERIODS = pyo.RangeSet(model.periods)
model.step_hours = pyo.Param()  # h
model.price = pyo.Param(model.PERIODS)  # $/MWh
model.wind = pyo.Param(model.PERIODS)  # MW
model.export_limit = pyo.Param()  # MW
model.energy_capacity = pyo.Param()  # MWh

model.export = pyo.Var(model.PERIODS, bounds=(0, model.export_limit))  # MW
model.level = pyo.Var(model.PERIODS, bounds=(0, model.energy_capacity))  # MWh, after the period


@model.Objective(sense=pyo.maximize)
def revenue(m):
    """Each MWh is sold at its period's price."""
    return sum(m.step_hours * m.price[t] * m.export[t] for t in m.PERIODS)


@model.Constraint(model.PERIODS)
def storage_law(m, t):
    """The level rises by at most the wind that is not sold. The rest is spilt."""
    before = 0 if t == 1 else m.level[t - 1]
    return m.level[t] <= before + m.step_hours * (m.wind[t] - m.export[t])
