from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from support import CASES, cli, cli_json, refusal
from support.offering import CLASSROOM, seeds

import windstore
from windstore import History
from windstore.data.bundled import danish_year


def test_classroom_instance_and_its_baselines_by_hand():
    answer = cli_json("offer", CLASSROOM, "--test", CLASSROOM)
    assert answer["objective"] == pytest.approx(820)
    expected = {
        "rules": 820,
        "forecast": 800,
        "quantile": 800,
        "filter": 800,
        "scheduled": 800,
        "threshold": 820,
        "perfect_foresight": 920,
    }
    assert answer["simulated"] == pytest.approx(expected)
    assert ["own balancing price" in note for note in answer["notes"]] == [True]


def test_two_price_baselines_by_hand():
    # Hour 1: 6 or 14 MW. A shortfall costs 30 extra and a surplus loses 10, so the quantile is 1/4: offer 6.
    changes = {"wind": [[6, 10], [14, 10]], "up_price": 70, "down_price": 30}
    data = windstore.read_data("offering", CLASSROOM, **changes)
    simulated = windstore.offer(data, test=data).simulated
    assert simulated["forecast"] == pytest.approx(800 + (-4 * 70 + 4 * 30) / 2)
    assert simulated["quantile"] == pytest.approx(640 + 8 * 30 / 2)
    assert simulated["filter"] == pytest.approx(800 + (-2 * 70 + 2 * 30) / 2)


def test_a_narrow_box_flatters_and_is_called_out():
    # In half the box the rule swings 4 MW, of which the saturation block lets 2 through.
    result = windstore.offer(CLASSROOM, overrides={"bandwidth": 0.125})
    assert (result.objective, result.simulated["rules"]) == pytest.approx((840, 820))
    assert result.saturation >= 0.499
    assert "part ways" in windstore.offer(CLASSROOM, overrides={"bandwidth": 0.025}).notes[-1]


def test_the_bandwidth_is_chosen_without_the_test_set():
    data = windstore.read_data("offering", CASES / "offering_1.dat")
    first, second = (
        windstore.offer(data, test=data | change, choose_bandwidth=True, scenarios=500) for change in ({}, {"wind": 1})
    )
    assert first.validation.equals(second.validation)
    assert first.bandwidth == first.validation.bandwidth[first.validation.simulated.idxmax()]
    assert first.validation.objective.is_monotonic_decreasing


def test_sweeps():
    sweep = windstore.offer(CASES / "offering_1.dat", sweep="all", scenarios=500).sweep.groupby("parameter")
    assert len(sweep) == 7
    frontier = sweep.get_group("expectation_weight")
    assert (np.diff(frontier.expected_profit) > -1e-6).all()
    assert (np.diff(frontier.cvar) < 1e-6).all()
    assert (np.diff(sweep.get_group("energy_max").objective) > -1e-6).all()
    assert sweep.get_group("balancing_sigma").perfect_foresight.is_monotonic_increasing
    row = cli_json("offer", CLASSROOM, "--sweep", "charge_limit=0")["sweep"][0]
    assert row["forecast_per_mwh"] == pytest.approx(40)


def synthetic_history(seed=0, days=20):
    random, hours = np.random.default_rng(seed), pd.date_range("2024-01-01", periods=4 * days, freq="6h", tz="UTC")
    price = random.normal(40, 8, len(hours))
    series = {
        "price": price,
        "balancing": price + random.normal(0, 9, len(hours)),
        "wind": random.uniform(0, 10, len(hours)),
    }
    return pd.DataFrame(series, hours)


def history_of(table, name="real time"):
    return History(table.price, table.wind, balancing_price=table.balancing.rename(name), rating=10)


@settings(max_examples=5)
@given(seeds)
def test_a_days_offers_use_only_what_was_known_at_noon_on_its_eve(seed):
    table = synthetic_history(seed)
    other = table.copy()
    other.loc["2024-01-18":, ["wind", "balancing"]] *= 0.5
    other.loc["2024-01-19":, "price"] += 30
    first, second = (windstore.offer(history_of(t), day="2024-01-19", scenarios=10) for t in (table, other))
    assert first.offers.equals(second.offers)
    assert first.realised != second.realised


def test_the_backtest_settles_each_day_at_its_real_prices(tmp_path):
    table = synthetic_history()
    table.to_csv(tmp_path / "past.csv")
    files = [f"--{option}={tmp_path / 'past.csv'}" for option in ("prices", "wind", "balancing-prices")]
    files += ["--price-column=price", "--wind-column=wind", "--balancing-price-column=balancing", "--rating=10"]
    days = cli_json("backtest", *files)["days"]
    assert [day["day"][-2:] for day in days] == ["17", "18", "19", "20"]
    offered, real = (
        table.wind["2024-01-02":"2024-01-18"].to_numpy().reshape(-1, 4).mean(axis=0),
        table.loc["2024-01-20"],
    )
    assert days[-1]["forecast"] == pytest.approx(6 * (real.price @ offered + real.balancing @ (real.wind - offered)))
    assert cli("offer", *files, "--day", "2024-01-20", "--out", tmp_path).exit_code == 0
    assert windstore.solve("offering", tmp_path / "offering.dat").objective == pytest.approx(days[-1]["objective"])
    assert "needs 14" in refusal("offer", *files, "--day", "2024-01-05")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ([], "Give DATA"),
        (["--example"], "--day"),
        (["--example", "--day", "June"], "Write a date"),
        ([CLASSROOM, "--realtime-delay", "60"], "is for a history"),
        (["--example", "--day", "2021-06-15", "--realtime-delay", "0", "--set", "price_delay=0"], "not both"),
        ([CLASSROOM, "--set", "bandwidth=0"], "bandwidth = 0, and must be above 0"),
        ([CLASSROOM, "--set", "initial_energy=11"], "initial_energy = 11 is above energy_max = 10"),
        ([CLASSROOM, "--set", "up_price=35"], "up_price[low,2] = 35 is below down_price[low,2] = 40"),
        ([CLASSROOM, "--test", CASES / "offering_1.dat"], "has 4 periods"),
        ([CLASSROOM, "--sweep", "bandwith"], "Did you mean bandwidth?"),
        ([CLASSROOM, "--sweep", "bandwidth=2"], "bandwidth = 2"),
    ],
)
def test_refusals(options, message):
    assert message in refusal("offer", *options)


