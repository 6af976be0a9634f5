import json
import math
from dataclasses import asdict

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import STORED, assert_physical, cli, cli_json, refusal

import windstore
from windstore import AdaptivePolicy, InputError, Plant, ThresholdPolicy, load_policy
from windstore.scenario_tools import MarkovChain

both_policies = pytest.mark.parametrize("kind", [ThresholdPolicy, AdaptivePolicy])
seeds = st.integers(0, 10**6)


def series(values, step_hours=1):
    return pd.Series(values, pd.date_range("2024-01-01", periods=len(values), freq=f"{60 * step_hours:g}min", tz="UTC"))


def synthetic(seed, days=12, step_hours=1):
    random, size = np.random.default_rng(seed), round(days * 24 / step_hours)
    daily = 25 * np.sin(2 * np.pi * np.arange(size) * step_hours / 24)
    price = (25 + daily + 12 * random.standard_t(3, size)).round()
    return series(price, step_hours), series(random.uniform(-0.5, 1.2, size).clip(0, 1), step_hours)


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


def test_a_chain_counted_by_hand():
    chain = MarkovChain.fit([1, 1, 1, 5, 1, 5, 5])
    assert chain.transition == pytest.approx(np.array([[0.5, 0.5], [0.5, 0.5]]))
    chain = MarkovChain.fit([1, 1, 1, 1, 5, 1])
    assert chain.stationary() == pytest.approx([0.8, 0.2])


def test_a_trend_does_not_absorb_the_chain():
    chain = MarkovChain.fit(np.arange(100), states=4)
    assert chain.stationary() == pytest.approx([0.25] * 4)
    assert chain.values == pytest.approx([12, 37, 62, 87])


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


@given(seeds, st.integers(4 * 24, 11 * 24))
def test_changing_the_future_changes_no_earlier_decision(seed, now):
    price, wind = synthetic(seed)
    other_price, other_wind = synthetic(seed + 1)
    past = np.arange(len(price)) <= now
    settings = {"rating": 1, "capacity": 3, "train_days": 3, "refit_days": 2}
    first = windstore.value(price, wind, **settings)
    second = windstore.value(price.where(past, 3 * other_price), wind.where(past, other_wind), **settings)
    for name in ("threshold", "adaptive"):
        one, other = (result.schedule(3, name)[["export", "level"]] for result in (first, second))
        assert one.iloc[: now + 1 - 72].equals(other.iloc[: now + 1 - 72])
        assert not one.equals(other)


@both_policies
def test_one_decision_at_a_time_through_json_equals_the_backtest(kind, tmp_path):
    price, wind = synthetic(3, days=22)
    backtest = windstore.value(price, wind, rating=1, capacity=3, efficiency=0.9, train_days=20).schedule(3, kind._kind)
    policy = kind.fit(Plant(1, 1, 3, discharge_efficiency=0.9), price.iloc[:480], wind.iloc[:480])
    level = 0
    for row in backtest.itertuples():
        if row.Index % 10 == 0:
            policy.save(tmp_path / "policy.json")
            policy = load_policy(tmp_path / "policy.json")
        decision = policy.decide(row.time, row.price, row.wind, level)
        level = decision.level
        assert (decision.export, level) == pytest.approx((row.export, row.level))


def test_adaptive_finds_a_daily_peak_that_a_fixed_threshold_misses():
    # One MWh a day, and room for one. Sold in the single hour at 100, it earns the bound.
    day = np.array([20.0] * 6 + [40] * 12 + [100] + [20] * 5)
    rows = windstore.value(
        series(np.tile(day, 30)), series(np.tile([1.0] + [0] * 23, 30)), rating=1, capacity=1, train_days=20
    ).rows
    assert rows.prescient[0] == pytest.approx(1000)
    assert rows.adaptive[0] == pytest.approx(1000, rel=0.02)


def test_adaptive_beats_threshold_on_the_danish_year():
    rows = cli_json("value", "--example", "--capacity", "0,200,400", "--efficiency", "0.9")["rows"]
    assert rows[0]["no_storage"] == rows[0]["prescient"] == rows[0]["threshold"] == rows[0]["adaptive"]
    assert rows[0]["adaptive_share_of_gain"] is None
    for row in rows[1:]:
        assert row["no_storage"] < row["threshold"] < row["adaptive"] < row["prescient"]


