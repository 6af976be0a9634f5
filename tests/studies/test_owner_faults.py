"""Small inputs on which `value`, `trade` and `invest` once went wrong, with answers worked by hand."""

import shlex

import numpy as np
import pandas as pd
import pytest
from support import ROOT, cli_json, refusal

import windstore

SIMPLE_TERMS = "--published-at 13:00 --train-days 2 --round-trip 1 --upkeep-share 0 --discount-rate 0"
SMALL_STORE = "--power-rating 1 --capacity 2"
ONE_FILE = "trade --prices prices.csv --realtime-prices prices.csv"
TWO_FILES = "trade --prices day_ahead.csv --realtime-prices realtime.csv --train-days 2"


@pytest.fixture
def enter(monkeypatch):
    return lambda case: monkeypatch.chdir(ROOT / "tests" / "faults" / case)


def run(command):
    return cli_json(*shlex.split(command))


def invest(options):
    return run(f"invest --prices prices.csv {SIMPLE_TERMS} --lifetime-years 10 {options}")


def read(name):
    return pd.read_csv(name, index_col=0, parse_dates=True).iloc[:, 0]


def test_the_same_energy_is_not_sold_ahead_every_day(enter):
    # The one MWh in the store can be sold once, at 60.
    enter("bound_is_beaten")
    profit = run(f"{TWO_FILES} {SMALL_STORE}")["profit"]
    assert profit["bound"] == pytest.approx(60) and max(profit.values()) <= 60 + 1e-6


@pytest.mark.parametrize("imports", ["", "--import-limit 10"])
def test_a_farms_bets_are_not_the_stores(enter, imports):
    enter("farm_bets_count_as_the_stores")
    answer = run(f"{TWO_FILES} --wind wind.csv --rating 10 --power-rating 0.001 --capacity 0.001 {imports}")
    assert 0 <= answer["profit"]["bound"] - answer["farm_alone"] < 1 and answer["per_kw_year"]["bound"] <= 526


@pytest.mark.parametrize(("energy_cost", "ceiling"), [(250_000, 0), (200_000, 17_800)])
def test_each_season_counts_once(enter, energy_cost, ceiling):
    # A year gives 181 x 100 + 184 x 20, though the history holds its first half twice.
    enter("seasons_weigh_unevenly")
    answer = invest(f"--rating 1 --power-rating 1 --hours 1 --power-cost 0 --energy-cost {energy_cost}")
    assert (answer["shown"]["revenue"], answer["shown"]["npv"]) == pytest.approx((21_780, 217_800 - energy_cost))
    assert answer["shown"]["cycles_per_year"] == pytest.approx(365)
    # Foresight may fill up to 12 MWh, and carry them from a season that weighs less into one that weighs more.
    assert 12 * ceiling <= answer["npv_bound"] <= 12 * ceiling * 1.05


BELOW = "best_size_is_below_the_grid", "--wind wind.csv --rating 102 --export-limit 100 --power-cost 50000"
BETWEEN = "best_size_is_between_grid_points", "--rating 1 --power-cost 500000"


@pytest.mark.parametrize(
    ("case", "options", "energy_cost", "best", "break_even"),
    [
        (*BELOW, 100_000, (2, 4, 230_000), 157_500),
        (*BELOW, 200_000, (0, 0, 0), 157_500),
        (*BETWEEN, 185_000, (1, 5, 35_000), 192_000),
        (*BETWEEN, 300_000, (0, 0, 0), 192_000),
        (BELOW[0], f"{BELOW[1]} --hours 2", 100_000, (2, 4, 230_000), 157_500),
        (BELOW[0], f"{BELOW[1]} --capacity 4", 100_000, (2, 4, 230_000), 157_500),
        (BETWEEN[0], f"{BETWEEN[1]} --power-rating 0.5", 185_000, (0.5, 2.5, 17_500), 192_000),
    ],
)
def test_the_search_finds_sizes_off_its_grid(enter, case, options, energy_cost, best, break_even):
    enter(case)
    answer = invest(f"{options} --energy-cost {energy_cost}")
    assert [answer["best"][key] for key in ("power_rating", "energy_capacity", "npv")] == pytest.approx(best)
    assert answer["break_even_energy_cost"] == pytest.approx(break_even)


