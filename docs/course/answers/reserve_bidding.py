"""A store's bids of energy and reserve, where a call always pays: the answer of the lesson reserve_bidding."""

import pyomo.environ as pyo

model = pyo.AbstractModel()

model.periods = pyo.Param(domain=pyo.PositiveIntegers)
model.PERIODS = pyo.RangeSet(model.periods)  # hours
model.SCENARIOS = pyo.Set(dimen=1)

model.probability = pyo.Param(model.SCENARIOS, default=lambda m, s: 1 / len(m.SCENARIOS))
model.energy_price = pyo.Param(model.PERIODS)  # $/MWh
model.reserve_price = pyo.Param(model.PERIODS)  # $/MW
model.realtime_price = pyo.Param(model.SCENARIOS, model.PERIODS)  # $/MWh, for reserve that is not called
model.deployment_price = pyo.Param(model.SCENARIOS, model.PERIODS)  # $/MWh, for reserve that is called
model.reserve_call = pyo.Param(model.SCENARIOS, model.PERIODS)  # MW
model.energy_capacity = pyo.Param()  # MWh
model.initial_energy = pyo.Param()  # MWh
model.charge_limit = pyo.Param()  # MW
model.discharge_limit = pyo.Param()  # MW

# Step 1: the variables energy_bid, reserve_bid and deployed, the objective (1) and the power limit (3).
model.energy_bid = pyo.Var(model.PERIODS, bounds=(-model.charge_limit, None))
model.reserve_bid = pyo.Var(model.PERIODS, domain=pyo.NonNegativeReals)
model.deployed = pyo.Var(model.SCENARIOS, model.PERIODS, bounds=lambda m, s, t: (0, m.reserve_call[s, t]))


@model.Objective(sense=pyo.maximize, doc="(1) The day-ahead pay, and the expected pay in real time")
def profit(m):
    ahead = sum(m.energy_price[t] * m.energy_bid[t] + m.reserve_price[t] * m.reserve_bid[t] for t in m.PERIODS)
    later = 0
    for s, t in m.SCENARIOS * m.PERIODS:
        called, rest = m.deployed[s, t], m.reserve_bid[t] - m.deployed[s, t]
        later += m.probability[s] * (m.deployment_price[s, t] * called + m.realtime_price[s, t] * rest)
    return ahead + later


@model.Constraint(model.PERIODS, doc="(3) The two bids together are within the store's power")
def power_limit(m, t):
    return (-m.charge_limit, m.energy_bid[t] + m.reserve_bid[t], m.discharge_limit)


# Step 2: the variable level, and the storage law (2).
model.level = pyo.Var(model.PERIODS, bounds=(0, model.energy_capacity))


@model.Constraint(model.PERIODS, doc="(2) Energy and reserve both leave the store")
def storage_law(m, t):
    before = m.initial_energy if t == 1 else m.level[t - 1]
    return m.level[t] == before - m.energy_bid[t] - m.reserve_bid[t]


# Step 3: the other half of the min (4).
@model.Constraint(model.SCENARIOS, model.PERIODS, doc="(4) No more is called than was offered")
def deployed_within_bid(m, s, t):
    return m.deployed[s, t] <= m.reserve_bid[t]
