import json

import pandas as pd
import pytest
from support import CASES, cli, cli_json, refusal, run_program

import windstore
from windstore.runtime.files import write_all


def test_version_and_listing():
    assert windstore.__version__ in cli("--version").stdout
    assert "isone" in cli("list").stdout
    listed = cli_json("list")
    assert {entry["model"] for entry in listed["instances"].values()} == set(listed["models"])


def test_every_public_name_exists():
    assert all(getattr(windstore, name) is not None for name in windstore.__all__)


def test_help_imports_nothing_heavy(tmp_path):
    imported = run_program("python", "-X", "importtime", "-m", "windstore", "--help", folder=tmp_path).stderr
    assert "windstore.cli" in imported
    assert not {"pyomo", "pandas", "numpy"} & set(imported.split())


@pytest.mark.parametrize("solver", ["piqp", "highs"])
def test_json_is_alone_on_standard_output(solver, tmp_path):
    done = run_program(
        "windstore", "solve", "sizing", CASES / "sizing_1.dat", "--solver", solver, "--json", folder=tmp_path
    )
    answer = json.loads(done.stdout)
    assert (answer["status"], answer["solver"]) == ("optimal", solver)
    assert set(answer["variables"]) == {"energy_capacity", "power_rating", "initial_energy"}


def test_decisions_are_printed_with_units():
    assert "240.00  MWh" in cli("solve", "sizing", "sizing_classroom").stdout


def test_set_replaces_scalars_and_entries():
    # Too dear to build, and one flat day: 24 h of 0.05 * 100^2 + 15 * 100 + 10.
    changes = ["energy_cost=1e9", "probability[flat]=1", "probability[swing]=0"]
    answer = cli_json("solve", "sizing", "sizing_classroom", *(f"--set={change}" for change in changes))
    assert answer["objective"] == pytest.approx(48_240)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["sizng", "isone"], "Did you mean sizing?"),
        (["sizing", "isonne"], "Did you mean isone?"),
        (["sizing", "no/such.dat"], "no such file"),
        (["sizing", CASES], "no CSV file is named like those of sizing"),
        (["sizing", "isone", "--set", "lifetime=3"], "Did you mean lifetime_days?"),
        (["sizing", "isone", "--set", "oops"], "NAME=VALUE"),
        (["sizing", "isone", "--time-limit", "-1"], "above 0"),
        (["sizing", "isone", "--out", CASES / "expected.json" / "x"], "is a file"),
    ],
)
def test_bad_arguments(arguments, message):
    assert message in refusal("solve", *arguments)


def test_infeasible_exits_3_with_the_likely_cause():
    arguments = "solve", "sizing", "sizing_classroom", "--set", "power_min=190"
    said = refusal(*arguments, status=3)
    assert "power_min" in said
    assert "balance[" in said
    assert json.loads(cli(*arguments, "--json").stdout)["status"] == "infeasible"


def test_out_writes_tables_in_which_labels_stay_text(tmp_path):
    data = windstore.read_data("sizing", "sizing_classroom", SCENARIOS=["=1+1", "b"], demand=100, wind=0)
    windstore.write_dat("sizing", data, tmp_path / "in.dat")
    assert cli("solve", "sizing", tmp_path / "in.dat", "--out", tmp_path / "out").exit_code == 0
    table = pd.read_csv(tmp_path / "out" / "by_scenario_period_generator.csv")
    assert list(table.scenario) == ["'=1+1", "'=1+1", "b", "b"]
    assert list(table.output) == pytest.approx([100] * 4, abs=1e-3)


def test_a_failed_write_replaces_nothing(tmp_path):
    old, stale, blocked = (tmp_path / name for name in ("old.csv", "stale.csv", "blocked.csv"))
    old.write_text("old")
    stale.write_text("stale")
    blocked.mkdir()
    with pytest.raises(windstore.InputError, match="cannot be written"):
        write_all({old: "new", blocked: "new"}, remove=[stale])
    assert old.read_text() == "old"
    assert set(tmp_path.iterdir()) == {old, stale, blocked}
