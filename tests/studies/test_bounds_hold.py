"""Over random prices and plants, nothing passes its bound, and no gap shows a policy the future."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support.store_or_sell import seeds
from support.trading import PRODUCTS

import windstore
from windstore.errors import NoOptimumError

HOURS = pd.date_range("2024-01-01", periods=24 * 6, freq="h", tz="UTC")
SHAPES = {
    "flat": lambda random: np.full(len(HOURS), random.choice([-30.0, 0, 20, 60])),
    "repeating": lambda random: np.resize(random.uniform(0, 90, 24), len(HOURS)),
    "spiky": lambda random: 30 + 3000 * random.uniform(size=len(HOURS)) ** 30,
    "negative": lambda random: random.normal(-15, 40, len(HOURS)),
}
shapes = st.sampled_from(sorted(SHAPES))
plants = st.fixed_dictionaries(
    {
        "round_trip": st.sampled_from([1, 0.85, 0.5]),
        "degradation_cost": st.sampled_from([0, 8]),
        "export_limit": st.sampled_from([0.6, 3]),
        "import_limit": st.sampled_from([None, 0.2, 1, 3]),
        "cycles_per_year": st.sampled_from([np.inf, np.inf, 0, 60, 400]),
        "self_discharge": st.sampled_from([0, 0, 0.01]),
        "energy_min": st.sampled_from([0, 0.08]),
    }
).filter(lambda plant: plant["import_limit"] or not plant["self_discharge"] * plant["energy_min"])


def market(seed, day_ahead, realtime, farm, reserves):
    random = np.random.default_rng(seed)
    series = {
        "prices": pd.Series(SHAPES[day_ahead](random), HOURS),
        "realtime_prices": pd.Series(SHAPES[realtime](random), HOURS),
    }
    if farm:
        series["wind"] = pd.Series(random.uniform(-1, 3, len(HOURS)).clip(0), HOURS, name="MW")
        series["production_credit"] = random.choice([0, 25])
    if reserves:
        prices = random.exponential(random.uniform(1, 30, 3), (len(HOURS), 3))
        series |= {"reserves": pd.DataFrame(prices, HOURS, PRODUCTS.name), "products": PRODUCTS}
    return series | {"rating": 3, "train_days": 2}


markets = st.builds(market, seeds, shapes, shapes, st.booleans(), st.booleans())


def at_most(bound):
    return bound + 1e-6 * (1 + abs(bound))


@settings(max_examples=10)
@given(markets, plants, st.sampled_from([0.5, 2, 30]))
def test_no_strategy_of_trade_passes_its_bound(market, plant, capacity):
    result = windstore.trade(**market, **plant, power_rating=1, capacity=capacity)
    profit, schedule = result.profit, result.schedule
    assert max(profit.values()) <= at_most(profit["bound"]) and not result.fallback_days
    bets = (schedule.position * (schedule.day_ahead_price - schedule.realtime_price)).sum()
    assert max(profit["policy"] - bets, profit["energy_only"]) <= at_most(profit["bound_without_position"])
    assert result.cycles_per_year <= plant["cycles_per_year"] + 1e-3
    assert schedule.level.between(plant["energy_min"] - 1e-6, capacity + 1e-6).all()


@settings(max_examples=8)
@given(markets, plants)
def test_no_policy_of_value_passes_its_bound(market, plant):
    series = {"wind": market.get("wind"), "day_ahead_prices": market["prices"], "rating": 3, "train_days": 2}
    sizes = {"power_rating": 1, "capacity": [0.5, 6], "production_credit": market.get("production_credit", 0)}
    for row in windstore.value(market["realtime_prices"], **series, **plant, **sizes).rows.itertuples():
        assert max(row.threshold, row.adaptive, row.lookahead) <= at_most(row.prescient)


@settings(max_examples=5)
@given(markets, plants, st.booleans(), st.sampled_from([3e3, 1e5]))
def test_no_size_passes_the_ceiling(market, plant, trades, cost):
    if not trades:
        market = market | dict.fromkeys(["realtime_prices", "reserves", "products"]) | {"published_at": "13:00"}
    sizes = {"power_rating": [0.1, 1], "hours": [1, 5]} if trades else {}
    result = windstore.invest(**market, **plant, **sizes, power_cost=cost, energy_cost=cost)
    assert result.rows.npv.max() <= at_most(result.npv_bound)


@settings(max_examples=5)
@given(seeds, st.sampled_from(["prices", "realtime_prices", "wind"]), st.sampled_from([0, 1]))
def test_what_follows_a_gap_changes_no_decision_within_it(seed, name, imports):
    gap, levels, exports = slice("2024-01-04T08:00Z", "2024-01-05T02:00Z"), [], []
    for after in (0.01, 0.99):
        series = market(seed, "repeating", "negative", farm=True, reserves=True)
        series[name][gap], series[name]["2024-01-05T03:00Z"] = (
            np.nan,
            3 * after if name == "wind" else 900 * after - 450,
        )
        plant = {"power_rating": 1, "capacity": 3, "import_limit": imports, "export_limit": 2, "fill": "interpolate"}
        traded = windstore.trade(**series, **plant).schedule.set_index("time")
        guide = {"day_ahead_prices": series["prices"], "rating": 3, "train_days": 2}
        valued = windstore.value(series["realtime_prices"], series["wind"], **guide, **plant)
        runs = [valued.schedule(3, policy).set_index("time") for policy in ("threshold", "adaptive", "lookahead")]
        # The day-ahead price after the gap is published at 13:00 on its eve.
        until = "2024-01-04T12:00Z" if name == "prices" else gap.stop
        levels.append(pd.concat([run.level[:until] for run in (traded, *runs)]).tolist())
        exports.append(pd.concat([traded.wind_used[:until], *(run.export[:until] for run in runs)]).tolist())
    assert levels[0] == levels[1]
    assert (exports[0] == exports[1]) == (name != "wind")


def test_a_day_that_cannot_be_solved_has_no_bids_and_is_named(monkeypatch):
    from windstore.policies.trading.bidders import Bidder

    def failing(self, known, situation, day, *others):
        if day.number == 3:
            raise NoOptimumError("stalled")
        return bid(self, known, situation, day, *others)

    bid = Bidder.bid
    monkeypatch.setattr(Bidder, "bid", failing)
    result = windstore.trade(**market(0, "repeating", "spiky", False, True), power_rating=1, capacity=2)
    bids = result.schedule.set_index("time")[["position", *PRODUCTS.name]].abs().sum(axis=1).resample("D").sum()
    assert (bids > 0).tolist() == [True, False, True, True]
    assert result.to_dict()["fallback_days"] == ["2024-01-04"] and "2024-01-04" in result.notes[-1]
    assert result.profit["policy"] <= result.profit["bound"]


@pytest.mark.parametrize("days", [100, 365, 366, 731])
def test_whole_years_and_parts_of_one_weigh_evenly(days):
    from windstore.studies.invest.seasons import yearly_weights

    times = pd.date_range("2024-01-01", periods=24 * days, freq="h")
    assert yearly_weights(times, 1) == pytest.approx(np.full(len(times), 365 / days))
