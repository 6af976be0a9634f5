import numpy as np
from hypothesis import strategies as st

seeds = st.integers(0, 10**6)

# Three buses in a ring. Alone, the cheap unit would send two thirds of 90 MW down the direct line, which takes 50.
RING = """function mpc = ring
mpc.version = '2';
mpc.baseMVA = 100;
mpc.bus = [
  1 3 0  0 0 0 1 1 0 230 1 1.1 0.9;
  2 2 0  0 0 0 1 1 0 230 1 1.1 0.9;
  3 1 90 0 0 0 1 1 0 230 1 1.1 0.9; % the town
];
mpc.gen = [
  1 0 0 0 0 1 100 1 200 0;
  2 0 0 0 0 1 100 1 200 0;
];
mpc.branch = [
  1 2 0 0.1 0 0 0 0 0 0 1;
  2 3 0 0.1 0 0 0 0 0 0 1;
  1 3 0 0.1 0 50 0 0 0 0 1;
];
mpc.gencost = [
  2 0 0 2 10 0;
  2 0 0 2 30 0;
];
"""


def random_network(seed, days=2):
    """Five buses in a ring with a chord, a phase shifter and a capacitor, on synthetic days of six periods."""
    random = np.random.default_rng(seed)
    shape = 1 + 0.6 * np.sin(np.arange(6))[:, None]
    return {
        "step_hours": 4,
        "BUSES": [1, 2, 3, 4, 5],
        "LINES": list("abcdef"),
        "from_bus": [1, 2, 3, 4, 5, 1],
        "to_bus": [2, 3, 4, 5, 1, 3],
        "reactance": [0.1, 0.2, -0.03, 0.2, 0.1, 0.3],
        "shift_flow": {"f": 4},
        "line_limit": random.uniform(25, 70, 6),
        "generator_bus": [1, 3, 5],
        "cost_linear": [10, *random.uniform(20, 90, 2)],
        "power_max": [90, 60, 200],
        "farm_bus": [2],
        "wind": random.uniform(0, 80, (days, 6, 1)),
        "demand": random.uniform(10, 45, (days, 6, 5)) * shape,
        "charge_efficiency": 0.9,
        "discharge_efficiency": 0.95,
        "energy_cost": 3e4,
        "power_cost": 6e4,
        "lifetime_days": 5000,
    }
