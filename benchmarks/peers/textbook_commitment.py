"""Unit commitment as textbooks give it: every unit apart, bus angles, every line limit.

It shares no model code with windstore. Prints the solver's seconds and the cost.
"""

import pickle
import sys
import time
from pathlib import Path

import pyomo.environ as pyo

d = pickle.loads(Path(sys.argv[1]).read_bytes())
S, T, B, L, F = d["SCENARIOS"], range(1, d["periods"] + 1), d["BUSES"], d["LINES"], d["FARMS"]
G = d["GENERATORS"]
SLOW = [g for g in G if not d["is_fast"][g]]
low, high = d["power_min"], d["power_max"]

m = pyo.ConcreteModel()
m.on, m.start, m.stop = (pyo.Var(T, SLOW, domain=pyo.Binary) for _ in range(3))
m.energy, m.reserve = (pyo.Var(T, SLOW, bounds=(0, None)) for _ in range(2))
m.extra = pyo.Var(S, T, G, bounds=lambda m, s, t, g: (0, high[g]))
m.wind = pyo.Var(S, T, F, bounds=lambda m, s, t, f: (0, d["wind"][s, t, f]))
m.shed = pyo.Var(S, T, B, bounds=lambda m, s, t, b: (0, d["demand"][b, t]))
m.angle = pyo.Var(S, T, B)
m.rows = pyo.ConstraintList()
add = m.rows.add


def output(s: str, t: int, g: str) -> object:
    return m.extra[s, t, g] + (m.energy[t, g] if g in SLOW else 0)


for t in T:
    for g in SLOW:
        add(m.on[t, g] - (m.on[t - 1, g] if t > 1 else d["initially_on"][g]) == m.start[t, g] - m.stop[t, g])
        add(sum(m.start[k, g] for k in T if t - d["min_up_hours"][g] < k <= t) <= m.on[t, g])
        add(sum(m.stop[k, g] for k in T if t - d["min_down_hours"][g] < k <= t) <= 1 - m.on[t, g])
        add(m.energy[t, g] >= low[g] * m.on[t, g])
        add(m.energy[t, g] + m.reserve[t, g] <= high[g] * m.on[t, g])
        for s in S:
            add(m.extra[s, t, g] <= m.reserve[t, g])
            if t > 1:
                change = output(s, t, g) - output(s, t - 1, g)
                add(change <= d["ramp_rate"][g] * m.on[t - 1, g] + high[g] * m.start[t, g])
                add(-change <= d["ramp_rate"][g] * m.on[t, g] + high[g] * m.stop[t, g])
    for s in S:
        m.angle[s, t, B[0]].fix(0)
        flow = {k: (m.angle[s, t, d["from_bus"][k]] - m.angle[s, t, d["to_bus"][k]]) / d["reactance"][k] for k in L}
        for k in L:
            add((-d["line_limit"][k], flow[k], d["line_limit"][k]))
        for b in B:
            made = sum(output(s, t, g) for g in G if d["generator_bus"][g] == b)
            made += sum(m.wind[s, t, f] for f in F if d["farm_bus"][f] == b) + m.shed[s, t, b]
            sent = sum(flow[k] for k in L if d["from_bus"][k] == b) - sum(flow[k] for k in L if d["to_bus"][k] == b)
            add(made - sent == d["demand"][b, t])

running = {g: d["cost_linear"][g] + (0 if g in SLOW else d["cost_fixed"][g] / high[g]) for g in G}
ahead = {"cost_fixed": m.on, "startup_cost": m.start, "cost_linear": m.energy, "reserve_cost": m.reserve}
m.cost = pyo.Objective(
    expr=sum(d[cost][g] * amount[t, g] for cost, amount in ahead.items() for t in T for g in SLOW)
    + sum(d["probability"][s] * running[g] * m.extra[s, t, g] for s, t, g in m.extra)
    + sum(d["probability"][s] * 1000 * m.shed[s, t, b] for s, t, b in m.shed)
)
start = time.perf_counter()
pyo.assert_optimal_termination(pyo.SolverFactory("highs").solve(m, options={"mip_rel_gap": d.get("gap", 1e-3)}))
print(time.perf_counter() - start, pyo.value(m.cost))
