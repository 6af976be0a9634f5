"""How large should the store be? The answer to the lesson on sizing."""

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

# The first stage is one choice for all days. The second is chosen once the day is known.
model.energy_capacity = pyo.Var(domain=pyo.NonNegativeReals)
model.power_rating = pyo.Var(domain=pyo.NonNegativeReals)
model.initial_energy = pyo.Var(domain=pyo.NonNegativeReals)
model.output = pyo.Var(model.SCENARIOS, model.PERIODS, model.GENERATORS, bounds=lambda m, s, t, g: (0, m.power_max[g]))
model.charge = pyo.Var(model.SCENARIOS, model.PERIODS, domain=pyo.NonNegativeReals)
model.discharge = pyo.Var(model.SCENARIOS, model.PERIODS, domain=pyo.NonNegativeReals)
model.level = pyo.Var(model.SCENARIOS, model.PERIODS, domain=pyo.NonNegativeReals)


@model.Objective(sense=pyo.minimize)
def total_cost(m):  # a day's share of the capital, and the expected cost of generation
    capital = (m.energy_cost * m.energy_capacity + m.power_cost * m.power_rating) / m.lifetime_days
    return capital + sum(
        m.probability[s] * m.step_hours * (m.cost_quadratic[g] * p**2 + m.cost_linear[g] * p + m.cost_fixed[g])
        for (s, t, g), p in m.output.items()
    )


@model.Constraint(model.SCENARIOS, model.PERIODS)
def balance(m, s, t):  # supply meets demand
    generation = sum(m.output[s, t, g] for g in m.GENERATORS)
    return generation + m.wind[s, t] + m.discharge[s, t] - m.charge[s, t] == m.demand[s, t]


@model.Constraint(model.SCENARIOS, model.PERIODS)
def storage_law(m, s, t):  # the level follows charge and discharge, less losses
    before = m.initial_energy if t == 1 else m.level[s, t - 1]
    inflow = m.charge_efficiency * m.charge[s, t] - m.discharge[s, t] / m.discharge_efficiency
    return m.level[s, t] == before + m.step_hours * inflow


@model.Constraint(model.SCENARIOS)
def day_closes(m, s):  # a day ends at the level at which it began
    return m.level[s, m.PERIODS.last()] == m.initial_energy


@model.Constraint(model.SCENARIOS, model.PERIODS)
def level_within_capacity(m, s, t):  # the level fits in the capacity built
    return m.level[s, t] <= m.energy_capacity


@model.Constraint(model.SCENARIOS, model.PERIODS)
def charge_within_rating(m, s, t):  # charging fits in the rating built
    return m.charge[s, t] <= m.power_rating


@model.Constraint(model.SCENARIOS, model.PERIODS)
def discharge_within_rating(m, s, t):  # and so does discharging
    return m.discharge[s, t] <= m.power_rating
