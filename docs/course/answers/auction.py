"""Blocks for an auction: the exclusive group with the greatest expected surplus."""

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

model.accepted = pyo.Var(model.SCENARIOS, model.CANDIDATES, bounds=(0, 1))


@model.Expression(model.SCENARIOS, model.CANDIDATES)  # what a block earns at a scenario's prices
def surplus(m, s, c):
    return m.step_hours * sum(m.price[s, t] * m.volume[c, t] for t in m.PERIODS) - m.cost[c]


@model.Objective(sense=pyo.maximize)  # (1) expected surplus of the accepted block
def expected_surplus(m):
    return sum(m.probability[s] * m.surplus[s, c] * m.accepted[s, c] for s in m.SCENARIOS for c in m.CANDIDATES)


@model.Constraint(model.SCENARIOS)  # (3) the exchange accepts at most one block
def exclusive(m, s):
    return sum(m.accepted[s, c] for c in m.CANDIDATES) <= 1


model.offered = pyo.Var(model.CANDIDATES, domain=pyo.Binary)


@model.Constraint(model.SCENARIOS, model.CANDIDATES)  # (2) and only one that was offered
def only_if_offered(m, s, c):
    return m.accepted[s, c] <= m.offered[c]


@model.Constraint()  # (4) the group is no larger than the exchange allows
def group_size(m):
    return sum(m.offered[c] for c in m.CANDIDATES) <= m.most_blocks
