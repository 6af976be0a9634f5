import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import cli, cli_json, refusal
from support.bidding import random_market

import windstore

CLASSROOM = "reserve_bidding_classroom"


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


def test_the_sweep_shows_its_gains_in_per_cent():
    # By hand, the classroom's bids earn 64.50 and the baseline 62.25.
    shown = cli("bid", "reserve_bidding_classroom", "--capacity", 2).stdout
    assert "gain [%]" in shown and f"{100 * (64.5 / 62.25 - 1):.2f}" in shown
