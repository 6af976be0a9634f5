import numpy as np


def random_market(seed, scenarios, periods=5):
    random = np.random.default_rng(seed)
    return {
        "energy_price": random.normal(30, 10, periods),
        "reserve_price": random.uniform(0, 5, periods),
        "realtime_price": random.normal(28, 15, (scenarios, periods)),
        "deployment_price": random.normal(33, 15, (scenarios, periods)),
        "reserve_call": random.integers(0, 9, (scenarios, periods)) / 2,
        "probability": random.dirichlet(np.ones(scenarios)),
        "energy_capacity": 4.5,
        "initial_energy": 1.5,
        "charge_limit": 1,
        "discharge_limit": 2,
    }