@pytest.mark.parametrize("price", [0.0, -5.0, 30.0])
@pytest.mark.parametrize("wind", [0.0, 1.0])
def test_constant_series(price, wind):
    row = windstore.value(series([price] * 120), series([wind] * 120), rating=1, capacity=2).rows.iloc[0]
    assert row.prescient == pytest.approx(max(price, 0) * wind * 96)
    assert 0 <= row.adaptive <= row.prescient + 1e-9


@pytest.fixture
def files(tmp_path):
    series([30, 10, 50, 20]).rename("price").to_csv(tmp_path / "p.csv", index_label="time")
    series([1, 1, 0, 0]).rename("wind").to_csv(tmp_path / "w.csv", index_label="time")
    return "value", "--prices", tmp_path / "p.csv", "--wind", tmp_path / "w.csv", "--rating", 1


@pytest.mark.parametrize(
    ("options", "bound"),
    [
        ([], 80),
        (["--solver", "highs"], 80),
        (["--efficiency", "0.5"], 55),
        (["--degradation-cost", "15"], 65),
        (["--power-rating", "0.5"], 60),
    ],
)
def test_value_by_hand(files, options, bound):
    answer = cli_json(*files, "--capacity", "1", *options)
    assert (answer["rows"][0]["no_storage"], answer["rows"][0]["prescient"]) == pytest.approx((40, bound))
    assert ("highs" in answer["method"]) == ("highs" in options)
    assert "fitted on the scored period" in answer["notes"][0]


def test_out_writes_schedules_and_policies(files, tmp_path):
    assert cli(*files, "--capacity", "1,unlimited", "--out", tmp_path).exit_code == 0
    schedule = pd.read_csv(tmp_path / "schedule.csv")
    assert list(schedule) == ["time", "capacity", "policy", "price", "wind", "export", "level"]
    assert schedule.time[0] == "2024-01-01T00:00:00Z"
    earned = (schedule.price * schedule.export).groupby([schedule.capacity, schedule.policy]).sum().unstack()
    reported = pd.read_csv(tmp_path / "revenue.csv", index_col="capacity")
    assert earned.to_numpy() == pytest.approx(reported[earned.columns].to_numpy())
    assert load_policy(tmp_path / "adaptive_infMWh.json").plant.energy_capacity == math.inf


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--efficiency", "90"], "discharge_efficiency = 90"),
        (["--capacity", "-1"], "energy_capacity = -1"),
        (["--capacity", "1;2"], "not a list of numbers"),
        (["--train-days", "1"], "--train-days"),
        (["--example"], "or else --example"),
    ],
)
def test_value_refusals(files, options, message):
    assert message in refusal(*files, *options)


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda saved: saved.update(version=2), "Upgrade"),
        (lambda saved: saved.pop("format"), "not a saved windstore policy"),
        (lambda saved: saved["policy"].pop("levels"), "policy.levels is missing"),
        (lambda saved: saved["policy"]["worth"].pop(), "worth has shape"),
        (lambda saved: saved["policy"]["plant"].update(export_limit="x"), "policy.plant.export_limit is not a number"),
    ],
)
def test_damaged_policy_files(damage, message, tmp_path):
    path = tmp_path / "policy.json"
    AdaptivePolicy.fit(Plant(1, 1, 2), *synthetic(0)).save(path)
    saved = json.loads(path.read_text())
    damage(saved)
    path.write_text(json.dumps(saved))
    with pytest.raises(InputError, match=f"policy.json: .*{message}"):
        load_policy(path)


def test_adaptive_refuses_to_go_back_in_time():
    with pytest.raises(InputError, match="later periods"):
        AdaptivePolicy.fit(Plant(1, 1, 2), *synthetic(0)).decide("2024-01-02", 30, 0.5, 0)


@pytest.mark.parametrize("name", ["threshold", "adaptive"])
def test_format_1_still_opens(name):
    # Fitted on two days of prices between 10 and 50.
    policy = load_policy(STORED / f"{name}_1.json")
    assert policy.decide("2030-01-01 00:00", price=1000, wind=0, level=2).export == pytest.approx(2 / 12)
    assert policy.decide("2030-01-01 12:00", price=1, wind=0.1, level=0).level == pytest.approx(1.2)
