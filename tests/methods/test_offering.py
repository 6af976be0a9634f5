import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import linprog
from support.offering import random_day, seeds

from windstore.methods.offering.days import Days
from windstore.methods.offering.foresight import Terms, perfect_foresight
from windstore.plant.store import Store


@given(seeds, st.booleans())
def test_the_bound_equals_a_linear_program(seed, two_prices):
    data = random_day(seed, periods=5, scenarios=1, two_prices=two_prices)
    day_ahead, balancing, wind = (np.abs(data[name]) for name in ("day_ahead_price", "balancing_price", "wind"))
    spread = np.random.default_rng(seed).uniform(0, 10, (1, 5)) * two_prices
    days = Days.equally_likely(day_ahead, balancing, wind, balancing + spread, balancing)
    # Columns: offer, wind, charge, discharge, surplus, shortfall.
    eye, zero, running, ones = np.eye(5), np.zeros((5, 5)), 0.5 * np.tri(5), np.ones(5)
    level = np.hstack([zero, zero, 0.9 * running, -running / 0.8, zero, zero])
    gain = (
        0.5 * np.r_[day_ahead[0], 0 * ones, 0 * ones, -4 * ones, days.down_price[0], -days.up_price[0]] + 33 * level[-1]
    )
    best = linprog(
        -gain,
        np.vstack([level, -level]),
        np.r_[3 * ones, ones],
        np.hstack([-eye, eye, -eye, eye, -eye, eye]),
        0 * ones,
        [(0, top) for top in np.r_[12 * ones, wind[0], 2 * ones, 3 * ones, 99 * ones, 99 * ones]],
    )
    store = Store(0.5, 1, 5, 2, 2, 3, 0.9, 0.8)
    assert perfect_foresight(store, Terms(12, 33, 4), days) == pytest.approx([-best.fun])