def test_a_break_even_cost_that_only_a_small_store_has_is_marked(enter):
    # The grid's 10 MW and 10 MWh earn the same 730,000, and their converter costs 500,000.
    enter(BELOW[0])
    notes = invest(f"{BELOW[1]} --energy-cost 200000")["notes"]
    assert any("only 0.1 MW and 0.2 MWh. The size shown pays below €23.00" in note for note in notes)


def test_the_charge_that_a_store_starts_with_is_no_yearly_income():
    price = pd.Series(80.0, pd.date_range("2024-01-01", periods=24 * 8, freq="h", tz="UTC"))
    costs = {"power_cost": 0, "energy_cost": 5000}
    result = windstore.invest(price, realtime_prices=price, rating=10, train_days=2, hours=[2, 48], **costs)
    assert result.rows.revenue.tolist() == pytest.approx([0] * len(result.rows), abs=1e-4) and result.npv_bound == 0


def test_a_store_that_may_buy_little_breaks_even_at_that_power(enter):
    enter(BETWEEN[0])
    answer = invest("--rating 100 --import-limit 1 --power-cost 500000 --energy-cost 300000")
    assert answer["break_even_energy_cost"] == pytest.approx(192_000)


def test_a_farms_spilling_through_a_gap_is_not_in_the_stores_account():
    price = pd.Series(50.0, pd.date_range("2024-01-01", periods=24 * 6, freq="h", tz="UTC"))
    price.iloc[100], price.iloc[101:110] = -5, np.nan
    farm = {"wind": pd.Series(8.0, price.index), "rating": 10, "train_days": 3, "published_at": "13:00"}
    result = windstore.invest(price, **farm, fill="interpolate", power_rating=1, hours=2)
    assert result.npv_bound == 0


def test_a_day_can_be_bid_from_a_level_that_imports_could_not_hold(enter):
    enter("day_ignores_end")
    plant = {"power_rating": 1, "capacity": 4, "self_discharge": 0.01, "import_limit": 0.025}
    assert not windstore.trade("prices.csv", "prices.csv", **plant, day="next", level=4).bids.position.any()


def test_numbers_may_come_in_any_form(enter, tmp_path, blank_pictures):
    enter("default_import_limits_differ")
    plant = {"rating": 1, "train_days": 2}
    for capacity in (np.array(2.0), "2", ["2"], range(2, 3)):
        assert windstore.value("prices.csv", **plant, capacity=capacity, seed=2.0).rows.capacity.tolist() == [2]
    terms = {"depreciation": [], "lifetime_years": 15.0, "published_at": 13, "hours": np.array([1]), "efficiency": 0.7}
    result = windstore.invest("prices.csv", **plant, **terms)
    windstore.write_report(result, tmp_path)
    assert windstore.invest(project=tmp_path / "project.toml").rows.equals(result.rows)
    assert "discharge efficiency" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_listed_sizes_stay_as_given(enter):
    enter(BELOW[0])

    def tried(options):
        return pd.DataFrame(invest(f"{BELOW[1]} --energy-cost 100000 {options}")["rows"][1:])

    assert tried("--power-rating 3,10 --hours 1,4").energy_capacity.tolist() == [3, 12, 10, 40]
    assert set(tried("--power-rating 3,10").power_rating) == {3, 10}
    assert set(tried("--capacity 5,7").energy_capacity) == {5, 7}
    rows = tried("--hours 3")
    assert (rows.energy_capacity / rows.power_rating).tolist() == pytest.approx([3] * len(rows))


def test_interpolation_shows_a_policy_nothing_after_the_gap(enter):
    enter("interpolation_sees_ahead")
    low, high = (
        windstore.value(name, fill="interpolate", rating=1, capacity=2, train_days=4)
        for name in ("then_low.csv", "then_high.csv")
    )
    for policy in ("threshold", "adaptive"):
        one, other = (result.schedule(2, policy).set_index("time")[:"2023-01-05T19:00Z"] for result in (low, high))
        assert one.level.equals(other.level) and not one.price.equals(other.price)


