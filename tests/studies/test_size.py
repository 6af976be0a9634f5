import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import CASES, cases_of, cli_json, refusal, small_system
from support.sizing import few, seeds

import windstore
from windstore import solve_instance
from windstore.data import load_parameters
from windstore.methods.sizing.decomposition import Decomposition
from windstore.methods.sizing.problem import SizingProblem
from windstore.solvers.program import Settings

CLASSROOM = "sizing_classroom"


@pytest.mark.parametrize("method", ["single", "decomposition"])
@pytest.mark.parametrize(("path", "optimum"), cases_of("sizing"))
def test_cases(path, optimum, method):
    answer = cli_json("size", path, "--method", method, "--gap", "1e-7")
    assert answer["objective"] == optimum
    assert answer["gap"] <= 1e-7


def test_the_classroom_figures_by_hand():
    # The mean day is 75 and 125 MW, where the last MW is worth 60 - 2.4 y = 36: y = 10, which saves 180, not 240.
    # Knowing the day, the swing day alone would build 35 MW and save 1,470, half the time.
    answer = cli_json("size", CLASSROOM, "--analyse")
    assert (answer["cost_without_storage"], answer["saving"]) == pytest.approx((49_740, 240), abs=1e-3)
    expected = {"value_of_stochastic_solution": 60, "value_of_perfect_information": 735 - 240}
    expected |= {"mean_day_energy_capacity": 120, "mean_own_energy_capacity": 210, "variance_size_correlation": 1}
    assert answer["information"] == pytest.approx(expected, abs=1e-2)
    assert list(windstore.size(CLASSROOM).days.price_variance) == pytest.approx([0, 25], abs=1e-4)


@few
@given(seeds, st.sampled_from([{}, {"cost_segments": 3}, {"energy_cost": 1e9}, {"energy_cost": 0}]))
def test_decomposition_agrees_with_the_single_program(seed, changes):
    data = small_system(seed) | changes
    optimum, found = windstore.solve("sizing", data).objective, windstore.size(data, method="decomposition")
    assert found.lower_bound <= optimum * (1 + 1e-8)
    assert optimum * (1 - 1e-8) <= found.objective <= optimum * (1 + 1.001e-5)


@few
@given(seeds, st.sampled_from(["value", "paper", "paper-raw", "net-load"]), st.integers(2, 6), st.integers(0, 1))
def test_a_reduction_reports_its_true_cost_and_a_true_bound(seed, by, clusters, peaks):
    data = small_system(seed)
    found = windstore.size(data, clusters=clusters, reduce_by=by, keep_peaks=peaks)
    m = windstore.load_instance("sizing", data)
    optimum = solve_instance(m).objective
    for name in ("energy_capacity", "power_rating", "initial_energy"):
        m.component(name).fix(getattr(found, name))
    assert found.objective == pytest.approx(solve_instance(m, "highs").objective, rel=1e-6)
    assert found.lower_bound <= optimum * (1 + 1e-8)
    assert found.days.represented_by.nunique() == clusters
    peak = found.days.loc[found.days.peak_net_load.idxmax()]
    assert not peaks or list(found.days.day[found.days.represented_by == peak.day]) == [peak.day]


def test_all_the_days_give_the_full_optimum():
    data = small_system(0)
    found = windstore.size(data, clusters=10, reduce_by="paper")
    assert (found.objective, found.gap) == (pytest.approx(windstore.solve("sizing", data).objective), 0)


def test_a_system_that_needs_a_store_to_be_feasible():
    changes = "--set", "power_min=60", "--set", "demand[swing,1]=50", "--set", "wind=0"
    assert cli_json("size", CLASSROOM, *changes)["saving"] is None
    optimum = cli_json("solve", "sizing", CLASSROOM, *changes)["objective"]
    reduced = cli_json("size", CLASSROOM, *changes, "--clusters", 1)
    assert reduced["lower_bound"] - 1e-3 <= optimum <= reduced["objective"] + 1e-3


def test_the_papers_tables():
    sweep = windstore.size(small_system(0), sweep={"clusters": [3, 10], "wind_share": None, "energy_cost": [1e9]}).sweep
    assert sweep.saving_kept[1] == pytest.approx(1)
    assert sweep.saving_kept[0] <= 1
    assert np.sign(np.diff(sweep[sweep.parameter == "wind_share"].objective)).tolist() == [-1, -1]
    assert sweep.objective[2] == pytest.approx(windstore.solve("sizing", small_system(0) | {"wind": 0}).objective)
    assert sweep.energy_capacity.iloc[-1] == pytest.approx(0, abs=1e-3)


def test_the_bootstrap_by_hand():
    # Two draws from two days: both flat (0 MW), one of each (20 MW), or both swing (35 MW).
    result = windstore.size(CLASSROOM, bootstrap=200)
    nearest = np.abs(result.bootstrap.power_rating.to_numpy()[:, None] - [0, 20, 35])
    assert nearest.min(axis=1).max() < 3
    assert np.bincount(nearest.argmin(axis=1)) / 200 == pytest.approx([0.25, 0.5, 0.25], abs=0.1)
    assert result.interval["saving"] == pytest.approx([0, 1470], abs=30)


