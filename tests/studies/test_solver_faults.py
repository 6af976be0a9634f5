"""Feasible problems that trouble a solver or need a store, and options that could have no effect."""

import numpy as np
import pytest
from support import ROOT, cli, cli_json, refusal
from support.awkward import awkward_siting, awkward_sizing, sizing_optimum
from support.stock import stock_optimum

import windstore
from windstore import InputError, NoOptimumError
from windstore.studies.offer.daily import DailyFitter

FAULTS = ROOT / "tests" / "faults"
METHODS = ["auto", "single", "decomposition"]
THREE_DAYS = "--example", "--first-day", "2021-01-18", "--last-day", "2021-01-20"

# The unit cannot go below 100 MW. On the last day the night's 10 MW must be stored for 12 hours, at 120 x 20 + 10 x 60
# = 3,000 a day. Every day takes 2,640 MWh at 50, which is 132,000.
NEEDS_A_STORE = """
param periods := 2; param step_hours := 12;
set SCENARIOS := flat mild calm deep;
param demand: 1 2 := flat 110 110  mild 105 115  calm 108 112  deep 90 130;
param wind default 0;
param: GENERATORS: cost_quadratic cost_linear cost_fixed power_min power_max := unit 0 50 0 100 200;
param charge_efficiency := 1; param discharge_efficiency := 1;
param energy_cost := 20000; param power_cost := 60000; param lifetime_days := 1000;
"""


@pytest.fixture
def needs_a_store(tmp_path):
    (tmp_path / "case.dat").write_text(NEEDS_A_STORE)
    return tmp_path / "case.dat"


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("case", "objective", "size"),
    [("size_stalls_with_no_store", 569_603.52, (0, 0)), ("size_stalls_with_a_store", 194_740, (120, 10))],
)
def test_days_on_which_piqp_stalls(case, objective, size, method):
    answer = cli_json("size", FAULTS / case / "case.dat", "--method", method)
    assert answer["objective"] == pytest.approx(objective, rel=1e-5 if method == "decomposition" else 1e-8)
    assert (answer["energy_capacity"], answer["power_rating"]) == pytest.approx(size, rel=1e-3)


def test_a_network_that_needs_a_store(tmp_path):
    case = FAULTS / "site_needs_a_store" / "case.dat"
    answer = cli_json("site", case)
    assert (answer["objective"], answer["cost_without"], answer["saving"]) == (pytest.approx(27_000), None, None)
    assert [(row["power_rating"], row["energy_capacity"]) for row in answer["sites"]] == [pytest.approx((10, 120))]
    shown = cli("site", case, "--set", "line_limit=55", "--set", "demand[day,2,mill]=-40", "--out", tmp_path).stdout
    assert "Some day cannot be met without a store" in shown and "nan" not in shown
    assert "Some day cannot be met without a store" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_a_large_network_that_needs_a_store(monkeypatch):
    monkeypatch.setattr("windstore.studies.site.planner._SMALL", 0)
    assert windstore.site(FAULTS / "site_needs_a_store" / "case.dat").objective == pytest.approx(27_000)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("by", [None, "value", "paper", "net-load"])
def test_a_system_that_needs_a_store(needs_a_store, method, by):
    reduction = [] if by is None else ["--clusters", 1, "--reduce-by", by]
    answer = cli_json("size", needs_a_store, "--method", method, *reduction)
    assert answer["objective"] == pytest.approx(135_000, rel=1e-5)
    assert (answer["energy_capacity"], answer["power_rating"]) == pytest.approx((120, 10), rel=1e-3)
    assert (answer["cost_without_storage"], answer["saving"]) == (None, None)


