"""What a release promised is still there. Each JSON file here pins one release; additions pass."""

import json
import shutil
import tomllib
from pathlib import Path

import interface
import pandas as pd
import pytest
from support import STORED

import windstore

RELEASES = {path.stem: json.loads(path.read_text()) for path in Path(__file__).parent.glob("*.json")}
releases = pytest.mark.parametrize("release", RELEASES)
# As worked in each instance's header.
STORED_OPTIMA = {
    "prescient_classroom_1.dat": ("prescient", 120),
    "reserve_bidding_classroom_1.dat": ("reserve_bidding", 64.5),
    "three_bus_1.dat": ("unit_commitment", 1675),
    "offering_classroom_1.dat": ("offering", 820),
    "sizing_classroom_1.dat": ("sizing", 49_500),
    "written_sizing_1.dat": ("sizing", 49_500),
    "balancing_classroom_1.dat": ("balancing", 0.169169),
    "trading_classroom_1.dat": ("trading", 53),
    "investment_classroom_1.dat": ("investment", 80_240),
    "siting_classroom_1.dat": ("siting", 36_000),
}


# These defaults became None, so that giving the old one can be told from giving none. Leaving them out means the same.
NOW_OPEN = {"windstore.value": ["import_limit"], "windstore.trade": ["train_days"], "windstore.convert": ["model"]}


def broken_calls(old, new, now_open=()):
    """Why a call written for the old parameters could fail, or mean something else."""

    def by_position(parameters):
        return [name for name, item in parameters.items() if item["kind"].startswith("POSITIONAL")]

    faults = [f"{name} is gone" for name in old if name not in new]
    for name, item in new.items():
        if name not in old and item["default"] is None and not item["kind"].startswith("VAR"):
            faults.append(f"{name} is new and required")
        elif name in old and old[name]["default"] not in (None, item["default"]) and name not in now_open:
            faults.append(f"{name} has another default")
        elif name in old and item["kind"] not in (old[name]["kind"], "POSITIONAL_OR_KEYWORD"):
            faults.append(f"{name} is passed another way")
    if by_position(new)[: len(by_position(old))] != by_position(old):
        faults.append("the order has changed")
    return faults


@pytest.mark.parametrize(
    ("changed", "faults"),
    [
        (lambda a, b=1, c=2, *, d=3: 0, []),
        (lambda a: 0, ["b is gone", "the order has changed"]),
        (lambda a, b=2: 0, ["b has another default"]),
        (lambda a, c=0, b=1: 0, ["the order has changed"]),
        (lambda a, b=1, *, c: 0, ["c is new and required"]),
        (lambda a, /, b=1: 0, ["a is passed another way"]),
    ],
)
def test_breaks_are_told_from_additions(changed, faults):
    assert broken_calls(interface.parameters(lambda a, b=1: 0), interface.parameters(changed)) == faults


@releases
def test_python_names_and_their_arguments(release):
    pinned, now = RELEASES[release]["python"], interface.python_names()
    assert pinned.keys() - now.keys() == set()
    faults = {name: broken_calls(pinned[name], now[name], NOW_OPEN.get(name, ())) for name in pinned}
    assert {name: found for name, found in faults.items() if found} == {}


@releases
def test_command_flags(release):
    assert set(RELEASES[release]["flags"]) - set(interface.command_flags()) == set()


@releases
def test_model_components(release):
    assert set(RELEASES[release]["components"]) - set(interface.model_components()) == set()


@pytest.mark.parametrize("run", sorted({run for pinned in RELEASES.values() for run in pinned["outputs"]}))
def test_json_keys_files_and_columns(run, blank_pictures):
    pinned = {name for release in RELEASES.values() for name in release["outputs"].get(run, ())}
    assert pinned - set(interface.outputs_of(run)) == set()


@pytest.mark.parametrize("name", STORED_OPTIMA)
def test_stored_instances_keep_their_optima(name):
    model, optimum = STORED_OPTIMA[name]
    assert windstore.solve(model, STORED / name).objective == pytest.approx(optimum, rel=1e-5)


def holds(new, old):
    if isinstance(old, dict):
        return all(key in new and holds(new[key], value) for key, value in old.items())
    return new == old


@pytest.mark.parametrize("kind", ["threshold", "adaptive", "lookahead", "rules", "offsets", "correlated"])
def test_stored_policies_open_whole(kind, tmp_path):
    stored = STORED / f"{kind}_1.json"
    windstore.load_policy(stored).save(tmp_path / "again.json")
    assert holds(*(json.loads(path.read_text())["policy"] for path in (tmp_path / "again.json", stored)))


def daily_prices():
    """Six days at 50, but for 10 at 03:00 and 90 at 18:00."""
    hours = pd.date_range("2024-01-01", periods=144, freq="h", tz="UTC", name="time")
    return pd.Series([{3: 10.0, 18: 90.0}.get(hour, 50.0) for hour in hours.hour], hours, name="price")


def test_a_stored_lookahead_policy_runs():
    """It was fitted on four days for 1 MW and 1 MWh, of which 80% comes back. One cycle earns 62, and two only 52."""
    price = daily_prices()["2024-01-05":"2024-01-05"]
    export = windstore.load_policy(STORED / "lookahead_1.json").run(price, 0 * price, 0).export
    assert export.tolist() == pytest.approx([{3: -1, 18: 0.8}.get(hour, 0) for hour in range(24)])


def test_a_stored_correlated_policy_decides():
    """Its table is (1 - level) / 2 - offset / 4 - error / 4."""
    policy = windstore.load_policy(STORED / "correlated_1.json")
    assert [policy.decide(0, -1, -1), policy.decide(2, 0, 1), policy.decide(0.5, 1, 0.5)] == [1, -0.75, -0.125]


def test_a_stored_project_opens_whole_and_runs(tmp_path):
    """A lossless MWh earns 40 twice a day, for ten years with no discounting, and costs 100,000."""
    path = Path(shutil.copy(STORED / "written_project_1.toml", tmp_path))
    daily_prices().to_csv(tmp_path / "prices.csv")
    result = windstore.invest(project=path)
    assert result.best["npv"] == pytest.approx(80 * 365 * 10 - 100_000)

    windstore.write_report(result, tmp_path / "out")
    stored, again = (tomllib.loads(file.read_text()) for file in (path, tmp_path / "out" / "project.toml"))
    stored["files"]["prices"]["file"] = str(tmp_path / "prices.csv")
    assert holds(again, stored)


@pytest.mark.parametrize("name", ["prescient", "reserve_bidding", "unit_commitment", "offering", "sizing"])
def test_tidying_can_be_turned_off(name):
    stored, optimum = next((file, best) for file, (model, best) in STORED_OPTIMA.items() if model == name)
    instance = windstore.load_instance(name, STORED / stored)
    del instance.review_solution
    solution = windstore.solve_instance(instance)
    assert (solution.objective, solution.notes) == (pytest.approx(optimum), ())
