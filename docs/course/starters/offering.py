"""The starter of the lesson offering: the sets and data are given, and you write the steps."""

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

# Step 2: the limits, in the whole box, (5) to (7).

# Step 3: the storage law, for the constants (2) and for the weights (3).

# Step 4: the tail (10), and the objective (1).
