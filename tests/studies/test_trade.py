import datetime

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import cli, cli_json, refusal
from support.store_or_sell import seeds
from support.trading import PRODUCTS, random_market

import windstore
from windstore.markets.products import ERCOT
from windstore.reports.folder import to_csv

PLANT = {"power_rating": 1, "capacity": 2, "round_trip": 0.81, "degradation_cost": 2, "train_days": 3}
BIDS = ["position", *PRODUCTS.name]


def traded(market, **options):
    return windstore.trade(**market, **({"products": PRODUCTS, "rating": 3} | PLANT | options))


@settings(max_examples=6)
@given(
    seeds,
    st.sampled_from(["2024-10-23", "2024-03-27"]),
    st.sampled_from([1, 2]),
    st.sampled_from([0, 0.3, 1]),
    st.sampled_from([0.7, 3]),
)
def test_the_schedule_file_gives_the_money_and_backs_every_award(
    tmp_path_factory, seed, first_day, per_hour, imports, line
):
    market, folder, step = random_market(seed, first_day, 6, per_hour), tmp_path_factory.mktemp("trade"), 1 / per_hour
    result = traded(market, import_limit=imports, export_limit=line)
    (folder / "schedule.csv").write_text(to_csv(result.tables()["schedule"]))
    s = pd.read_csv(folder / "schedule.csv", index_col="time", parse_dates=True)
    day_ahead, realtime, reserves, wind = (series.reindex(s.index, method="ffill") for series in market.values())
    given, taken, export = (
        0.2 * s.Up + 0.05 * s.Both,
        0.3 * s.Down + 0.05 * s.Both,
        s.wind_used + s.discharge - s.charge,
    )
    paid = day_ahead * s.position + reserves.up * s.Up + reserves.down * s.Down + reserves.both * s.Both
    paid += realtime * (export + given - taken - s.position) - 2 * (s.discharge + given)
    assert step * paid.sum() == pytest.approx(result.profit["policy"])
    assert result.months.policy.sum() == pytest.approx(sum(result.by_market.values())) == result.profit["policy"]

    before, up, down = s.level.shift(fill_value=1), s.Up + s.Both, s.Down + s.Both
    stored = 0.9 * (s.charge + taken) - (s.discharge + given) / 0.9
    assert (before + step * stored).tolist() == pytest.approx(s.level.tolist(), abs=1e-6)
    for low, high in (
        (0, s[["charge", "discharge", "wind_used", *PRODUCTS.name]].min(axis=1)),
        (s.wind_used, wind),
        (s.charge + s.discharge, 1),
        (s.discharge - s.charge + up, 1),
        (s.charge - s.discharge + down, 1),
        (export + up, line),
        (down - export, imports),
        ((s.Up + 0.25 * s.Both) / 0.9, np.minimum(before, s.level)),
        (np.maximum(before, s.level) + 0.9 * (2 * s.Down + 0.25 * s.Both), 2),
    ):
        assert (low <= high + 1e-6).all()
    local = s.index.tz_convert("Europe/Berlin")
    assert s.Both.groupby([local.date, local.hour // 4]).agg(np.ptp).max() < 1e-6
    assert s[BIDS].groupby(s.index.floor("h")).agg(np.ptp).max().max() == 0
    profit = result.profit
    assert profit["energy_only"] <= profit["bound_without_position"] + 1e-6
    assert step * (paid - (day_ahead - realtime) * s.position).sum() <= profit["bound_without_position"] + 1e-6


@settings(max_examples=3)
@given(seeds, st.sampled_from(["2024-10-27", "2024-10-28"]), st.sampled_from([0, 1]))
def test_nothing_after_a_gate_changes_its_bids(seed, day, imports):
    market, other = random_market(seed, days=6), random_market(seed + 1, days=6)
    midnight = pd.Timestamp(day, tz="Europe/Berlin")
    gate = (pd.Timestamp(day) - pd.Timedelta(hours=14)).tz_localize("Europe/Berlin")
    unknown_from = {"prices": midnight, "reserves": midnight, "realtime_prices": gate, "wind": gate}
    changed = {name: series.copy() for name, series in market.items()}
    for name, start in unknown_from.items():
        changed[name].loc[start:] = other[name].loc[start:]
    first, second = (traded(one, import_limit=imports).schedule.set_index("time") for one in (market, changed))
    assert first.loc[:day, BIDS].equals(second.loc[:day, BIDS])
    assert first.level[first.index < gate].equals(second.level[first.index < gate])
    assert not first.level.equals(second.level)
    assert traded(market, day=day).bids.equals(traded(changed, day=day).bids)


def test_a_market_that_repeats_by_hand():
    # With no energy to trade, a half-full lossless store holds 1 MW each way for 3 + 5 an hour.
    hours = pd.date_range("2024-01-01", periods=24 * 5, freq="h", tz="UTC")
    products = pd.DataFrame({"name": ["up", "down"], "is_upward": [1, 0], "duration_hours": 1})
    price, reserves = pd.Series(0.0, hours), pd.DataFrame({"UP": 3.0, "Down": 5.0}, hours)
    result = windstore.trade(
        price, price, reserves=reserves, products=products, power_rating=1, capacity=2, train_days=3
    )
    assert result.profit == pytest.approx(dict.fromkeys(result.profit, 48 * 8) | {"energy_only": 0})
    assert result.by_product == pytest.approx({"up": 48 * 3, "down": 48 * 5})
    assert result.per_kw_year["policy"] == pytest.approx(8 * 8.76)


def test_tomorrows_bids_from_files_that_end_at_the_gate(tmp_path):
    market = random_market(2, days=4)
    whole = traded(random_market(2, days=4), day="next")
    table = market["reserves"].assign(da=market["prices"], rt=market["realtime_prices"][:"2024-10-26 09:00"])
    table.rename_axis("time").to_csv(tmp_path / "history.csv")
    PRODUCTS.to_csv(tmp_path / "products.csv", sep=";", decimal=",", index=False)
    file, out = tmp_path / "history.csv", tmp_path / "out"
    files = (
        "--prices",
        file,
        "--price-column",
        "da",
        "--realtime-prices",
        file,
        "--realtime-price-column",
        "rt",
        "--reserves",
        file,
    )
    answer = cli_json(
        "trade",
        *files,
        "--products",
        tmp_path / "products.csv",
        "--power-rating",
        1,
        "--capacity",
        2,
        "--out",
        out,
        "--timezone",
        "Europe/Berlin",
        "--day",
    )
    assert (answer["day"], len(answer["bids"])) == (whole.day, 25) == ("2024-10-27", 25)
    m = windstore.load_instance("trading", out / "day.dat")
    best = windstore.solve_instance(m).objective
    for t, row in enumerate(answer["bids"], 1):
        for name in PRODUCTS.name:
            m.award[t, name].bounds = row[name] - 1e-7, row[name] + 1e-7
    assert windstore.solve_instance(m).objective == pytest.approx(best)


def test_ercots_durations_change_on_their_day():
    days = datetime.date(2025, 12, 4), datetime.date(2025, 12, 5)
    assert [[product.duration_on(day) for product in ERCOT] for day in days] == [[1, 1, 1, 2, 4], [0.5, 0.5, 0.5, 1, 4]]
    hours = pd.date_range("2025-12-01T06:00Z", periods=24 * 5, freq="h")
    reserves = pd.DataFrame({product.name: 10.0 * (product.name == "ecrs") for product in ERCOT}, hours)
    price = pd.Series(0.0, hours)
    result = windstore.trade(
        price, price, reserves=reserves, products="ercot", power_rating=1, capacity=1, import_limit=0, train_days=3
    )
    assert result.days.policy.tolist() == pytest.approx([24 * 10 * 0.25, 24 * 10 * 0.5])
    assert result.profit["bound"] == pytest.approx(180)


def test_the_example_says_what_is_made_up(tmp_path):
    result = cli("trade", "--example", "--end", "2021-02-05", "--out", tmp_path)
    assert "made up" in result.stdout and "every offer clears" in result.stdout
    assert (tmp_path / "report.html").read_text(encoding="utf-8").count("<img") == 3


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--train-days 1", "--train-days"),
        ("--gate 14:00", "--gate"),
        ("--capacity 0", "above 0"),
        ("--day 2030-01-01", "newer"),
        ("--day 2021-01-02", "history"),
        ("--day soon", "Write a date"),
        ("--day --level 99", "--level"),
    ],
)
def test_bad_options(options, message):
    assert message in refusal("trade", "--example", *options.split())


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("name,is_upward\nup,1", "lacks the column duration_hours"),
        ("name,is_upward,duration_hours,deployed\nup,1,1,0.1", "deployed is not known"),
        ("name,is_upward,duration_hours\nup,2,1", "line 2: is_upward"),
        ("name,is_upward,duration_hours\nup,1,1\nUP,0,1", "line 3"),
        ("name,is_upward,duration_hours\nsideways,1,1", "sideways"),
    ],
)
def test_bad_products(tmp_path, text, message):
    (tmp_path / "products.csv").write_text(text)
    with pytest.raises(windstore.InputError, match=message):
        traded(random_market(0), products=tmp_path / "products.csv")


