"""Every bundled instance through `pyomo solve`, and the models away from home."""

import json

import pytest
from pyomo.scripting import pyomo_main
from support import cli, refusal, run_program

import windstore
from windstore.runtime.catalog import bundled_file

INSTANCES = windstore.list_instances()
# As worked in each file's header.
BY_HAND = {
    "prescient_classroom": 120,
    "reserve_bidding_classroom": 64.5,
    "trading_classroom": 53,
    "investment_classroom": 80_240,
    "siting_classroom": 36_000,
    "auction_classroom": 40,
    "three_bus": 1675,
    "offering_classroom": 820,
    "sizing_classroom": 49_500,
    "sizing_classroom_segments": 49_500,
    "balancing_classroom": 0.169169,
}
WITHOUT_WINDSTORE = """
import importlib.abc, sys

class OnlyPyomoAndNumPy(importlib.abc.MetaPathFinder):
    def find_spec(self, name, *_):
        if name.split(".")[0] in ("windstore", "scipy", "pandas", "networkx", "highspy", "piqp"):
            raise ModuleNotFoundError(name)

sys.meta_path.insert(0, OnlyPyomoAndNumPy())
import runpy
import pyomo.environ as pyo
from pyomo.opt import SolverResults

for model, data in zip(sys.argv[1::2], sys.argv[2::2]):
    instance = runpy.run_path(model)["model"].create_instance(data)
    pyo.assert_optimal_termination(pyo.SolverFactory("glpk").solve(instance))
    instance.solutions.store_to(SolverResults())  # as `pyomo solve` does, which needs every row to have a value
    print(pyo.value(next(instance.component_objects(pyo.Objective))))
"""


def pyomo_solve(name, *options, folder):
    files = [str(bundled_file(item)) for item in (INSTANCES[name].model, name)]
    assert pyomo_main.main(["solve", *files, f"--save-results={folder / 'r.json'}", *options]).errorcode == 0
    solution = json.loads((folder / "r.json").read_text())["Solution"][1]
    assert solution["Status"] == "optimal"
    assert solution["Variable"]
    return next(iter(solution["Objective"].values()))["Value"]


# The two largest have tests of their own: isone as the user's own command, and rts24_siting through `site`.
@pytest.mark.parametrize("name", [name for name in INSTANCES if name not in ("isone", "rts24_siting")])
def test_every_instance_with_no_solver_named(name, tmp_path):
    objective = pyomo_solve(name, folder=tmp_path)
    assert objective == pytest.approx(BY_HAND[name], rel=1e-5) if name in BY_HAND else objective > 0


@pytest.mark.parametrize("name", BY_HAND)
def test_classroom_instances_with_highs_and_glpk(name, linear_solver, tmp_path):
    linear = "sizing_classroom_segments" if (name, linear_solver) == ("sizing_classroom", "glpk") else name
    assert pyomo_solve(linear, f"--solver={linear_solver}", folder=tmp_path) == pytest.approx(BY_HAND[name], rel=1e-5)


def test_model_files_copied_out_need_only_pyomo_numpy_and_glpk(tmp_path, monkeypatch, glpk):
    monkeypatch.chdir(tmp_path)
    names = [name for name in BY_HAND if name != "sizing_classroom"]
    files = cli("copy", *(item for name in names for item in (INSTANCES[name].model, name))).stdout.split()
    done = run_program("python", "-c", WITHOUT_WINDSTORE, *files, folder=tmp_path)
    assert list(map(float, done.stdout.split())) == pytest.approx([BY_HAND[name] for name in names], rel=1e-5), (
        done.stderr
    )
    assert "is here already" in refusal("copy", "sizing")


def test_a_project_keeps_its_own_models_package(tmp_path):
    (tmp_path / "models").mkdir()
    (tmp_path / "models" / "__init__.py").write_text("sizing = 'theirs'")
    script = "import models, windstore.models.sizing as ours; print(models.sizing, ours.model.name)"
    assert run_program("python", "-c", script, folder=tmp_path).stdout.split() == ["theirs", "windstore_sizing"]