@pytest.fixture
def files(tmp_path):
    """The classroom days, after half a day that must be left out."""
    stamps = pd.date_range("2023-12-31 12:00", periods=5, freq="12h", tz="UTC")
    pd.Series([999, 100, 100, 120, 150], stamps).to_csv(tmp_path / "load.csv")
    pd.Series([0, 0, 0, 70, 0], stamps).to_csv(tmp_path / "wind.csv")
    (tmp_path / "fleet.csv").write_text(
        "Our fleet\nName;Cost quadratic;Cost linear;Cost fixed;Power max [MW]\ngas;0,05;15;10;200\n"
    )
    store = (
        "charge_efficiency=1",
        "discharge_efficiency=1",
        "energy_cost=2000",
        "power_cost=12000",
        "lifetime_days=1000",
    )
    return "size", f"--load={tmp_path}/load.csv", f"--wind={tmp_path}/wind.csv", *(f"--set={pair}" for pair in store)


def test_from_the_users_files(files, tmp_path):
    answer = cli_json(*files, "--fleet", tmp_path / "fleet.csv")
    assert answer["objective"] == pytest.approx(49_500)
    assert "left out: 2023-12-31" in answer["notes"][0]
    without_wind = cli_json(*files, "--fleet", tmp_path / "fleet.csv", "--wind-share", 0)
    assert without_wind["objective"] == pytest.approx(
        windstore.solve("sizing", CLASSROOM, overrides={"wind": 0}).objective
    )
    assert {"The fleet is the paper's, of 2,530 MW."} <= set(cli_json(*files)["notes"])


def test_days_of_different_years_can_be_paired(files, tmp_path):
    pd.Series([0, 0, 70, 0], pd.date_range("2010-05-01", periods=4, freq="12h", tz="UTC")).to_csv(tmp_path / "wind.csv")
    assert "do not overlap" in refusal(*files)
    assert cli_json(*files, "--pair-days", "--fleet", tmp_path / "fleet.csv")["objective"] == pytest.approx(49_500)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("name,cost_quadratic,cost_linear,cost_fixed,power_mx\ngas,0.05,15,10,200", "Did you mean power_max?"),
        ("name,cost_quadratic,cost_linear,cost_fixed\ngas,0.05,15,10", "power_max is missing"),
        ("name,cost_quadratic,cost_linear,cost_fixed,power_max\ngas,0,05,15,10,200", "line 2: it has more cells"),
        ("name,cost_quadratic,cost_linear,cost_fixed,power_max\ngas,0.05,x,10,200", "line 2: 'x' in cost_linear"),
        ("name,cost_quadratic,cost_linear,cost_fixed,power_max\ngas,-1,15,10,200", "cost_quadratic[gas] = -1"),
        ("name,cost_quadratic,cost_linear,cost_fixed,power_max\nTotal,0.05,15,10,200", "row of totals"),
        ("hello", "found no header"),
    ],
)
def test_bad_fleets(files, rows, message, tmp_path):
    (tmp_path / "fleet.csv").write_text(rows)
    said = refusal(*files, "--fleet", tmp_path / "fleet.csv")
    assert message in said
    assert "fleet.csv" in said


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ([], "Give DATA"),
        ([CLASSROOM, "--clusters", 3], "only 2 days"),
        ([CLASSROOM, "--solver", "glpk"], "cost_segments"),
    ],
)
def test_refusals(options, message):
    assert message in refusal("size", *options)


def test_a_decomposition_out_of_time_is_no_optimum():
    days = SizingProblem.of(load_parameters("sizing", CLASSROOM), Settings()).days
    benders = Decomposition(days, time_limit=1e-9)
    benders.try_size(np.zeros(3), "")
    with pytest.raises(windstore.NoOptimumError, match=r"time limit.*49,740"):
        benders.close_gap(days.probability, 1e-5)


@pytest.mark.parametrize("method", ["single", "decomposition"])
@pytest.mark.parametrize("free", ["energy_cost", "power_cost"])
def test_a_size_that_costs_nothing_is_no_larger_than_what_is_used(free, method):
    result = windstore.size(CLASSROOM, method=method, overrides={free: 0})
    nearly_free = windstore.size(CLASSROOM, overrides={free: 1})
    assert result.energy_capacity == pytest.approx(nearly_free.energy_capacity, rel=0.01)
    assert result.power_rating == pytest.approx(nearly_free.power_rating, rel=0.01)


@pytest.mark.parametrize("argument", [{"clusters": 1.0}, {"bootstrap": 2, "seed": -1}])
def test_counts_must_be_whole(argument):
    with pytest.raises(windstore.InputError, match="whole number"):
        windstore.size(CLASSROOM, **argument)


def test_one_cluster_whose_weights_round_to_more_than_1():
    # The day kept has 52 or 53 MW, and then 150. Moving x MW gains 12 × 0.1 × (98 or 97 − 2x) and costs 24 + 12.
    result = windstore.size(CASES / "study_size_one_cluster.dat", clusters=1)
    assert 33.5 - 1e-3 < result.power_rating < 34 + 1e-3
