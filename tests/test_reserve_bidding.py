import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import cases_of, cli_json, refusal

import windstore

CLASSROOM = "reserve_bidding_classroom"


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


@pytest.mark.parametrize(("path", "optimum"), cases_of("reserve_bidding"))
def test_cases(path, optimum, linear_solver):
    assert windstore.bid(path, solver=linear_solver).objective == optimum


def test_classroom_instance_as_worked_in_its_header():
    answer = cli_json("bid", CLASSROOM)
    assert (answer["objective"], answer["deterministic_profit"]) == pytest.approx((64.5, 62.25))
    assert [answer["bids"][0][name] for name in ("energy", "reserve", "level")] == pytest.approx([0.5, 1.5, 0])


@given(st.integers(0, 10**6), st.integers(1, 5))
def test_the_baseline_never_wins_and_ties_with_one_scenario(seed, scenarios):
    market = random_market(seed, scenarios)
    result = windstore.bid(market, test=market)
    assert result.objective >= result.deterministic_profit - 1e-5
    assert list(result.test["mean"]) == pytest.approx([result.objective, result.deterministic_profit], abs=1e-4)
    if scenarios == 1:
        assert result.objective == pytest.approx(result.deterministic_profit, abs=1e-4)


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


def test_the_test_set_by_hand():
    # 0.5 * 30 + 1.5 * 27 = 55.5, and 12 for each MW called.
    fresh = windstore.read_data(
        "reserve_bidding", CLASSROOM, probability=None, reserve_call=[[0.5], [1.0]], realtime_price=25
    )
    row = windstore.bid(CLASSROOM, test=fresh).test.iloc[0]
    assert (row["mean"], row.high) == pytest.approx((64.5, 64.5 + 12.706 * 3), rel=1e-4)
    assert "has 24 periods" in refusal("bid", CLASSROOM, "--test", "rts24_bus21")


def test_the_sweep_scales_the_store():
    # At 4 MWh the extra 2 MWh sell at 30, unless the power limit stays at 2 MW.
    assert cli_json("bid", CLASSROOM, "--capacity", "4")["sweep"][0]["stochastic"] == pytest.approx(124.5)
    assert cli_json("bid", CLASSROOM, "--capacity", "4", "--fixed-power")["sweep"][0]["stochastic"] == pytest.approx(
        64.5
    )
    assert [row["capacity"] for row in cli_json("bid", CLASSROOM, "--sweep")["sweep"]][::10] == [2, 50]