@pytest.mark.parametrize(("day", "hours"), [("2021-03-28", 23), ("2021-10-31", 25)])
def test_days_on_which_the_clocks_change(day, hours):
    result = windstore.offer(windstore.History.example(), day=day, scenarios=2)
    year = danish_year().loc[day]
    wind, balancing, offers = 100 * year.wind_pu, year.up + year.down - year.da, result.offers.forecast.to_numpy()
    assert len(offers) == hours
    assert result.realised["forecast"] == pytest.approx(year.da @ offers + balancing @ (wind - offers))


def test_offers_from_a_history_stay_near_the_wind_unless_bets_are_allowed():
    history = windstore.History.example()
    plain, betting = (
        windstore.offer(one, day="2021-02-10", scenarios=2) for one in (history, replace(history, allow_bets=True))
    )
    assert (plain.offers.rules - plain.offers.forecast).abs().max() < 25
    assert betting.offers.rules.round(6).isin([0, 100]).mean() > 0.5


def test_the_threshold_rival_by_hand():
    # At 30 it buys 2 MWh and at 50 it sells them, each worth 40. That is 20 more than the wind's 800.
    result = windstore.offer(CLASSROOM, test=CLASSROOM)
    assert (result.simulated["threshold"], result.simulated["scheduled"]) == pytest.approx((820, 800))
    assert result.gain_from == pytest.approx({"offer": 0, "curtailment": 0, "store": 20}, abs=1e-6)


def test_the_backtest_carries_the_level_over_midnight():
    # Balancing prices are always twice the day-ahead 30, so `threshold` sells its 2 MWh at 60 on the first day.
    hours = synthetic_history().index
    table = pd.DataFrame({"price": 30.0, "balancing": 60.0, "wind": 5.0}, hours)
    days = windstore.backtest(history_of(table)).days
    gain = 2 * (0.95 * 60 - 30)
    assert (days.threshold - days.forecast).tolist() == pytest.approx([gain, 0, 0, 0], abs=1e-6)
    assert days.perfect_foresight.sum() >= days[["rules", "threshold", "scheduled", "filter"]].sum().max()


def test_a_backtest_of_one_day_is_that_days_offer():
    history = history_of(synthetic_history(3))
    scalars = {"price_delay": 1, "degradation_cost": 3, "energy_value": 20, "offer_limit": 4, "bandwidth": 0.1}
    for overrides in ({}, scalars, scalars | {"price_impact": 0.1}):
        day = windstore.backtest(history, first_day="2024-01-20", overrides=overrides).days.iloc[0]
        offered = windstore.offer(history, day="2024-01-20", scenarios=2, overrides=overrides).realised
        assert day[list(offered)].tolist() == pytest.approx(list(offered.values()))


@pytest.mark.parametrize(
    ("name", "given", "periods", "note"),
    [
        ("real time", {}, 0, "give --realtime-delay"),
        ("imbalance", {}, 1, "published afterwards"),
        ("imbalance", {"realtime_delay": 0}, 0, "No plant could earn this"),
        ("imbalance", {"overrides": {"price_delay": 0}}, 0, "No plant could earn this"),
        ("real time", {"realtime_delay": 400}, 2, "720 minutes late"),
    ],
)
def test_when_a_historys_balancing_price_is_known(name, given, periods, note):
    history = history_of(synthetic_history(), name)
    offered = windstore.offer(history, day="2024-01-20", scenarios=2, **given)
    tested = windstore.backtest(history, first_day="2024-01-20", **given)
    assert offered.controller.price_delay == periods
    assert tested.days.rules[0] == pytest.approx(offered.realised["rules"])
    for result in (offered, tested):
        assert any(note in text for text in result.notes)
        assert (f"{360 * periods} minutes after" if periods else "as its period started") in result.basis


def test_the_threshold_rival_does_not_take_a_late_price_for_the_current_one():
    # Each gap is followed by its opposite, so none is expected to last, and the day-ahead 30 is no reason to trade.
    hours = synthetic_history().index
    table = pd.DataFrame({"price": 30.0, "balancing": np.resize([-20.0, 80], len(hours)), "wind": 5.0}, hours)
    days = windstore.backtest(history_of(table, "imbalance"), first_day="2024-01-20").days
    assert (days.threshold[0], days.gain_from_curtailment[0]) == pytest.approx((days.forecast[0], 0))
