"""Which offset is best at each level of the store? The answer to the lesson on balancing."""

import math

import pyomo.environ as pyo

model = pyo.AbstractModel()

model.energy_capacity, model.level_step, model.step_hours = pyo.Param(), pyo.Param(), pyo.Param()
model.charge_limit, model.discharge_limit = pyo.Param(), pyo.Param()
model.charge_efficiency, model.discharge_efficiency = pyo.Param(), pyo.Param()
model.offset_limit, model.offset_step = pyo.Param(), pyo.Param()
model.laplace_rate, model.fast_weight = pyo.Param(), pyo.Param()

model.STATES = pyo.Set(initialize=lambda m: range(math.ceil(m.energy_capacity / m.level_step - 1e-6) + 1))
model.ACTIONS = pyo.Set(initialize=lambda m: range(2 * round(m.offset_limit / m.offset_step) + 1))
model.level = pyo.Param(model.STATES, initialize=lambda m, i: min(i * m.level_step, m.energy_capacity.value))
model.offset = pyo.Param(model.ACTIONS, initialize=lambda m, a: a * m.offset_step - m.offset_limit)


def above(m, x):  # P(noise > x)
    size = m.laplace_rate * abs(x)
    return (2 + size) * math.exp(-size) / 4 if x >= 0 else 1 - above(m, -x)


def excess(m, x):  # E(noise − x)+
    size = m.laplace_rate * abs(x)
    return (3 + size) * math.exp(-size) / (4 * m.laplace_rate) + max(-x, 0)


def limits(m, i):  # the most power that the store can take at level i, and give
    room = (m.energy_capacity - m.level[i]) / (m.step_hours * m.charge_efficiency)
    supply = m.level[i] * m.discharge_efficiency / m.step_hours
    return min(room, m.charge_limit.value), min(supply, m.discharge_limit.value)


def mean_powers(m, i, a):  # discarded, stored, given and fast, at level i with offset a
    (room, supply), offset = limits(m, i), m.offset[a]
    discarded, fast = excess(m, room - offset), excess(m, supply + offset)
    return discarded, excess(m, -offset) - discarded, excess(m, offset) - fast, fast


def at_least(m, i, a, j):  # the chance that the next state is j or higher
    if j == 0 or j not in m.STATES:
        return float(j == 0)
    (room, supply), rise = limits(m, i), ((m.level[j - 1] + m.level[j]) / 2 - m.level[i]) / m.step_hours
    needed = rise / m.charge_efficiency if j > i else rise * m.discharge_efficiency
    return above(m, needed - m.offset[a]) if -supply - 1e-9 <= needed <= room + 1e-9 else float(j <= i)


@model.Param(model.STATES, model.ACTIONS, model.STATES)
def chance(m, i, a, j):  # of moving from level i, with offset a, to level j
    return at_least(m, i, a, j) - at_least(m, i, a, j + 1)


@model.Param(model.STATES, model.ACTIONS)
def cost(m, i, a):  # the energy that a slot wastes, and its fast energy, weighted
    discarded, stored, given, fast = mean_powers(m, i, a)
    losses = (1 - m.charge_efficiency) * stored + (1 / m.discharge_efficiency - 1) * given
    return m.step_hours * (discarded + losses + m.fast_weight * fast)


model.frequency = pyo.Var(model.STATES, model.ACTIONS, domain=pyo.NonNegativeReals)


@model.Objective(sense=pyo.minimize)
def average_cost(m):  # the long-run mean cost of a slot
    return sum(m.cost[i, a] * m.frequency[i, a] for i, a in m.frequency)


@model.Constraint()
def total_frequency(m):  # the frequencies sum to 1
    return sum(m.frequency.values()) == 1


@model.Constraint(model.STATES)
def stationarity(m, j):  # as many slots start at a level as end there
    if j == m.STATES.last():  # implied by the others
        return pyo.Constraint.Skip
    ending = sum(m.chance[i, a, j] * m.frequency[i, a] for i, a in m.frequency)
    return sum(m.frequency[j, a] for a in m.ACTIONS) - ending == 0
