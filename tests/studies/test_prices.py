import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import CASES, cli_json, refusal
from support.commitment import ONE_BUS, random_system, seeds

import windstore


def test_two_units_by_hand(linear_solver):
    units = {"GENERATORS": ["A", "B"], "power_max": [5, 10], "cost_linear": [10, 30], "cost_fixed": [0, 100]}
    result = windstore.prices(ONE_BUS | units | {"demand": 8}, solver=linear_solver)
    assert (result.objective, result.day_ahead_price) == (pytest.approx(240), pytest.approx([30]))


def test_three_buses_as_worked_in_their_header(linear_solver):
    result = windstore.prices("three_bus", bus=3, solver=linear_solver)
    realtime = result.realtime.set_index(["scenario", "bus"])
    assert result.objective == pytest.approx(100 + (2400 + 750) / 2)
    assert list(realtime.realtime_price) == pytest.approx([10, 30, 50, 10, 10, 10])
    assert list(result.day_ahead.day_ahead_price) == pytest.approx([10, 20, 30])
    assert list(realtime.deployment_price) == pytest.approx(list(1.2 * realtime.realtime_price))
    # Two units hold reserve. Calm deploys 60 MW of the dear one, and windy 15 MW of the cheap one.
    assert result.bidding_data["reserve_call"] == pytest.approx({("calm", 1): 30, ("windy", 1): 7.5})
    assert list(result.congestion.line) == ["L13"]


def test_the_reserve_price_is_an_opportunity_cost_plus_an_offer():
    # One unit holds 4 MW for the calm scenario. One more MW in both costs 10, so it forgoes nothing.
    system = ONE_BUS | {"SCENARIOS": [1, 2], "demand": 8, "farm_bus": [1], "wind": [[[0]], [[4]]], "reserve_cost": 2}
    assert windstore.prices(system | {"power_max": [9], "cost_linear": 10}).bidding_data["reserve_price"] == {1: 2}
    # At 6 MW it is full when calm, and a fast unit sets 50. The day-ahead price is (50 + 6) / 2: when
    # windy, one more MW of energy costs 10, and saves 2 of reserve and half of 10 of deployment.
    tight = system | {"power_max": [6, 5], "cost_linear": [10, 50], "is_fast": [0, 1]}
    result = windstore.prices(tight)
    assert (result.day_ahead_price, result.bidding_data["reserve_price"][1]) == ([28], pytest.approx(28 - 10 + 2))


@given(seeds, st.integers(1, 4), st.integers(1, 3))
def test_prices_are_finite_differences_of_the_fixed_commitment_cost(seed, bus, hour):
    data = windstore.read_data("unit_commitment", random_system(seed))
    result = windstore.prices(data, bus=bus, gap=0)

    def slope(change, extra):
        m = windstore.load_instance("unit_commitment", data | change(extra))
        for row in result.commitment.itertuples():
            m.units_on[row.period, row.generator].fix(row.units_on)
        return (windstore.solve_instance(m).objective - result.objective) / extra

    def more_load(extra):
        return {"demand": data["demand"] | {(bus, hour): data["demand"][bus, hour] + extra}}

    assert slope(more_load, -1e-3) - 1e-3 <= result.day_ahead_price[hour - 1] <= slope(more_load, 1e-3) + 1e-3

    def less_wind(extra):
        return {"wind": data["wind"] | {("b", hour, 1): data["wind"]["b", hour, 1] - extra}}

    price = result.realtime.set_index(["scenario", "period", "bus"]).realtime_price["b", hour, 3]
    assert slope(less_wind, -1e-3) - 1e-3 <= 0.3 * max(price, 0) <= slope(less_wind, 1e-3) + 1e-3


@given(seeds, st.sampled_from([{"line_limit": 1e4}, {"use_network": 0}]))
def test_without_congestion_all_buses_have_one_price(seed, change):
    prices = windstore.prices(random_system(seed) | change).realtime.groupby(["scenario", "period"]).realtime_price
    assert (prices.max() - prices.min()).max() < 1e-6


def test_from_rts24_to_bids(tmp_path):
    answer = cli_json("prices", "rts24", "--bus", "21", "--out", tmp_path)
    assert answer["gap"] <= 1e-3
    assert len(pd.read_csv(tmp_path / "realtime.csv")) == 10 * 24 * 24
    written = windstore.read_data("reserve_bidding", tmp_path / "reserve_bidding.dat")
    assert list(written["energy_price"].values()) == answer["day_ahead_price"]
    bids = cli_json("bid", tmp_path / "reserve_bidding.dat")
    assert bids["objective"] >= bids["deterministic_profit"] > 0


