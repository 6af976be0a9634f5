"""Day-ahead offers with linear decision rules, robust limits and CVaR: the answer of the lesson offering."""

import pyomo.environ as pyo

model = pyo.AbstractModel()

model.periods = pyo.Param(domain=pyo.PositiveIntegers)
model.PERIODS = pyo.RangeSet(model.periods)
model.SCENARIOS = pyo.Set(dimen=1)
model.RULES = pyo.Set(initialize=["wind", "charge", "discharge", "level"])
model.SERIES = pyo.Set(initialize=["day_ahead_price", "balancing_price", "wind"])
model.ERRORS = pyo.Set(dimen=2, initialize=lambda m: list(m.SERIES * m.PERIODS))

model.step_hours = pyo.Param(default=1)
model.probability = pyo.Param(model.SCENARIOS, default=lambda m, s: 1 / len(m.SCENARIOS))
model.day_ahead_price = pyo.Param(model.SCENARIOS, model.PERIODS)  # $/MWh
model.balancing_price = pyo.Param(model.SCENARIOS, model.PERIODS)  # $/MWh
model.wind = pyo.Param(model.SCENARIOS, model.PERIODS)  # MW
model.offer_limit, model.charge_limit, model.discharge_limit = pyo.Param(), pyo.Param(), pyo.Param()  # MW
model.energy_min, model.energy_max, model.initial_energy = pyo.Param(), pyo.Param(), pyo.Param()  # MWh
model.charge_efficiency, model.discharge_efficiency = pyo.Param(), pyo.Param()
model.energy_value = pyo.Param()  # $/MWh left at the end
model.bandwidth, model.expectation_weight, model.tail_probability = pyo.Param(), pyo.Param(), pyo.Param()


def forecast(m, series, t):
    return sum(m.probability[s] * m.component(series)[s, t] for s in m.SCENARIOS)


def known(m, t):
    return [(name, k) for name, k in m.ERRORS if (k <= t or name == "day_ahead_price") and abs(m.mean[name, k]) > 1e-9]


model.mean = pyo.Param(model.ERRORS, initialize=forecast)
model.SEEN = pyo.Set(model.PERIODS, dimen=2, initialize=known)  # the errors that a period's rules may use

# Step 1: the offers, the rules, and each scenario's profit (9).
model.offer = pyo.Var(model.PERIODS, bounds=(0, model.offer_limit), initialize=0)
model.nominal = pyo.Var(model.RULES, model.PERIODS)
model.upper_dual = pyo.Var(model.RULES, model.PERIODS, model.ERRORS, domain=pyo.NonNegativeReals)
model.lower_dual = pyo.Var(model.RULES, model.PERIODS, model.ERRORS, domain=pyo.NonNegativeReals)


def weight(m, rule, t, e):
    return m.upper_dual[rule, t, e] - m.lower_dual[rule, t, e] if t > 0 and e in m.SEEN[t] else 0


@model.Expression(model.RULES, model.SCENARIOS, model.PERIODS, doc="A rule's value at a scenario's errors")
def realised(m, rule, s, t):
    errors = {(name, k): m.component(name)[s, k] - m.mean[name, k] for name, k in m.SEEN[t]}
    return m.nominal[rule, t] + sum(weight(m, rule, t, e) * errors[e] for e in errors)


@model.Expression(model.SCENARIOS, doc="(9) The offer's pay, the deviations' settlement and the energy left")
def profit(m, s):
    pay = 0
    for t in m.PERIODS:
        output = m.realised["wind", s, t] + m.realised["discharge", s, t] - m.realised["charge", s, t]
        pay += m.day_ahead_price[s, t] * m.offer[t] + m.balancing_price[s, t] * (output - m.offer[t])
    return m.step_hours * pay + m.energy_value * (m.realised["level", s, m.PERIODS.last()] - m.initial_energy)


# Step 2: the limits, in the whole box, (5) to (7).
model.own_wind_gap = pyo.Var(model.PERIODS)


def swing(m, rule, t, errors):
    return m.bandwidth * sum(abs(m.mean[e]) * (m.upper_dual[rule, t, e] + m.lower_dual[rule, t, e]) for e in errors)


@model.Constraint(model.RULES, model.PERIODS, doc="(5) A rule's lowest value is above its lower limit")
def robust_floor(m, rule, t):
    return m.nominal[rule, t] - swing(m, rule, t, m.SEEN[t]) >= (m.energy_min if rule == "level" else 0)


@model.Constraint(model.RULES, model.PERIODS, doc="(6) Its highest value is below its upper limit")
def robust_ceiling(m, rule, t):
    if rule == "wind":
        others, mean = [e for e in m.SEEN[t] if e != ("wind", t)], m.mean["wind", t]
        return m.nominal[rule, t] + swing(m, rule, t, others) + m.bandwidth * mean * m.own_wind_gap[t] <= mean
    ceiling = {"charge": m.charge_limit, "discharge": m.discharge_limit, "level": m.energy_max}[rule]
    return m.nominal[rule, t] + swing(m, rule, t, m.SEEN[t]) <= ceiling


@model.Constraint(model.PERIODS, [1, -1], doc="(7) The weight on the wind's own error counts by its distance from 1")
def own_wind_distance(m, t, side):
    return m.own_wind_gap[t] >= side * (weight(m, "wind", t, ("wind", t)) - 1)


# Step 3: the storage law, for the constants (2) and for the weights (3).
def inflow(m, charge, discharge):
    return m.step_hours * (m.charge_efficiency * charge - discharge / m.discharge_efficiency)


@model.Constraint(model.PERIODS, doc="(2) The nominal level follows the nominal flows")
def storage_law(m, t):
    before = m.initial_energy if t == 1 else m.nominal["level", t - 1]
    return m.nominal["level", t] == before + inflow(m, m.nominal["charge", t], m.nominal["discharge", t])


@model.Constraint(model.PERIODS, model.ERRORS, doc="(3) So does the level's weight on each error")
def storage_law_of_weights(m, t, *e):
    change = inflow(m, weight(m, "charge", t, e), weight(m, "discharge", t, e))
    law = weight(m, "level", t, e) == weight(m, "level", t - 1, e) + change
    return law if e in m.SEEN[t] else pyo.Constraint.Skip


# Step 4: the tail (10), and the objective (1).
model.value_at_risk = pyo.Var()
model.tail_loss = pyo.Var(model.SCENARIOS, domain=pyo.NonNegativeReals)


@model.Constraint(model.SCENARIOS, doc="(10) The tail loss is what a profit lacks of the value at risk")
def tail(m, s):
    return m.tail_loss[s] >= m.value_at_risk - m.profit[s]


@model.Objective(sense=pyo.maximize, doc="(1) A blend of the mean profit and the CVaR")
def utility(m):
    expected = sum(m.probability[s] * m.profit[s] for s in m.SCENARIOS)
    cvar = m.value_at_risk - sum(m.probability[s] * m.tail_loss[s] for s in m.SCENARIOS) / m.tail_probability
    return m.expectation_weight * expected + (1 - m.expectation_weight) * cvar
