"""`site` and `prices` on a network with series beside it."""

import json
import re

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import ROOT, STORED, cli

import windstore
from windstore.methods.siting.dispatch import Dispatcher
from windstore.studies.network_days import instance_on_days
from windstore.studies.profiles import NetworkSeries

CASE = STORED / "case_1.m"  # 50 MW cross the line at 10, and the rest of the town's 80 MW costs 30
STORE = {"charge_efficiency": 1, "discharge_efficiency": 1, "lifetime_days": 1, "power_cost": 0.12, "energy_cost": 12}
NETWORK = {
    "BUSES": ["a", "b", "c"],
    "LINES": [1, 2],
    "from_bus": ["a", "b"],
    "to_bus": ["b", "c"],
    "reactance": 1,
    "GENERATORS": ["g"],
    "generator_bus": ["a"],
    "cost_linear": 10,
    "power_max": 500,
    "step_hours": 12,
    "demand": np.array([[[10, 30, -4], [20, 60, -6]]]),
} | STORE


def halves(*values, start="2024-01-01"):
    return pd.Series(values, pd.date_range(start, periods=len(values), freq="12h", tz="UTC"), dtype=float)


def test_a_case_on_one_day_by_hand():
    """The line has 30 MW to spare by night, and is 30 MW short by day: each of 360 MWh saves 20 and costs 12.01."""
    result = windstore.site(CASE, load=halves(1000, 4000), step_minutes=720, overrides=STORE)
    assert result.sites.to_numpy().tolist() == [[2, pytest.approx(360), pytest.approx(30)]]
    assert result.cost_without == pytest.approx(12 * (200 + 1400))
    assert result.saving == pytest.approx(360 * (20 - 12.01))


@settings(max_examples=8, deadline=None, derandomize=True)
@given(st.lists(st.integers(2, 900), min_size=4, max_size=4), st.sampled_from([None, 200.0]))
def test_buses_keep_their_shares_and_infeeds_stay(load, peak):
    series = NetworkSeries(halves(*load), alignment=windstore.Alignment(step_minutes=720), peak_load=peak)
    data, _ = instance_on_days(NETWORK, "siting", series, {})
    total = (peak or 80) * np.array(load) / max(load)
    assert data["demand"].reshape(4, 3) == pytest.approx(np.c_[total / 4, 3 * total / 4, [-5] * 4])


def test_wind_of_another_year_is_paired_and_farms_may_stand_at_named_buses():
    wind = halves(5, 10, 0, 0, start="2020-06-01")
    result = windstore.site(NETWORK, load=halves(40, 80), wind=wind, farms={"b": 20}, pair_days=True, step_minutes=720)
    assert result.cost_without == pytest.approx(10 * 12 * (40 + 80 - 5 - 5 - 10 - 20))


@pytest.mark.parametrize("solver", [None, "highs"])
@pytest.mark.parametrize("by", ["value", "net-load"])
def test_two_days_stand_exactly_for_their_copies(by, solver):
    """Three days in four need the store, so a MWh saves 15."""
    load = halves(*[20, 80] * 3, 20, 20)
    result = windstore.site(CASE, load=load, step_minutes=720, overrides=STORE, clusters=2, reduce_by=by, solver=solver)
    assert result.saving == pytest.approx(360 * (15 - 12.01))
    assert result.days.stood_for_by.value_counts().tolist() == [3, 1]
    assert result.gap is None


def test_stores_from_misleading_days_are_judged_on_all():
    """The one day kept needs the store, which only four days in seven do."""
    load = halves(*[20, 80] * 4, *[20, 50] * 3)
    result = windstore.site(CASE, load=load, step_minutes=720, overrides=STORE, clusters=1, reduce_by="net-load")
    assert result.saving == pytest.approx(360 * (20 * 4 / 7 - 12.01))
    assert "loses" in result.answer


def test_prices_take_the_first_days_load_and_each_day_of_wind():
    """At 80 MW the town pays 30 in a calm, and 10 when its farm gives 40 MW."""
    result = windstore.prices(CASE, bus=2, load=halves(40, 80, 8, 8), wind=halves(0, 0, 9, 9), farms={2: 40})
    town = result.realtime[(result.realtime.bus == 2) & (result.realtime.period == 24)]
    assert town.scenario.tolist() == ["2024-01-01", "2024-01-02"]
    assert result.day_ahead_price[-1] == pytest.approx(town.realtime_price.mean()) == 20


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: windstore.site(CASE), "--load"),
        (lambda: windstore.site("rts24_siting", load=halves(1, 2)), "Give --wind too"),
        (lambda: windstore.site(NETWORK, wind=halves(1, 2)), "no wind farms"),
        (lambda: windstore.site(NETWORK, wind=halves(1, 2), farms={"d": 1}), "needs a bus"),
        (lambda: windstore.site(NETWORK, wind=halves(1, 2), farms={"a": 1}), "Give --load too"),
        (lambda: windstore.site(NETWORK | {"demand": np.zeros((1, 2, 3))}, load=halves(1, 2)), "no load"),
        (lambda: windstore.prices(CASE, load=halves(1, 2), test="three_bus"), "--test"),
    ],
)
def test_what_cannot_be_meant_is_refused(call, message):
    with pytest.raises(windstore.InputError, match=message):
        call()


def test_the_manual_leads_from_a_case_to_a_map(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "case.m").write_text(CASE.read_text().replace("2 30 0", "2 300 0"))
    halves(*[2000, 8000] * 21).rename_axis("time").to_csv("load.csv", header=["load [MW]"])
    halves(*np.random.default_rng(0).uniform(0, 9, 42)).rename_axis("time").to_csv("wind.csv", header=["wind [MW]"])
    (command,) = re.findall(
        r"(?m)^windstore (site case\.m .*)", (ROOT / "docs" / "site.md").read_text(encoding="utf-8")
    )
    result = cli(*command.split(), "--json")
    assert json.loads(result.stdout)["sites"]
    assert "The network, laid out" in (tmp_path / "results" / "report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("pair_days", [False, True])
def test_choosing_days_does_not_rescale_them(pair_days):
    """The peaks, 80 and 10, are on the second day, and the gap on the third is not asked for."""
    load, wind = halves(20, 40, 80, 80, np.nan, 10), halves(1, 2, 10, 10, 0, 0)
    first_day = windstore.Alignment(step_minutes=720, end="2024-01-02")
    data, _ = instance_on_days(NETWORK, "siting", NetworkSeries(load, wind, {"b": 20}, first_day, None, pair_days), {})
    assert data["demand"][0, :, :2].sum(axis=1) == pytest.approx([20, 40])
    assert data["wind"].ravel() == pytest.approx([2, 4])


def test_the_progress_line_counts_one_bus(monkeypatch):
    stages, run = [], Dispatcher.run
    monkeypatch.setattr(Dispatcher, "run", lambda *given: stages.append(given[-1]) or run(*given))
    windstore.site(CASE, load=halves(*[20, 80] * 11), overrides=STORE)  # enough hours to be solved by days
    assert "Trying sizes at 1 bus, cut 1" in stages
