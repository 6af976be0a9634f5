"""The offering problem in RSOME, which derives the robust counterpart itself and solves it with SciPy's HiGHS.

Prints the seconds of the solve alone, and the objective.
"""

import pickle
import sys
import time
from pathlib import Path

import numpy as np
from rsome import ro

d = pickle.loads(Path(sys.argv[1]).read_bytes())
T, labels = d["periods"], d["SCENARIOS"]
series = [
    np.array([[d[name][s, t + 1] for t in range(T)] for s in labels])
    for name in ("day_ahead_price", "balancing_price", "wind")
]
day_ahead, balancing, _ = series
mean = np.hstack(series).mean(axis=0)
errors = np.hstack(series) - mean
seen = np.hstack([np.ones((T, T)), np.tri(T), np.tri(T)]) * (mean != 0)

model = ro.Model()
xi = model.rvar(3 * T)
box = abs(xi) <= d["bandwidth"] * abs(mean)
offer, at_risk, loss = model.dvar(T), model.dvar(), model.dvar(len(labels))
constants = [model.dvar(T) for _ in range(3)]
weights = [model.dvar((T, 3 * T)) * seen for _ in range(3)]
w, c, g = (constant + weight @ xi for constant, weight in zip(constants, weights, strict=True))
level = d["initial_energy"] + np.tri(T) @ (d["charge_efficiency"] * c - g * (1 / d["discharge_efficiency"]))
limits = [w >= 0, w <= mean[2 * T :] + xi[2 * T :], c >= 0, c <= d["charge_limit"], g >= 0, g <= d["discharge_limit"]]
for limit in [*limits, level >= d["energy_min"], level <= d["energy_max"]]:
    model.st(limit.forall(box))

w, c, g = ((weight @ errors.T).T + constant for constant, weight in zip(constants, weights, strict=True))
left = (d["charge_efficiency"] * c - g * (1 / d["discharge_efficiency"])).sum(axis=1)
profit = (day_ahead - balancing) @ offer + (balancing * (w + g - c)).sum(axis=1) + d["energy_value"] * left
model.st(offer >= 0, offer <= d["offer_limit"], loss >= 0, loss >= at_risk - profit)
gamma, share = d["expectation_weight"], 1 / len(labels)
model.max(gamma * share * profit.sum() + (1 - gamma) * (at_risk - share / d["tail_probability"] * loss.sum()))

model.do_math()
start = time.perf_counter()
model.solve(display=False)
print(time.perf_counter() - start, model.get())
