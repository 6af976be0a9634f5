import numpy as np
from hypothesis import strategies as st

seeds = st.integers(0, 10**6)


ONE_BUS = {"periods": 1, "SCENARIOS": ["only"], "BUSES": [1], "generator_bus": 1}


def random_system(seed):
    """Four buses in a ring with a chord, three hours, three scenarios and twin units."""
    random = np.random.default_rng(seed)
    return {
        "SCENARIOS": ["a", "b", "c"],
        "probability": [0.2, 0.3, 0.5],
        "demand": random.uniform(10, 60, (4, 3)),
        "farm_bus": [3],
        "wind": random.uniform(0, 70, (3, 3, 1)),
        "from_bus": [1, 2, 3, 4, 1],
        "to_bus": [2, 3, 4, 1, 3],
        "reactance": random.uniform(0.1, 0.3, 5),
        "line_limit": random.uniform(20, 60, 5),
        "generator_bus": [1, 1, 2, 4, 3],
        "power_min": [20, 20, 10, 5, 0],
        "power_max": [60, 60, 90, 50, 30],
        "ramp_rate": [60, 60, 25, 50, 30],
        "cost_linear": [10, 10, *random.uniform(20, 50, 2), 90],
        "cost_fixed": [150, 150, 80, 40, 30],
        "startup_cost": [200, 200, 100, 0, 0],
        "reserve_cost": [1, 1, 2, 3, 0],
        "min_up_hours": [2, 2, 1, 2, 1],
        "is_fast": [0, 0, 0, 0, 1],
    }