def test_many_cycles_get_a_note_on_warranties_and_a_budget_ends_that():
    # Two hours at 10 and two at 90, all day, are worth six cycles a day.
    hours = pd.date_range("2024-01-01", periods=24 * 6, freq="h", tz="UTC")
    price, store = pd.Series(np.where(hours.hour % 4 < 2, 10.0, 90.0), hours), {"power_rating": 1, "capacity": 2}
    for study in (
        lambda **budget: windstore.trade(price, price, train_days=3, **store, **budget),
        lambda **budget: windstore.value(price, published_at="13:00", train_days=3, **store, **budget),
        lambda **budget: windstore.invest(price, realtime_prices=price, rating=1, train_days=3, **store, **budget),
    ):
        warned = [any("warranty" in note for note in one.notes) for one in (study(), study(cycles_per_year=730))]
        assert warned == [True, False]


def test_with_one_price_and_no_reserve_the_bound_is_that_of_prescient():
    market = random_market(4, days=6)
    price, wind = market["realtime_prices"].clip(1), market["wind"]
    plant = {
        "self_discharge": 0.01,
        "energy_min": 0.4,
        "production_credit": 9,
        "cycles_per_year": 300,
        "import_limit": 1,
    }
    result = windstore.trade(price, price, wind=wind, rating=3, efficiency=0.9, **plant, **PLANT | {"round_trip": None})
    scored = {"price": price[72:].to_numpy(), "wind": wind[72:].to_numpy(), "step_hours": 1, "export_limit": 3}
    store = {"power_rating": 1, "energy_capacity": 2, "initial_energy": 1.2, "discharge_efficiency": 0.9}
    bound = windstore.solve("prescient", scored | store | plant | {"degradation_cost": 2}).objective
    assert result.profit["bound"] == pytest.approx(bound) and result.by_market["credit"] > 0


def test_a_long_budget_is_bounded_alike_by_both_methods(monkeypatch):
    market, budget = random_market(5, days=6), {"cycles_per_year": 200, "import_limit": 3, "energy_min": 0.2}
    sizes = {"products": PRODUCTS, "rating": 3, "train_days": 3, "power_rating": 1, "hours": 2, "energy_cost": 5e4}

    def bounds():
        return traded(market, **budget).profit["bound"], windstore.invest(**market, **sizes, **budget).npv_bound

    by_simplex = bounds()
    monkeypatch.setattr("windstore.methods.subhorizons._LONG", 10)
    assert bounds() == pytest.approx(by_simplex, rel=3e-4) and by_simplex[1] > 0
