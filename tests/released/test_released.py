"""What a release promised is still there. Each JSON file here pins one release; additions pass."""

import json
from pathlib import Path

import interface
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
}


def broken_calls(old, new):
    """Why a call written for the old parameters could fail, or mean something else."""

    def by_position(parameters):
        return [name for name, item in parameters.items() if item["kind"].startswith("POSITIONAL")]

    faults = [f"{name} is gone" for name in old if name not in new]
    for name, item in new.items():
        if name not in old and item["default"] is None and not item["kind"].startswith("VAR"):
            faults.append(f"{name} is new and required")
        elif name in old and old[name]["default"] not in (None, item["default"]):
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
    assert {name: faults for name in pinned if (faults := broken_calls(pinned[name], now[name]))} == {}


@releases
def test_command_flags(release):
    assert set(RELEASES[release]["flags"]) - set(interface.command_flags()) == set()


@releases
def test_model_components(release):
    assert set(RELEASES[release]["components"]) - set(interface.model_components()) == set()


@pytest.mark.parametrize("run", sorted({run for pinned in RELEASES.values() for run in pinned["outputs"]}))
def test_json_keys_files_and_columns(run):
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


@pytest.mark.parametrize("kind", ["threshold", "adaptive", "rules", "offsets"])
def test_stored_policies_open_whole(kind, tmp_path):
    stored = STORED / f"{kind}_1.json"
    windstore.load_policy(stored).save(tmp_path / "again.json")
    assert holds(*(json.loads(path.read_text())["policy"] for path in (tmp_path / "again.json", stored)))


@pytest.mark.parametrize("name", ["prescient", "reserve_bidding", "unit_commitment", "offering", "sizing"])
def test_tidying_can_be_turned_off(name):
    stored, optimum = next((file, best) for file, (model, best) in STORED_OPTIMA.items() if model == name)
    instance = windstore.load_instance(name, STORED / stored)
    del instance.review_solution
    solution = windstore.solve_instance(instance)
    assert (solution.objective, solution.notes) == (pytest.approx(optimum), ())
