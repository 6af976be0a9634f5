"""`trade` and `invest` in the day-ahead auction alone."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import cli, refusal
from support.store_or_sell import seeds
from support.trading import PRODUCTS, random_market

import windstore

STORE = {"power_rating": 1, "capacity": 2, "round_trip": 0.81, "degradation_cost": 2, "train_days": 3}
HOURS = pd.date_range("2024-01-01", periods=24 * 5, freq="h", tz="UTC")
REPEATING = pd.Series(np.select([HOURS.hour == 3, HOURS.hour == 18], [10.0, 90], 50), HOURS)
plants = st.fixed_dictionaries(
    {
        "export_limit": st.sampled_from([0.7, 3]),
        "import_limit": st.sampled_from([0, 0.3, 3]),
        "cycles_per_year": st.sampled_from([np.inf, np.inf, 0, 200]),
        "self_discharge": st.sampled_from([0, 0.01]),
        "energy_min": st.sampled_from([0, 0.1]),
        "blocks": st.sampled_from([1, 4]),
    }
).filter(lambda plant: plant["import_limit"] or not plant["self_discharge"] * plant["energy_min"])


def market(seed, farm, reserves, first_day="2024-10-23", per_hour=1):
    series = random_market(seed, first_day, 6, per_hour)
    chosen = {"prices": series["prices"], "rating": 3}
    chosen |= {"wind": series["wind"], "production_credit": 5} if farm else {}
    return chosen | ({"reserves": series["reserves"], "products": PRODUCTS} if reserves else {})


markets = st.builds(
    market, seeds, st.booleans(), st.booleans(), st.sampled_from(["2024-10-23", "2024-03-27"]), st.sampled_from([1, 2])
)


@pytest.mark.parametrize("blocks", [1, 3])
def test_prices_that_repeat_are_foreseen(blocks):
    """On two days, buy at 10 and sell at 90. The half MWh at the start is sold at 50. Each MWh sold wears by 5."""
    result = windstore.trade(REPEATING, power_rating=1, capacity=1, degradation_cost=5, train_days=3, blocks=blocks)
    assert result.profit == pytest.approx(dict.fromkeys(["policy", "last_day", "bound"], 2 * 75 + 0.5 * 45))


def test_a_purchase_that_the_wind_fails_is_settled_with_a_penalty():
    """The last day is calm. The store misses the MWh that it bought at 10, and so the one that it sold at 90."""
    wind = pd.Series(np.where(HOURS.day < 5, 2.0, 0), HOURS, name="MW")
    plant = {"rating": 4, "power_rating": 1, "capacity": 1, "degradation_cost": 5, "imbalance_penalty": 7}
    result = windstore.trade(REPEATING, wind=wind, train_days=3, **plant)
    assert result.days.policy.iloc[-1] == pytest.approx(-14) == result.by_market["penalty"]
    assert "missed its position" in " ".join(result.notes)


@settings(max_examples=6)
@given(markets, plants)
def test_the_tables_give_the_clearing_and_the_money_and_the_bound_holds(market, plant):
    result = windstore.trade(**market, **plant, **STORE)
    s, bids = result.schedule.set_index("time"), result.bids
    step, price = (s.index[1] - s.index[0]) / pd.Timedelta(hours=1), s.day_ahead_price
    for _, day in bids.groupby(bids.time.dt.date):
        volumes = day.pivot_table("volume", "time", "block")
        surplus = price[volumes.index] @ volumes - day.groupby("block").cost.first()
        cleared = volumes[surplus.idxmax()] * (plant["blocks"] == 1 or surplus.max() >= 0)
        assert len(surplus) <= plant["blocks"]
        assert price[volumes.index] @ (s.position[volumes.index] - cleared) == pytest.approx(0, abs=1e-6)
    unkept = (s.discharge - s.charge - s.position).abs()
    paid = price * (s.wind_used + s.discharge - s.charge) + 5 * s.wind_used - 2 * s.discharge - 20 * unkept
    if "reserves" in market:
        given, taken = 0.2 * s.Up + 0.05 * s.Both, 0.3 * s.Down + 0.05 * s.Both
        rates = market["reserves"].reindex(s.index, method="ffill").to_numpy()
        paid += price * (given - taken) - 2 * given + (rates * s[PRODUCTS.name]).sum(axis=1)
        assert (plant["energy_min"] + (s.Up + 0.25 * s.Both) / 0.9 <= s.level + 1e-5).all()
        assert (s.level + 0.9 * (2 * s.Down + 0.25 * s.Both) <= 2 + 1e-5).all()
    elif "wind" not in market:
        assert unkept.max() < 1e-6
    assert step * paid.sum() == pytest.approx(result.profit["policy"], abs=1e-5)
    assert max(result.profit.values()) <= result.profit["bound"] + 1e-4 and not result.fallback_days
    assert result.cycles_per_year <= plant["cycles_per_year"] + 1e-3
    assert s.level.between(plant["energy_min"] - 1e-6, 2 + 1e-6).all()


@settings(max_examples=3)
@given(markets, plants)
def test_no_size_passes_the_ceiling(market, plant):
    result = windstore.invest(**market, **plant, **STORE, power_cost=3e3, energy_cost=3e3)
    assert result.policy == "auction" and result.rows.npv.max() <= result.npv_bound + 1e-6 * (1 + result.npv_bound)


@pytest.mark.parametrize(("farm", "reserves", "blocks"), [(False, False, 4), (True, True, 1)])
def test_one_days_bids_are_those_of_the_backtest(farm, reserves, blocks):
    series = market(1, farm, reserves) | STORE | {"blocks": blocks, "import_limit": 1}
    backtest, day = windstore.trade(**series), windstore.trade(**series, day="2024-10-26")
    first = backtest.bids[backtest.bids.time.dt.day == 26]
    pd.testing.assert_frame_equal(day.bids[first.columns], first, atol=1e-6)


def test_the_folders_have_the_bids(tmp_path):
    market(2, False, False)["prices"].to_csv(tmp_path / "prices.csv")
    words = "trade", "--prices", tmp_path / "prices.csv", "--power-rating", 1, "--capacity", 2, "--blocks", 3
    for more in (["--train-days", 3], ["--day"]):
        assert cli(*words, *more, "--out", tmp_path / more[0][2:]).exit_code == 0
        assert list(pd.read_csv(tmp_path / more[0][2:] / "bids.csv")) == ["time", "block", "volume", "cost"]
    assert windstore.read_data("auction", tmp_path / "day" / "day.dat")["most_blocks"] == 3


def test_a_project_file_keeps_pass_through(tmp_path):
    market(3, False, False)["prices"].to_csv(tmp_path / "prices.csv")
    passed = windstore.invest(tmp_path / "prices.csv", rating=1, pass_through=True, **STORE)
    (tmp_path / "project.toml").write_text(passed.attachments()["project.toml"])
    again = windstore.invest(project=tmp_path / "project.toml")
    bidding = windstore.invest(project=tmp_path / "project.toml", pass_through=False, gate="10:00")
    assert (again.policy, bidding.policy) == ("lookahead", "auction")
    assert bidding.shown["revenue"] < again.shown["revenue"] == passed.shown["revenue"]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("trade --example --blocks 2", "--blocks is for the day-ahead auction alone"),
        ("trade --prices a.csv --power-rating 1 --capacity 1 --realtime-delay 15", "needs --realtime-prices"),
        ("invest --example --blocks 0", "--blocks is 0"),
        ("invest --example --pass-through --blocks 2", "leave out --blocks"),
        ("invest --prices a.csv --day-ahead-prices b.csv --rating 1 --blocks 2", "makes no bids"),
    ],
)
def test_options_of_another_market_are_refused(words, message):
    assert message in refusal(*words.split())


def test_a_store_that_keeps_missing_its_position_stops_bidding_when_that_costs_too_much():
    market = random_market(5, days=16)
    plant = {"wind": market["wind"], "rating": 3, "power_rating": 1, "capacity": 2, "train_days": 3}
    free, dear = (windstore.trade(market["prices"], **plant, imbalance_penalty=cost) for cost in (0, 5000))
    assert free.schedule.position[-120:].any() and not dear.schedule.position[-120:].clip(0).any()


@pytest.mark.parametrize("market", [{}, {"pass_through": True}, {"published_at": "13:00"}])
def test_no_decision_rests_on_imbalance_prices_that_were_seen_early_without_saying_so_first(market):
    prices = random_market(5, days=6)["realtime_prices"].rename("imbalance price")
    result = windstore.invest(prices, rating=1, power_rating=1, hours=2, train_days=3, **market)
    assert result.answer.startswith("No plant could earn this")
