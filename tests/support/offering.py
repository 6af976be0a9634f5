import numpy as np
from hypothesis import strategies as st

CLASSROOM = "offering_classroom"


PLANT = {
    "offer_limit": 12,
    "energy_min": 1,
    "energy_max": 5,
    "initial_energy": 2,
    "charge_limit": 2,
    "discharge_limit": 3,
    "charge_efficiency": 0.9,
    "discharge_efficiency": 0.8,
    "energy_value": 33,
}


seeds = st.integers(0, 10**6)


def random_day(seed, periods=3, scenarios=12, two_prices=False, **changes):
    random = np.random.default_rng(seed)
    shape = scenarios, periods
    data = PLANT | {
        "day_ahead_price": random.normal(40, 8, shape),
        "balancing_price": random.normal(random.uniform(25, 55, periods), 15, shape),
        "wind": random.uniform(0, 14, shape),
        "probability": random.dirichlet(np.full(scenarios, 5)),
        "bandwidth": 0.4,
        "expectation_weight": 0.6,
        "tail_probability": 0.25,
    }
    if two_prices:
        both = data["day_ahead_price"], data["balancing_price"]
        data |= {"up_price": np.maximum(*both), "down_price": np.minimum(*both)}
    return data | changes