def test_every_analysis_of_a_system_that_needs_a_store(needs_a_store, tmp_path):
    options = "--analyse", "--bootstrap", 3, "--sweep", "clusters=1,2", "--sweep", "energy_cost=40000"
    answer = cli_json("size", needs_a_store, *options)
    # Only one day in four needs the store, and the mean day needs none.
    assert answer["information"]["value_of_perfect_information"] == pytest.approx(0.75 * 3000)
    assert answer["information"]["value_of_stochastic_solution"] is None
    assert answer["interval"]["energy_capacity"] == pytest.approx([120, 120], rel=1e-3)
    assert [row["objective"] for row in answer["sweep"]] == pytest.approx([135_000, 135_000, 137_400])
    shown = cli("size", needs_a_store, *options, "--out", tmp_path / "out").stdout
    assert "Some day cannot be met without a store" in shown and "nan" not in shown
    assert "Some day cannot be met" in (tmp_path / "out" / "report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("method", METHODS)
def test_a_surplus_that_no_store_can_take_is_infeasible(needs_a_store, method):
    assert "infeasible" in refusal("size", needs_a_store, "--set", "power_min=111", "--method", method, status=3)


def objective_or_infinity(study, data, **options):
    try:
        return study(data, **options).objective
    except NoOptimumError as error:
        assert error.status == "infeasible"
        return np.inf


@pytest.mark.parametrize("seed", range(10))
def test_awkward_systems_get_the_optimum_or_a_true_verdict(seed, glpk):
    data = awkward_sizing(seed)
    found = [objective_or_infinity(windstore.size, data, method=method) for method in ("single", "decomposition")]
    assert found == pytest.approx([sizing_optimum(data) or np.inf] * 2, rel=1.1e-5)


@pytest.mark.parametrize(("seed", "solver"), [(57, "highs"), (131, None)], ids=["a thin day", "a master that cycles"])
def test_decompositions_that_trouble_highs(seed, solver, glpk):
    data = awkward_sizing(seed)
    found = windstore.size(data, method="decomposition", solver=solver)
    assert found.objective == pytest.approx(sizing_optimum(data), rel=1.1e-5)


@pytest.mark.parametrize("seed", range(12))
def test_awkward_networks_get_the_optimum_or_a_true_verdict(seed, glpk, monkeypatch):
    data = awkward_siting(seed)
    found = [objective_or_infinity(windstore.site, data)]
    monkeypatch.setattr("windstore.studies.site.planner._SMALL", 0)
    found.append(objective_or_infinity(windstore.site, data))
    optimum = stock_optimum(windstore.load_instance("siting", data))
    assert found == pytest.approx([np.inf if optimum is None else optimum] * 2, rel=1.1e-6)


def test_a_day_with_no_optimum_falls_back_and_the_others_stand(monkeypatch):
    usual, fit, calls = cli_json("backtest", *THREE_DAYS), DailyFitter.__call__, iter(range(3))
    later = cli_json("backtest", *THREE_DAYS, "--first-day", "2021-01-19")

    def fail_on_the_first(fitter, data):
        if next(calls) == 0:
            raise NoOptimumError("stalled")
        return fit(fitter, data)

    monkeypatch.setattr(DailyFitter, "__call__", fail_on_the_first)
    answer = cli_json("backtest", *THREE_DAYS)
    assert (usual["fallback_days"], answer["fallback_days"]) == ([], ["2021-01-18"])
    assert "2021-01-18 (failed)" in answer["notes"][0]
    # The store has rested, so the rules go on as if the run began a day later.
    assert [day["rules"] for day in answer["days"][1:]] == pytest.approx([day["rules"] for day in later["days"]])
    day = answer["days"][0]
    assert (day["objective"], day["gain_from_store"]) == (None, pytest.approx(0, abs=1e-6))
    assert day["scheduled"] == pytest.approx(usual["days"][0]["scheduled"])


def test_days_out_of_time_offer_the_mean_wind(tmp_path):
    # With offers free to be the mean, the safe plan is the forecast baseline and its spilling.
    answer = cli_json("backtest", *THREE_DAYS, "--allow-bets", "--time-limit", 1e-9, "--out", tmp_path)
    assert len(answer["fallback_days"]) == 3 and "time limit" in answer["notes"][0]
    assert [day["rules"] for day in answer["days"]] == pytest.approx(
        [day["forecast"] + day["gain_from_curtailment"] for day in answer["days"]]
    )
    assert "3 of the days fell back" in (tmp_path / "report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("options", "message"), [(["--solver", "higs"], "Did you mean highs"), (["--set", "energy_min=99"], "energy_min")]
)
def test_bad_input_to_a_backtest_is_no_fallback(options, message):
    assert message in refusal("backtest", *THREE_DAYS, *options)


@pytest.mark.parametrize(
    ("options", "advice"),
    [
        (["--keep-peaks", 1], "--clusters"),
        (["--reduce-by", "paper"], "--clusters"),
        (["--seed", 1], "--bootstrap"),
        (["--wind-share", 0.3], "--load"),
        (["--pair-days"], "--load"),
        (["--fill", "zero"], "--load"),
        (["--end", "2020-01-01"], "--load"),
        (["--timezone", "UTC"], "--load"),
        (["--method", "decomposition", "--solver", "glpk", "--set", "cost_segments=5"], "--method single"),
    ],
)
def test_size_refuses_an_option_that_could_have_no_effect(options, advice):
    assert advice in refusal("size", "sizing_classroom", *options)


def test_the_method_applies_to_the_days_kept(monkeypatch):
    def forbid(*_, **__):
        raise InputError("decomposed")

    data = awkward_sizing(0) | {"power_min": 0}
    monkeypatch.setattr("windstore.studies.size.sizer.Sizer.optimum", property(forbid))
    assert np.isfinite(windstore.size(data, clusters=2, method="single").objective)
    with pytest.raises(InputError, match="decomposed"):
        windstore.size(data, clusters=2, method="decomposition")


@pytest.mark.parametrize(
    "command",
    [("size", "sizing_classroom"), ("site", "siting_classroom"), ("solve", "prescient", "prescient_classroom")],
)
def test_an_exact_solve_says_that_it_needed_no_gap(command):
    assert ["--gap" in " ".join(cli_json(*command, *gap)["notes"]) for gap in ([], ["--gap", 0.1])] == [False, True]


def test_a_time_limit_on_prescient_goes_to_a_solver_that_has_a_clock():
    answer = cli_json("solve", "prescient", "prescient_classroom", "--time-limit", 60)
    assert answer["solver"] == "highs"
