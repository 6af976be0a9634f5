"""The regular gap between two prices, and trading on prices that come late. All the series are synthetic."""

import numpy as np
import pandas as pd
import pytest
from support.trading import PRODUCTS, random_market

import windstore
from windstore.policies.gaps import fit_regular_gap

STORE = {"power_rating": 1, "capacity": 2, "train_days": 6}


def berlin(days, minutes):
    return pd.date_range("2024-06-01", periods=days * 1440 // minutes, freq=f"{minutes}min", tz="Europe/Berlin")


def test_a_ramp_and_a_sawtooth_are_found_again_in_spite_of_spikes():
    random, slots = np.random.default_rng(0), np.arange(30 * 96) % 96
    hourly = random.uniform(20, 80, 30 * 24 + 1)
    day_ahead, phase = hourly[:-1].repeat(4), slots % 4
    regular = day_ahead + phase / 4 * (hourly[1:].repeat(4) - day_ahead)
    regular += (day_ahead + np.median(day_ahead)) * np.where(slots < 48, 0.1, -0.1) * (phase - 1.5)
    price = regular + 1000 * (random.random(len(slots)) < 0.01)
    guide = fit_regular_gap(price, day_ahead, slots, 0.25).guide(day_ahead, slots)
    assert np.abs(guide - regular)[:-4].mean() < 0.1 * np.abs(day_ahead - regular).mean()


def test_prices_that_repeat_the_day_ahead_ones_an_hour_later_are_as_good_as_known():
    day_ahead = pd.Series(np.random.default_rng(1).uniform(0, 100, 12 * 24), berlin(12, 60))
    later = day_ahead.shift(1).bfill()
    row = windstore.value(later, day_ahead_prices=day_ahead, rating=1, capacity=2, train_days=6).rows.iloc[0]
    assert row.lookahead_share_of_gain > 0.97
    profit = windstore.trade(day_ahead, later, realtime_delay=120, **STORE).profit
    assert profit["energy_only"] > 0.97 * profit["bound_without_position"]


def test_a_late_price_is_not_taken_for_the_current_one():
    """Each surprise is the opposite of the one before, so acting on the stale price would lose in nearly every hour."""
    random, surprises = np.random.default_rng(2), [30.0]
    for _ in range(12 * 24 - 1):
        surprises.append(-0.9 * surprises[-1] + random.normal(0, 10))
    flat = pd.Series(50.0, berlin(12, 60))
    profit = windstore.trade(flat, flat + surprises, realtime_delay=60, **STORE).profit
    assert profit["energy_only"] > 0.6 * profit["bound_without_position"]


def test_hourly_prices_that_are_repeated_by_the_quarter_hour_take_hourly_bids():
    market = random_market(3, days=5, per_hour=4)
    hourly, realtime, store = market["prices"], market["realtime_prices"], STORE | {"train_days": 3}
    repeated = windstore.trade(hourly.reindex(realtime.index, method="ffill"), realtime, **store)
    assert repeated.profit == pytest.approx(windstore.trade(hourly, realtime, **store).profit)
    assert any("repeat within each hour, so" in note for note in repeated.notes)


@pytest.mark.parametrize(
    ("name", "delay", "when", "note"),
    [
        ("imbalance price", None, "30 minutes after", "published afterwards"),
        ("imbalance price", 0, "as its period started", "No plant could earn this"),
        ("price", None, "as its period started", "too small to move prices"),
        ("price", 40, "60 minutes after", "each price 60 minutes late"),
        ("price", 1440, "1440 minutes after", "too small to move prices"),
    ],
)
def test_the_result_says_when_the_plant_had_each_price(name, delay, when, note):
    """The files start and end within a day."""
    market = {
        role: series["2024-10-23 05:00":"2024-10-26 17:59"] for role, series in random_market(4, per_hour=2).items()
    }
    market["realtime_prices"] = market["realtime_prices"].rename(name)
    result = windstore.trade(**market, products=PRODUCTS, rating=3, realtime_delay=delay, **STORE | {"train_days": 2})
    assert when in result.basis and any(note in one for one in result.notes)
    assert result.profit["energy_only"] <= result.profit["bound_without_position"]
