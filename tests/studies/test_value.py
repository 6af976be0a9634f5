import math

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import cli, cli_json, refusal
from support.store_or_sell import seeds, series, synthetic

import windstore
from windstore import load_policy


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
        (["--efficiency", "90"], "--efficiency is 90"),
        (["--capacity", "-1"], "--capacity is -1"),
        (["--capacity", "1;2"], "not a list of numbers"),
        (["--train-days", "1"], "--train-days"),
        (["--example"], "or else --example"),
    ],
)
def test_value_refusals(files, options, message):
    assert message in refusal(*files, *options)


def two_price_days(days=12):
    return series(np.tile(np.r_[np.full(12, 10.0), np.full(12, 50.0)], days))


def test_a_store_alone_and_its_figures_by_hand():
    # Each day buys 2 / 0.9 MWh at 10 and sells 2 * 0.9 at 50.
    result = windstore.value(
        two_price_days(), rating=1, capacity=2, round_trip=0.81, published_at="13:00", train_days=0
    )
    row, daily = result.rows.iloc[0], 90 - 20 / 0.9
    assert (row.no_storage, row.prescient, row.lookahead) == pytest.approx((0, 12 * daily, 12 * daily))
    assert (row.lookahead_gain_per_kw_year, row.lookahead_cycles_per_year) == pytest.approx((0.365 * daily, 365))
    assert row.lookahead_best_ten_days_share == pytest.approx(10 / 12)
    assert result.months.lookahead.tolist() == pytest.approx([12 * daily])
    assert row.threshold > 0 and "lookahead policy captures 100%" in result.answer
    assert any("UTC" in note for note in result.notes) and not any("lose nothing" in note for note in result.notes)


def test_a_farm_larger_than_its_line_recovers_wind():
    # Each day 12 MWh pass the line by, and the store keeps 3 of them for the calm half.
    price = two_price_days()
    result = windstore.value(price, (price == 10) * 2.0, rating=2, export_limit=1, capacity=3, train_days=4)
    row = result.rows.iloc[0]
    assert (row.no_storage, row.no_storage_wind_spilt) == pytest.approx((8 * 120, 8 * 12))
    assert (row.prescient, row.adaptive, row.adaptive_wind_recovered) == pytest.approx((8 * 270, 8 * 270, 8 * 3))
    assert any("lose nothing" in note for note in result.notes)


def test_publication_follows_summer_time_in_written_offsets(tmp_path):
    price = synthetic(4, days=20)[0]
    price.index = pd.date_range("2024-03-20", periods=len(price), freq="h", tz="Europe/Berlin")
    price.rename("price").rename_axis("time").to_csv(tmp_path / "prices.csv")
    options = {"rating": 1, "capacity": 30, "round_trip": 0.85, "published_at": "13:00"}
    assert windstore.value(tmp_path / "prices.csv", **options).rows.equals(windstore.value(price, **options).rows)


def test_the_backtest_of_lookahead_sees_only_what_is_out():
    price, wind = synthetic(6, days=40)
    options = {"rating": 1, "capacity": 3, "train_days": 5, "cycles_per_year": 200, "energy_min": 0.5}
    later, tomorrow = price.index >= "2024-02-05T12:00Z", price.index >= "2024-02-06T00:00Z"
    results = [
        windstore.value(
            price + 99 * k * later,
            wind * (1 - k * later),
            day_ahead_prices=price + 99 * k * tomorrow,
            forecast=wind * (1 - k * tomorrow),
            **options,
        )
        for k in (0, 1)
    ]
    first, second = (result.schedule(3, "lookahead").set_index("time").level for result in results)
    assert first[:"2024-02-05T11:00Z"].equals(second[:"2024-02-05T11:00Z"]) and not first.equals(second)
    assert results[0].rows.lookahead_cycles_per_year[0] <= 200 + 1e-9


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"round_trip": 85}, "--round-trip is 85"),
        ({"round_trip": 0.8, "efficiency": 0.9}, "not both"),
        ({"export_limit": 0.5, "curtailment": False}, "spill"),
        ({"energy_min": 1, "capacity": 0.5}, "above the capacity"),
        ({"energy_min": 1, "self_discharge": 0.01}, "Allow imports"),
        ({"forecast": series([0.0] * 288)}, "--published-at"),
    ],
)
def test_plants_that_cannot_be_run_are_refused(options, message):
    with pytest.raises(windstore.InputError, match=message):
        windstore.value(*synthetic(0), rating=1, **options)
