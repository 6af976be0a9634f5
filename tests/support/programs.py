import numpy as np
import pyomo.environ as pyo


def small_lp(sense):
    """max 3x + 2y - z: x = 3, y = 1, z = 2, worth 9."""
    m = pyo.ConcreteModel()
    m.x, m.y, m.z, m.unused = (pyo.Var(bounds=(0, None)) for _ in range(4))
    m.total = pyo.Constraint(expr=m.x + m.y == 4)
    m.cap = pyo.Constraint(expr=(1, m.x, 3))
    m.floor = pyo.Constraint(expr=m.z >= 2)
    m.slack = pyo.Constraint(expr=m.y <= 50)
    gain = 3 * m.x + 2 * m.y - m.z
    m.objective = pyo.Objective(expr=gain if sense == pyo.maximize else -gain, sense=sense)
    return m


def hard_knapsack():
    """A market-split problem: tiny, and far beyond a second of branch and bound."""
    weights = np.random.default_rng(0).integers(0, 100, (5, 45)).tolist()
    m = pyo.ConcreteModel()
    m.x = pyo.Var(range(45), domain=pyo.Binary)
    m.miss = pyo.Var(range(5), bounds=(0, None))
    m.split = pyo.Constraint(
        range(5),
        rule=lambda m, i: sum(w * m.x[j] for j, w in enumerate(weights[i])) + m.miss[i] == sum(weights[i]) // 2,
    )
    m.objective = pyo.Objective(expr=sum(m.miss.values()))
    return m