def test_an_import_limit_of_zero_holds(enter):
    enter("import_limit_of_zero_is_ignored")
    answer = run("value --prices prices.csv --rating 1 --capacity 2 --train-days 2 --import-limit 0")
    assert answer["rows"][0]["prescient"] == 0 and any("can never charge" in note for note in answer["notes"])


def test_a_store_alone_may_buy_its_whole_connection_in_every_study(enter):
    # One hour a day is cheaper by 40.
    enter("default_import_limits_differ")
    plant = "--rating 1 --export-limit 2 --power-rating 2 --capacity 2 --train-days 2 --round-trip 1"
    assert run(f"value --prices prices.csv {plant}")["rows"][0]["prescient"] == pytest.approx(2 * 80)
    assert run(f"invest --prices prices.csv {plant} --published-at 13:00")["shown"]["revenue"] == pytest.approx(29_200)
    assert run(f"{ONE_FILE} {plant}")["profit"]["bound"] == pytest.approx(2 * 80 + 50)  # it starts half full


def test_a_store_beside_a_farm_buys_nothing_in_every_study(enter):
    enter("default_import_limits_differ")
    price = read("prices.csv")
    plant = {"wind": (0 * price).rename("MW"), "rating": 2, "power_rating": 2, "capacity": 2, "train_days": 2}
    assert windstore.value(price, **plant).rows.prescient[0] == 0
    assert windstore.trade(price, price, **plant).profit["bound"] == pytest.approx(50)
    assert windstore.invest(price, **plant).shown["revenue"] == 0
    traded = windstore.invest(price, realtime_prices=price, round_trip=1, **plant)
    assert traded.shown["revenue"] == pytest.approx(0, abs=1e-6)


def test_one_days_bids_follow_the_other_options(enter):
    enter("day_ignores_end")
    assert run(f"{ONE_FILE} {SMALL_STORE} --day --end 2023-01-05")["day"] == "2023-01-05"
    assert "--end" in refusal(*f"{ONE_FILE} {SMALL_STORE} --day 2023-01-07 --end 2023-01-03".split())
    enter("day_ignores_solver")
    assert "nosuch" in refusal(*f"{ONE_FILE} {SMALL_STORE} --day 2023-01-05 --solver nosuch".split())
    assert "time limit" in refusal(*f"{ONE_FILE} {SMALL_STORE} --day --time-limit 1e-9".split(), status=3)
    assert "--published-at" in refusal(*f"{ONE_FILE} {SMALL_STORE} --day --published-at 14:00".split())


def test_the_reserve_column_is_used(enter):
    enter("reserve_column_is_ignored")
    command = f"{ONE_FILE} --reserves reserves.csv {SMALL_STORE} --train-days 2 --reserve-column"
    assert run(f"{command} south --products products.csv")["by_product"]["fcr"] == pytest.approx(24 * 50)
    assert "nowhere" in refusal(*f"{command} nowhere --products products.csv".split())
    assert "5 products" in refusal(*f"{command} south --products ercot".split())


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("invest --example --gate nonsense", "--gate is nonsense"),
        ("invest a.toml --project b.toml", "one project file"),
        ("invest --prices prices.csv --rating 1 --train-days 2 --production-credit 5", "--wind"),
        ("value --prices prices.csv --rating 1 --production-credit 5", "--wind"),
        ("value --prices prices.csv --rating 1 --no-curtailment", "--wind"),
        ("value --prices prices.csv --rating 1 --train-days 0 --refit-days 2", "--refit-days needs"),
    ],
)
def test_options_that_can_have_no_effect_are_refused(enter, command, message):
    enter("default_import_limits_differ")
    assert message in refusal(*command.split())


