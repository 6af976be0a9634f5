import math
from dataclasses import asdict

import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import STORED, assert_physical
from support.store_or_sell import seeds, series, synthetic

import windstore
from windstore import AdaptivePolicy, InputError, Plant, ThresholdPolicy, load_policy

both_policies = pytest.mark.parametrize("kind", [ThresholdPolicy, AdaptivePolicy])


plants = st.builds(
    Plant,
    export_limit=st.just(1),
    step_hours=st.sampled_from([0.25, 1, 3]),
    energy_capacity=st.sampled_from([4, 0, 0.3, math.inf]),
    power_rating=st.sampled_from([None, 0.4, 2]),
    charge_efficiency=st.sampled_from([1, 0.9]),
    discharge_efficiency=st.sampled_from([1, 0.8]),
    import_limit=st.sampled_from([0, 0.5]),
    curtailment=st.booleans(),
    degradation_cost=st.sampled_from([0, 5]),
    self_discharge=st.sampled_from([0, 0.05]),
)


@pytest.mark.parametrize("statistics", ["markov", "counts"])
@pytest.mark.parametrize(("efficiency", "chance"), [(1, 0.6), (0.5, 1.0)])
def test_threshold_by_hand(statistics, efficiency, chance):
    # Mean wind 0.4. Lossless, sell 40% of the time: all of price 40, and 0.15 / 0.25 of price 30.
    # At efficiency 0.5, sell 0.2 / (1 + 0.2 - 0.4) = 25% of the time: all of price 40, and no more.
    plant = Plant(1, 1, discharge_efficiency=efficiency)
    policy = ThresholdPolicy.fit(plant, series([10, 20, 30, 40] * 5), series([0.4] * 20), statistics=statistics)
    assert (policy.threshold, policy.sell_probability) == pytest.approx((30 if efficiency == 1 else 40, chance))


def test_the_threshold_balances_energy_in_the_long_run():
    price, wind = series([10, 20, 30, 40] * 5000), series([0.4] * 20_000)
    schedule = ThresholdPolicy.fit(Plant(1, 1), price, wind).run(price, wind, level=500)
    assert schedule.export[price == 30].mean() == pytest.approx(0.6, abs=0.03)
    assert schedule.export.mean() == pytest.approx(0.4, abs=0.01)


def test_a_full_store_sells_the_overflow_but_not_at_a_negative_price():
    policy = ThresholdPolicy(Plant(1, 1, energy_capacity=1), 50, 49, 50, 1)
    assert policy.decide("2024-01-01", price=10, wind=0.8, level=0.7) == pytest.approx((0.8, 0.3, 0, 1, 0.5))
    assert policy.decide("2024-01-01", price=-1, wind=0.8, level=0.7) == pytest.approx((0.3, 0.3, 0, 1, 0))


@both_policies
@given(plants, seeds)
def test_policies_keep_the_physics_and_never_beat_the_bound(kind, plant, seed):
    price, wind = synthetic(seed, days=5, step_hours=plant.step_hours)
    cut = len(price) * 4 // 5
    policy = kind.fit(plant, price.iloc[:cut], wind.iloc[:cut])
    price, wind = price.iloc[cut:], wind.iloc[cut:]
    schedule = policy.run(price, wind)
    assert_physical(plant, wind, schedule)
    if plant.curtailment:
        assert (schedule.export[price < 0] <= 1e-12).all()
    earned = plant.step_hours * (price @ schedule.export - plant.degradation_cost * schedule.discharge.sum())
    bound = windstore.solve("prescient", asdict(plant) | {"price": price, "wind": wind}, solver="highs").objective
    assert earned <= bound + 1e-5


@both_policies
def test_one_decision_at_a_time_through_json_equals_the_backtest(kind, tmp_path):
    price, wind = synthetic(3, days=27)
    backtest = windstore.value(price, wind, rating=1, capacity=3, efficiency=0.9, train_days=20).schedule(3, kind.kind)
    policy = kind.fit(Plant(1, 1, 3, discharge_efficiency=0.9), price.iloc[:480], wind.iloc[:480])
    level = 0
    for row in backtest[:48].itertuples():  # later on, the backtest begins to empty the store for its end
        if row.Index % 10 == 0:
            policy.save(tmp_path / "policy.json")
            policy = load_policy(tmp_path / "policy.json")
        decision = policy.decide(row.time, row.price, row.wind, level)
        level = decision.level
        assert (decision.export, level) == pytest.approx((row.export, row.level))


def test_adaptive_refuses_to_go_back_in_time():
    with pytest.raises(InputError, match="later periods"):
        AdaptivePolicy.fit(Plant(1, 1, 2), *synthetic(0)).decide("2024-01-02", 30, 0.5, 0)


@pytest.mark.parametrize("name", ["threshold", "adaptive"])
def test_format_1_still_opens(name):
    # Fitted on two days of prices between 10 and 50.
    policy = load_policy(STORED / f"{name}_1.json")
    assert policy.decide("2030-01-01 00:00", price=1000, wind=0, level=2).export == pytest.approx(2 / 12)
    assert policy.decide("2030-01-01 12:00", price=1, wind=0.1, level=0).level == pytest.approx(1.2)