def test_a_test_set_keeps_the_commitment_and_the_day_ahead_prices():
    always_windy = windstore.read_data("unit_commitment", "three_bus", wind=45)
    result = windstore.prices("three_bus", bus=3, test=always_windy)
    assert (result.test_data["energy_price"], set(result.test_data["realtime_price"].values())) == ({1: 30}, {10})


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["rts24", "--set", "from_bus[L11]=9"], "no line joins bus 7 to the rest"),
        (["three_bus", "--bus", "9"], "no bus 9. Choose from 1, 2, 3"),
        (["three_bus", "--set", "generator_bus[dear]=7"], "generator_bus[dear] = 7 is not in BUSES"),
        (["three_bus", "--set", "deployment_multiple=0.5"], "at least 1"),
        (["three_bus", "--test", "rts24"], "must have the hours, units and buses"),
    ],
)
def test_refusals(options, message):
    assert message in refusal("prices", *options)


def test_where_a_unit_is_exactly_full_the_price_is_that_of_the_next(linear_solver):
    units = {"power_max": [5, 10], "cost_linear": [10, 30], "is_fast": [0, 1], "demand": [[5]]}
    result = windstore.prices(ONE_BUS | units, solver=linear_solver)
    assert (result.objective, *result.day_ahead_price) == pytest.approx((50, 30), abs=1e-9)


@pytest.mark.parametrize("merge", [0, 1])
def test_twin_units_share_the_call_whether_merged_or_not(merge):
    twins = {"power_min": 10, "power_max": [50, 50], "cost_linear": 10, "reserve_cost": 2, "demand": [[80]]}
    wind = {"SCENARIOS": ["calm", "windy"], "farm_bus": [1], "wind": [[[0]], [[10]]], "merge_identical": merge}
    assert list(windstore.prices(ONE_BUS | twins | wind).realtime.reserve_call) == [5, 0]


def test_a_ramp_that_is_exactly_met_prices_each_hour_apart(linear_solver):
    # One more MW in hour 1 comes from the cheap unit, whose ramp then slackens. In hour 2 only the dear one can.
    result = windstore.prices(CASES / "study_prices_ramp_tie.dat", solver=linear_solver)
    assert result.day_ahead_price == pytest.approx([10, 30])


@pytest.mark.parametrize(
    ("name", "price", "note"),
    [
        (
            "fast_minimum",
            10,
            "(g1) run at any output without commitment, so these data of theirs are ignored: power_min",
        ),
        ("full_unit", 1000, "In hour 1 a price is unserved_cost, 1,000, though no load is shed"),
    ],
)
def test_surprising_prices_are_explained(name, price, note):
    result = windstore.prices(CASES / f"study_prices_{name}.dat")
    assert (result.day_ahead_price, len(result.notes)) == ([price], 1)
    assert note in result.notes[0]


@given(seeds)
def test_with_ties_everywhere_each_price_is_that_of_the_next_mw(seed):
    random = np.random.default_rng(seed)

    def tens(most, *shape):
        return 10 * random.integers(0, most + 1, shape)

    network = {"BUSES": [1, 2, 3], "from_bus": [1, 2, 3], "to_bus": [2, 3, 1], "reactance": 1, "line_limit": tens(3, 3)}
    units = {"generator_bus": [1, 2, 3], "power_max": 10 + tens(4, 3), "ramp_rate": tens(2, 3), "is_fast": 1}
    system = network | units | {"SCENARIOS": [1], "cost_linear": [10, 20, 45], "demand": tens(3, 3, 2)}
    result = windstore.prices(system)
    for row in result.day_ahead.itertuples():
        demand = system["demand"].astype(float)
        demand[row.bus - 1, row.period - 1] += 0.01
        dearer = windstore.solve("unit_commitment", system | {"demand": demand}).objective
        assert row.day_ahead_price == pytest.approx((dearer - result.objective) / 0.01, abs=1e-4)


def test_the_test_scenarios_expected_price_is_shown():
    """At bus 3 the price is 50 when calm and 10 when windy, as the instance's header works out."""
    fresh = windstore.read_data("unit_commitment", "three_bus", probability=[0.25, 0.75])
    result = windstore.prices("three_bus", bus=3, test=fresh)
    assert result.to_dict()["test_realtime_price"] == pytest.approx([20])
    shown = result.view().tables[0]
    assert (shown.title, shown.frame.iloc[0, -1]) == ("Bus 3", pytest.approx(20))
