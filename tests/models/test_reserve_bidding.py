import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import cases_of
from support.bidding import random_market

import windstore


@pytest.mark.parametrize(("path", "optimum"), cases_of("reserve_bidding"))
def test_cases(path, optimum, linear_solver):
    assert windstore.bid(path, solver=linear_solver).objective == optimum


@given(st.integers(0, 10**6))
def test_one_hour_equals_enumeration(seed):
    # Every kink of the profit is at a multiple of 0.5 MW.
    d = random_market(seed, 3, periods=1)

    def profit(energy, reserve):
        called = np.minimum(d["reserve_call"], reserve)
        later = d["deployment_price"] * called + d["realtime_price"] * (reserve - called)
        return (d["energy_price"] * energy + d["reserve_price"] * reserve + d["probability"] @ later)[0]

    grid = itertools.product(np.arange(-1, 2, 0.5), np.arange(0, 3, 0.5))
    best = max(profit(energy, reserve) for energy, reserve in grid if energy + reserve <= 1.5)
    assert windstore.solve("reserve_bidding", d).objective == pytest.approx(best, abs=1e-4)
