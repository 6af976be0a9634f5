"""The auction bidder's schedules and forecasts."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support.store_or_sell import seeds

import windstore
from windstore.markets.clearing import Blocks
from windstore.methods.prescient.schedule import merit_schedule
from windstore.plant.meter import Meter
from windstore.plant.operation import State
from windstore.plant.reserve import Reserve
from windstore.policies.auction.forecast import Forecasts, last_day, scenarios
from windstore.policies.auction.schedules import Paths, Worth
from windstore.studies.owner.bidding import bidding_case
from windstore.studies.owner.options import TradeOptions


def optimum(plant, price, wind, start, end=None):
    return Meter(plant, price, wind).revenue(merit_schedule(plant, price, wind, start, end))


@settings(max_examples=25)
@given(seeds, st.sampled_from([0, 0.02]), st.sampled_from([0.3, 2]), st.sampled_from([0.25, 1]))
def test_all_paths_at_once_earn_what_the_merit_order_does(seed, leak, imports, step):
    random, hours = np.random.default_rng(seed), 12
    plant = windstore.Plant(2, step, 3, 1, 0.9, 0.8, imports, degradation_cost=3, self_discharge=leak, energy_min=0.2)
    prices, wind = random.integers(4, 12, (hours, 4)) * 10.0, random.uniform(-1, 0.9, hours).clip(0)
    paths, nothing = Paths(plant, prices, wind, Reserve.none(hours)), Worth.flat(plant, 0)
    flows, _ = paths.best_flows(State(1.0), nothing)
    for price, flow in zip(prices.T, flows.T, strict=True):
        meter = Meter(plant, price, wind)
        assert meter.revenue(meter.schedule(flow, flow)) == pytest.approx(optimum(plant, price, wind, 1), abs=1e-3)
    worth, gain = (
        paths.worth_before(nothing),
        np.diff([optimum(plant, prices[:, 0], wind, start) for start in (0.5, 2.5)]),
    )
    assert worth.of(2.5) - worth.of(0.5) == pytest.approx(gain[0], abs=1e-3)


def test_the_block_with_the_greatest_surplus_clears_or_none():
    blocks = Blocks(np.array([[-1.0, 1], [1, -1]]), np.array([5.0, 8]))
    assert blocks.cleared(np.array([10, 30]), 0.5).tolist() == [-1, 1]  # 10 - 5
    assert blocks.cleared(np.array([30, 10]), 0.5).tolist() == [1, -1]  # 10 - 8
    assert blocks.cleared(np.array([20, 10]), 0.5).tolist() == [0, 0]  # 5 - 8
    assert Blocks(blocks.volumes[:1], blocks.costs[:1], True).cleared(np.array([20, 10]), 0.5).tolist() == [-1, 1]


def test_a_saturday_is_expected_to_be_like_other_weekends():
    times = pd.date_range("2024-01-01", periods=24 * 35, freq="h", tz="UTC")
    price = pd.Series(50 + 30 * (times.hour == np.where(times.day_of_week >= 5, 8, 19)), times)
    timetable = bidding_case(TradeOptions(price), 1).timetable
    for day, peak in zip(timetable.calendar.days[-3:-1], (19, 8), strict=True):
        known = timetable.before(timetable.gate_of(day))
        expected = Forecasts()(known, day).day_ahead
        assert expected.argmax() == peak and last_day(known, day).day_ahead.argmax() == 19
        assert scenarios(known, day)[0].tolist() == expected.tolist()
