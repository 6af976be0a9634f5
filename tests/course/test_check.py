"""What `check` says of broken files and of a folder, and what `exercises` draws."""

import json

import pandas as pd
import pytest
from support import cli, refusal

import windstore
from windstore.runtime.lessons import answer_file, check_instances
from windstore.studies.check.attempts import attempts
from windstore.studies.check.marking import marks_of, targets_of

ANSWER = answer_file("first").read_text(encoding="utf-8")
NO_STEP = ANSWER.replace("m.step_hours * m.price", "m.price")


@pytest.fixture(scope="module")
def targets():
    return targets_of("first")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("x = 1\ndef f(:\n", "Line 2 has a syntax error"),
        ("x = 1\nimport nosuch\n", "Line 2 raised ModuleNotFoundError"),
        ("raise SystemExit(0)", "Line 1 raised SystemExit"),
        ("", "defines no `model`"),
        ("import pyomo.environ as pyo\nmodel = pyo.ConcreteModel()", "must be an AbstractModel"),
        (ANSWER + "model.other = pyo.Objective(expr=1)", "one objective, and has revenue, other"),
        (ANSWER.replace("energy_capacity", "size"), "The data give energy_capacity"),
        (ANSWER.replace("0 if t == 1 else ", ""), "cannot build your model. Line 28 raised KeyError"),
        (ANSWER.replace("pyo.maximize", "pyo.minimize"), "should be maximised"),
        (ANSWER.replace("(0, model.export_limit)", "(9, None)"), "infeasible"),
        (ANSWER.replace("(0, model.export_limit)", "(0, None)").replace("- m.export[t]", ""), "unbounded"),
        (ANSWER.replace("m.level[t] <=", "m.level[t] * m.export[t] <="), "cannot be solved"),
    ],
    ids=lambda value: value if len(value) < 60 else "",
)
def test_a_broken_file_gets_a_plain_message(text, message, targets, tmp_path):
    (file := tmp_path / "student.py").write_text(text)
    marks = marks_of(attempts(file, [target.problem for target in targets]), targets)
    assert message in marks[0].problem
    assert len(marks) == len(targets)


def test_a_folder_is_marked_whatever_its_files_do(tmp_path):
    files = {
        "ada.py": "print('chatter')\nopen('notes.txt').close()\n" + ANSWER,
        "bob.py": NO_STEP,
        "=cy.py": "import os\nos._exit(7)",
        "notes.txt": "",
    }
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    ran = cli("check", tmp_path, "--lesson", "first", "--json", "--out", tmp_path / "marks")
    crashed, right, wrong = json.loads(ran.stdout)["submissions"]
    assert (ran.exit_code, right["outcome"], right["instances_passed"]) == (1, "passed", 5)
    assert "status 7" in crashed["problem"]
    assert (wrong["first_failure"], wrong["hint"]) == ("3_half_hours.dat", check_instances("first")[2].hint)
    # By hand, 0.75 MWh are sold at 60 and 0.25 MWh at 20, for 50. Without the half hour, that doubles.
    assert wrong["problem"] == "Your optimum, 100, is too high."
    assert list(pd.read_csv(tmp_path / "marks" / "submissions.csv").file) == ["'=cy.py", "ada.py", "bob.py"]
    page = (tmp_path / "marks" / "report.html").read_text(encoding="utf-8")
    assert "Your optimum, 100, is too high. Hint: Power" in page


def test_an_endless_file_is_stopped(tmp_path):
    (file := tmp_path / "endless.py").write_text("while True:\n    pass\n")
    result = windstore.check(file, "first", time_limit=0.1)
    assert not result.passed
    assert result.answer == "endless.py fails. It was stopped at the time limit of 0.1 s."


def test_what_cannot_be_checked_is_refused(tmp_path):
    assert "no .py file" in refusal("check", tmp_path, "--lesson", "first")
    assert "no such file" in refusal("check", tmp_path / "a.py", "--lesson", "first")
    (tmp_path / "a.ipynb").touch()
    assert "not a .py file" in refusal("check", tmp_path / "a.ipynb", "--lesson", "first")
    assert "no model to write" in refusal("check", answer_file("first"), "--lesson", "scenarios")
    assert "count is 0" in refusal("exercises", "--lesson", "first", "--count", 0)


def test_exercises_follow_their_seed_and_scale_only_what_may_vary(tmp_path):
    assert cli("exercises", "--lesson", "first", "--count", 3, "--seed", 5, "--out", tmp_path).exit_code == 0
    again, other = (windstore.exercises("first", count=2, seed=seed).files["first_2.dat"] for seed in (5, 6))
    assert (tmp_path / "first_2.dat").read_text() == again != other
    plain = windstore.read_data("prescient", check_instances("first")[0].path)
    for file in pd.read_csv(tmp_path / "answers.csv").instance:
        fresh = windstore.read_data("prescient", tmp_path / file)
        assert {name for name in plain if plain[name] != fresh[name]} == {"price", "wind"}
        assert all(0.699 < fresh[name][t] / plain[name][t] < 1.301 for name in ("price", "wind") for t in plain[name])


def test_an_error_in_the_code_gets_no_hint_and_any_file_name_is_shown(tmp_path):
    (tmp_path / "M\udcfcller.py").write_text(ANSWER.replace("m.price[t]", "m.price[t - 1]"))
    shown = cli("check", tmp_path, "--lesson", "first", "--json")
    (row,) = json.loads(shown.stdout)["submissions"]
    assert row["file"] == r"M\udcfcller.py" and "KeyError" in row["problem"] and not row["hint"]
