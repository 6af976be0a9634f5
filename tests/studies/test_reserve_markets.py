"""`trade` under the known markets' rules, and with reserve prices in blocks."""

import numpy as np
import pandas as pd
import pytest
from support import ROOT, cli_json
from support.reserves import afrr_file, fcr_file

import windstore
from windstore.studies.invest.project import project_toml

FAULTS = ROOT / "tests" / "faults"
STORE = {"power_rating": 1, "capacity": 2, "train_days": 2}


def fault(name, **options):
    files = {"prices": "prices.csv", "realtime_prices": "prices.csv", "reserves": "reserves.csv"}
    zone = options.pop("timezone", None)
    series = {role: windstore.SeriesFile(FAULTS / name / file, timezone=zone) for role, file in files.items()}
    return windstore.trade(**series, **{"products": FAULTS / name / "products.csv"} | options, **STORE, overlap=True)


@pytest.mark.parametrize(
    ("name", "right"), [("blocks_in_spring", 440), ("blocks_in_autumn", 520), ("price_for_a_block", 240)]
)
def test_blocks_follow_the_clock_and_are_paid_once(name, right):
    result = fault(name, timezone="Europe/Berlin")
    assert [result.profit["bound_without_position"], result.by_product["fcr"]] == pytest.approx([right, right])


def test_blocks_may_start_at_23():
    result = fault("blocks_from_23", timezone="Europe/London")
    assert result.profit["bound_without_position"] == pytest.approx(240)
    assert set(result.schedule.time.dt.hour[result.schedule.fcr.diff().abs() > 1e-9] % 4) == {3}


@pytest.mark.parametrize("name", ["ercot_without_ecrs", "ercot_with_empty_ecrs"])
def test_a_product_that_did_not_exist_is_not_offered(name):
    result = fault(name, products="ercot", import_limit=0)
    assert result.profit["policy"] == pytest.approx(240) and any("ecrs" in note for note in result.notes)
    assert "prices at 13:30" in result.basis


def test_ercots_rules_change_on_their_dates():
    """A store with 1 MWh that cannot buy backs 1 MW for an hour, a half for two hours and a quarter for four."""
    for product, eve, awards in (("nspin", "2022-12-08", [1, 0.25]), ("ecrs", "2023-06-09", [0, 0.5])):
        hours = pd.date_range(pd.Timestamp(eve) - pd.Timedelta(days=2), periods=96, freq="h", tz="America/Chicago")
        free, reserves = pd.Series(0.0, hours), pd.DataFrame({product: 10.0}, hours)
        result = windstore.trade(free, free, reserves=reserves, products="ercot", import_limit=0, **STORE)
        assert result.schedule[product].tolist() == pytest.approx(np.repeat(awards, 24))
        assert result.profit["bound"] == pytest.approx(240 * sum(awards))


def test_the_hour_that_comes_twice_has_two_awards():
    """1 MW is paid 10 for the first and 7 for the second. As one block, neither product would pay."""
    hours = pd.date_range("2024-11-01", "2024-11-03 23:00", freq="h", tz="America/Chicago")
    reserves = pd.DataFrame({"rrs": -100.0, "nspin": -100.0}, hours)
    reserves.iloc[49:51] = [[10, -13], [-13, 7]]
    free = pd.Series(0.0, hours)
    result = windstore.trade(free, free, reserves=reserves, products="ercot", import_limit=0, **STORE | {"capacity": 8})
    assert result.profit["bound"] == pytest.approx(17)


@pytest.mark.parametrize("has_realtime", [False, True])
def test_a_british_award_holds_across_midnight(has_realtime):
    random = np.random.default_rng(0)
    hours = pd.date_range("2024-03-24 23:00", "2024-04-03 22:00", freq="h", tz="Europe/London")
    starts = hours[hours.hour % 4 == 3]
    reserves = pd.DataFrame(random.uniform(-5, 20, (len(starts), 4)), starts, ["DCL", "DCH", "DRL", "DRH"])
    price = pd.Series(60 + 30 * np.sin(hours.hour / 2) + random.normal(0, 10, len(hours)), hours)
    realtime = price + random.normal(0, 20, len(hours)) if has_realtime else None
    result = windstore.trade(price, realtime, reserves=reserves, products="gb", round_trip=0.85, **STORE)
    awards = result.schedule.set_index("time")[["dcl", "dch", "drl", "drh"]]
    changes = awards.index[awards.diff().abs().max(axis=1) > 1e-6]
    assert len(changes) > 20 and set(changes.hour % 4) == {3}
    assert result.profit["policy"] <= result.profit["bound"] and not result.fallback_days


def test_german_results_as_they_come_are_paid_by_hand(tmp_path):
    """FCR pays 60 a block, so it beats the 10 an hour of both aFRR, whose prices begin a day later."""
    days = [f"{day}.10.2025" for day in range(23, 28)]
    hours = pd.date_range("2025-10-23", "2025-10-28", freq="h", tz="Europe/Berlin", inclusive="left")
    pd.Series(0.0, hours.tz_convert("UTC"), name="price").to_csv(tmp_path / "prices.csv", index_label="time")
    files = "--reserves", fcr_file(tmp_path, days), "--reserves", afrr_file(tmp_path, days[1:])
    store = "--power-rating", 1, "--capacity", 2, "--train-days", 2
    result = cli_json("trade", "--prices", tmp_path / "prices.csv", *files, "--products", "germany", *store)
    assert result["by_product"] == pytest.approx({"fcr": 3 * 6 * 60, "afrr_up": 0, "afrr_down": 0})
    assert any("afrr_up before 2025-10-24" in note for note in result["notes"])


def test_a_project_file_keeps_a_list_of_reserve_files(tmp_path):
    text = 'format_version = 1\n[files]\nreserves = ["a.csv", "b.csv"]\n[market]\nproducts = "gb"\n'
    (tmp_path / "project.toml").write_text(text)
    project = windstore.load_project(tmp_path / "project.toml")
    assert project.reserves.source == (tmp_path / "a.csv", tmp_path / "b.csv") and project.products == "gb"
    (tmp_path / "again.toml").write_text(project_toml(project))
    assert windstore.load_project(tmp_path / "again.toml").reserves == project.reserves


def test_no_block_runs_into_a_day_without_its_market():
    hours = pd.date_range("2024-01-01", periods=120, freq="h", tz="Europe/London")
    reserves = pd.DataFrame({"dcl": 1.0, "dml": np.where(hours.day < 5, 50.0, np.nan)}, hours)
    free = pd.Series(0.0, hours.tz_convert("Europe/Brussels"))
    result = windstore.trade(free, reserves=reserves, products="gb", **STORE)
    held = result.schedule.time[result.schedule.dml > 1e-9]
    assert str(held.max()) == "2024-01-04 22:00:00+00:00" and result.profit["policy"] <= result.profit["bound"] + 1e-6


def test_one_products_prices_for_the_day_itself_change_no_bid():
    hours = pd.date_range("2024-01-01", periods=120, freq="h", tz="Europe/Berlin")
    reserves = pd.DataFrame({"fcr": 1.0, "afrr_up": np.where(hours.day < 5, 50.0, np.nan)}, hours)
    whole, until_the_eve = (
        windstore.trade(pd.Series(9.0, hours), reserves=table, products="germany", day="2024-01-05", **STORE).bids
        for table in (reserves, reserves[:96])
    )
    assert whole.equals(until_the_eve) and whole.afrr_up.min() > 0