def test_the_irr_is_the_highest_rate_that_the_project_can_bear():
    # The NPV of -100, 220 and -117 rises through 0 at -10%, and falls through it at 30%.
    flows = windstore.cash_flow(capital=100, revenue=674, fade=0.5, upkeep=454, years=2, discount_rate=0.08)
    assert flows.irr == pytest.approx(0.3) and "Several rates" in flows.notes[0]
    # Money that comes first and is paid back later is a loan.
    assert windstore.cash_flow(capital=0, revenue=[100, -110], upkeep=0, years=2, discount_rate=0.08).irr is None


def test_wind_that_looks_per_unit_is_not_taken_for_megawatts(enter):
    enter("per_unit_wind_in_a_study")
    price, wind = read("prices.csv"), read("wind.csv").rename(None)
    with pytest.raises(windstore.InputError, match=r"looks per unit.*--wind-unit pu"):
        windstore.value(price, wind, rating=50, capacity=0, train_days=2)
    for unit, revenue in (("pu", 25 * 48 * 50), ("MW", 0.5 * 48 * 50)):
        stated = windstore.SeriesFile(wind, unit=unit)
        assert windstore.value(price, stated, rating=50, capacity=0, train_days=2).rows.no_storage[0] == revenue
    assert any("looks per unit" in note for note in windstore.value(price, wind, rating=3, capacity=0).notes)


def test_a_policy_warns_of_wind_that_looks_per_unit(enter, caplog):
    enter("per_unit_wind_in_a_policy")
    price, wind = read("prices.csv"), read("wind.csv")
    plant = windstore.Plant(export_limit=50, step_hours=1, energy_capacity=10)
    policy = windstore.AdaptivePolicy.fit(plant, price[:72], wind[:72], rating=50)
    assert "looks per unit" in caplog.text
    assert "looks per unit" in policy.run(price[72:84], wind[72:84]).attrs["notes"][0]
    assert policy.run(price[84:], 50 * wind[84:]).attrs["notes"] == ()


def test_the_options_on_time_and_gaps_are_keywords_too(enter):
    enter("fill_keyword_is_unknown")
    store = {"rating": 1, "capacity": 2, "fill": "previous"}
    assert windstore.value("prices.csv", **store).filled == {"price": 1}
    assert len(windstore.trade("prices.csv", "prices.csv", **store, power_rating=1, train_days=2).days) == 2
    assert windstore.invest("prices.csv", **store, power_rating=1, train_days=2).project.alignment.fill == "previous"
    with pytest.raises(windstore.InputError, match="SeriesFile"):
        windstore.value("prices.csv", **store, price_column="a")
    with pytest.raises(TypeError, match="Did you mean round_trip"):
        windstore.value("prices.csv", **store, roundtrip=1)


def test_no_energy_is_kept_past_the_end(enter):
    enter("repeating_prices_in_value")
    row = run("value --prices prices.csv --published-at 13:00 --rating 1 --capacity 1 --train-days 2")["rows"][0]
    assert row["prescient"] == pytest.approx(412.24) and row["lookahead"] >= 0.97 * 412.24
    enter("repeating_prices_in_trade")
    profit = run(f"{ONE_FILE} --power-rating 1 --capacity 8 --train-days 2")["profit"]
    assert profit["bound"] == pytest.approx(1320) and min(profit.values()) >= 0.97 * 1320


@pytest.mark.parametrize("minutes", [15, 60])
@pytest.mark.parametrize("capacity", [3, 30])
def test_every_planning_policy_ends_empty(minutes, capacity):
    times = pd.date_range("2024-01-01", "2024-01-12T05:00", freq=f"{minutes}min", tz="UTC", inclusive="left")
    price = pd.Series(np.where(times.hour < 12, 20.0, 60.0), times)
    result = windstore.value(price, rating=1, capacity=capacity, round_trip=0.8, published_at="13:00", train_days=5)
    last_levels = [result.schedule(capacity, name).level.iloc[-1] for name in ("adaptive", "lookahead")]
    traded = windstore.trade(price, price, power_rating=1, capacity=capacity, round_trip=0.8, train_days=5)
    assert [*last_levels, traded.schedule.level.iloc[-1]] == pytest.approx([0, 0, 0], abs=0.02 * capacity)
