"""The fast paths of `trading` against the Pyomo model, written out in full."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support.store_or_sell import seeds

import windstore
from windstore.methods.trading import bound
from windstore.methods.trading.day import CompiledDay, Question, day_data
from windstore.methods.trading.problem import Prices, Rules, trading_data
from windstore.methods.trading.subhorizons import trading_subhorizons
from windstore.plant.plant import Plant, half_full
from windstore.plant.reserve import Product
from windstore.solvers.program import Settings

PRODUCTS = (
    Product("up", True, 1, 0.2),
    Product("down", False, 2, 0.3, block_hours=2, block_start=1),
    Product("both", True, 0.25, 0.05, is_symmetric=True, block_hours=4, block_start=23),
)
plants = st.builds(
    Plant,
    export_limit=st.sampled_from([0.6, 3]),
    step_hours=st.just(0.5),
    energy_capacity=st.sampled_from([0.5, 2, 9]),
    power_rating=st.just(1),
    charge_efficiency=st.sampled_from([1, 0.8]),
    discharge_efficiency=st.sampled_from([1, 0.9]),
    import_limit=st.sampled_from([0.2, 3]),
    degradation_cost=st.sampled_from([0, 8]),
    self_discharge=st.sampled_from([0, 0.01]),
    energy_min=st.sampled_from([0, 0.1]),
    production_credit=st.sampled_from([0, 20]),
    cycles_per_year=st.sampled_from([math.inf, math.inf, 300]),
    import_fee=st.sampled_from([0, 6]),
    export_fee=st.sampled_from([0, 2]),
    strike_price=st.sampled_from([None, 40]),
    credit_lapses_below=st.sampled_from([None, 0]),
)


def market(seed, periods, products, has_farm):
    """Synthetic half hours, in which a duration changes and a product is not sold for a while."""
    random, durations = np.random.default_rng(seed), np.tile([1, 2, 0.25], (periods, 1))
    durations[periods // 2 :, 0], durations[3:9, 2] = 3, np.nan
    wind = has_farm * random.uniform(-1, 3, periods).clip(0)
    prices = Prices(*random.normal(30, 30, (2, periods)), random.exponential(8, (periods, products)), wind)
    return Rules(PRODUCTS[:products], np.arange(periods) / 2, durations[:, :products]), prices


def written_out(plant, rules, prices, with_position, bid_hours=0):
    data = trading_data(plant, rules, prices, half_full(plant))
    m = windstore.load_instance("trading", data, plan_wind=0, trade_day_ahead=int(with_position), bid_hours=bid_hours)
    return windstore.solve_instance(m).objective


@settings(max_examples=20)
@given(seeds, plants, st.sampled_from([0, 1, 3]), st.booleans(), st.booleans(), st.sampled_from([1, 2]))
def test_the_rolling_bound_is_the_models_optimum(seed, plant, products, has_farm, with_position, per_bid):
    rules, prices = market(seed, 47, products, has_farm)
    with pytest.MonkeyPatch.context() as patch:  # so short a look ahead that many joints are given up
        patch.setattr(bound, "_LEAST_SPARE_HOURS", 1)
        patch.setattr(bound, "_SPARE_FILLS", 0)
        found = bound.best_profit(plant, rules, prices, per_bid, with_position, Settings())
    assert found == pytest.approx(written_out(plant, rules, prices, with_position, per_bid / 2), rel=1e-7)


def test_the_bound_sees_a_spike_that_lies_beyond_its_first_windows():
    """A lossless store of 2 MWh starts with 1, buys 1 more at the lowest price, 10, and sells both at 1,000."""
    price = np.r_[10, np.linspace(30, 20, 598), 1000]
    rules, prices = Rules((), np.arange(600), np.zeros((600, 0))), Prices(price, price, np.zeros((600, 0)), 0 * price)
    plant = Plant(2, 1, 2, 2, import_limit=2, degradation_cost=25)
    assert bound.best_profit(plant, rules, prices, 1, False, Settings()) == pytest.approx(2 * (1000 - 25) - 10)


def test_a_bound_that_runs_out_of_time_says_so():
    with pytest.raises(windstore.NoOptimumError, match="time limit") as caught:
        bound.best_profit(Plant(1, 0.5, 2, 1), *market(0, 600, 3, True), 1, True, Settings(time_limit=1e-6))
    assert caught.value.status == "time_limit"


@settings(max_examples=15)
@given(seeds, plants, st.sampled_from([0, 3]), st.booleans(), st.booleans())
def test_a_compiled_day_answers_each_question_as_the_model_does(seed, plant, products, has_farm, with_position):
    day, plan_level = None, half_full(plant) if with_position else None
    for number, level in enumerate((plant.energy_capacity, half_full(plant))):
        rules, prices = market(seed + number, 12, products, has_farm)
        prices.wind[0] += has_farm
        question = Question(prices, level, plan_level, energy_value=15 + 20 * number, hurdle=3 * number)
        day = day or CompiledDay(plant, rules, question)
        answer, m = day.solve(question), windstore.load_instance("trading", day_data(plant, rules, question))
        best = windstore.solve_instance(m).objective
        for t in m.PERIODS:  # its bids lose nothing
            m.position[t].fix(answer.position[t - 1])
            for column, product in enumerate(rules.products):
                m.award[t, product.name].fix(answer.awards[t - 1, column])
        m.level["expected", 12].fix(answer.final_level)
        assert windstore.solve_instance(m).objective == pytest.approx(best, rel=1e-7, abs=1e-6)


@settings(max_examples=10)
@given(seeds, plants, st.booleans(), st.booleans())
def test_a_resizable_history_earns_what_the_model_does_at_that_size(seed, plant, has_farm, with_position):
    rules, prices = market(seed, 20, 3, has_farm)
    (whole,) = trading_subhorizons(plant, rules, prices, np.full(20, 2.0), with_position)
    revenue, _ = whole.revenue(np.array([plant.power_rating, plant.energy_capacity]))
    assert revenue == pytest.approx(2 * written_out(plant, rules, prices, with_position), rel=1e-7)
