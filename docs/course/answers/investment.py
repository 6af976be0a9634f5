"""Should I build it: the store with the greatest net present value, under perfect foresight."""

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

model.energy_capacity = pyo.Var(domain=pyo.NonNegativeReals)
model.power_rating = pyo.Var(domain=pyo.NonNegativeReals)
model.wind_used = pyo.Var(model.SCENARIOS, model.PERIODS, bounds=lambda m, s, t: (0, m.wind[s, t]))
model.charge = pyo.Var(model.SCENARIOS, model.PERIODS, domain=pyo.NonNegativeReals)
model.discharge = pyo.Var(model.SCENARIOS, model.PERIODS, domain=pyo.NonNegativeReals)
model.level = pyo.Var(model.SCENARIOS, model.INSTANTS, domain=pyo.NonNegativeReals)


@model.Expression(model.SCENARIOS, model.PERIODS)  # power sold, which is negative when the plant buys
def export(m, s, t):
    return m.wind_used[s, t] + m.discharge[s, t] - m.charge[s, t]


@model.Expression(model.SCENARIOS)  # what the store adds to a year's revenue
def added(m, s):
    sales = sum(m.price[s, t] * m.export[s, t] for t in m.PERIODS)
    alone = sum(max(0, m.price[s, t]) * min(m.wind[s, t], m.export_limit.value) for t in m.PERIODS)
    repetitions = 8760 / (m.periods * m.step_hours)
    return repetitions * m.step_hours * (sales - alone)


@model.Objective(sense=pyo.maximize)  # (1) the discounted years, less the capital
def npv(m):
    annuity = sum((1 + m.discount_rate) ** -year for year in pyo.RangeSet(m.lifetime_years))
    revenue = sum(m.probability[s] * m.added[s] for s in m.SCENARIOS)
    capital = m.energy_cost * m.energy_capacity + m.power_cost * m.power_rating
    return annuity * (revenue - m.upkeep_share * capital) - capital


@model.Constraint(model.SCENARIOS, model.PERIODS)  # (2) the export stays within the grid's limits
def line(m, s, t):
    return -m.import_limit, m.export[s, t], m.export_limit


@model.Constraint(model.SCENARIOS, model.PERIODS)  # (3) the level follows the flows, less losses
def storage_law(m, s, t):
    inflow = m.charge_efficiency * m.charge[s, t] - m.discharge[s, t] / m.discharge_efficiency
    return m.level[s, t] == m.level[s, t - 1] + m.step_hours * inflow


@model.Constraint(model.SCENARIOS, model.PERIODS)  # (4) both flows share the converter that is built
def converter(m, s, t):
    return m.charge[s, t] + m.discharge[s, t] <= m.power_rating


@model.Constraint(model.SCENARIOS, model.INSTANTS)  # (5) the level stays within the capacity that is built
def capacity(m, s, t):
    return m.level[s, t] <= m.energy_capacity


@model.Constraint(model.SCENARIOS)  # (6) a scenario ends where it began
def repeats(m, s):
    return m.level[s, m.PERIODS.last()] == m.level[s, 0]
