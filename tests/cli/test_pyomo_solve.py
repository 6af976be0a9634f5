import io
import json
import re
from dataclasses import replace

import pyomo.environ as pyo
import pytest
from pyomo.opt import SolverResults
from support import CASES, ROOT, cli, cli_json, refusal, run_program
from support.programs import small_lp

import windstore
from windstore.reports.pyomo_results import format_results

SIZING = ROOT / "models" / "sizing.py"
CLASSROOM = ROOT / "instances" / "sizing_classroom.dat"
THEIR_MODEL = """
import pyomo.environ as pyo
print("imported")
model = pyo.ConcreteModel()
model.x = pyo.Var(bounds=(1, 2))
model.row = pyo.Constraint(expr=model.x >= 1.5)
model.cost = pyo.Objective(expr=model.x)
"""
STOCK_PYOMO = """
import sys
from pyomo.scripting import pyomo_main
pyomo_main.load_entry_points = lambda: None
sys.argv[0] = "pyomo"
sys.exit(pyomo_main.main_console_script())
"""


def solution_in(path):
    results = SolverResults()
    results.read(filename=str(path), format="json" if path.suffix == ".json" else "yaml")
    return results.solution(0)


def test_the_users_own_command(tmp_path):
    done = run_program("pyomo", "solve", SIZING, ROOT / "instances" / "isone.dat", "--json", folder=tmp_path)
    assert done.returncode == 0, done.stderr
    assert re.search(r"energy_capacity +[\d.]+ +MWh", done.stdout)
    variables = json.loads((tmp_path / "results.json").read_text())["Solution"][1]["Variable"]
    assert variables["energy_capacity"]["Value"] > 1
    assert len(variables) == 3 + 150 * 144 * 13


@pytest.mark.parametrize(
    ("options", "name"), [([], "results.yml"), (["--save-results=r.json", "--solver=highs"], "r.json")]
)
def test_the_results_file_holds_the_solution(options, name, tmp_path):
    done = run_program("pyomo", "solve", SIZING, CLASSROOM, "--solver-suffix=dual", *options, folder=tmp_path)
    assert "49,500.00 per day" in done.stdout
    solution = solution_in(tmp_path / name)
    assert solution.objective["total_cost"]["Value"] == pytest.approx(49_500)
    assert solution.variable["output[swing,2,gas]"]["Value"] == pytest.approx(130, abs=1e-2)
    # Half a chance of 12 h at a marginal cost of 15 + 2 * 0.05 * 130.
    assert solution.constraint["balance[swing,2]"]["Dual"] == pytest.approx(0.5 * 12 * 28, rel=1e-4)


def test_an_edited_copy_keeps_its_edit_and_pyomos_hooks(tmp_path):
    extra = "\nmodel.small = pyo.Constraint(rule=lambda m: m.power_rating <= 10)\n"
    (tmp_path / "mine.py").write_text(SIZING.read_text() + extra)
    (tmp_path / "after.py").write_text(
        "def pyomo_postprocess(options, instance, results):\n"
        "    print('after', round(instance.power_rating.value), results.solver.termination_condition)"
    )
    done = run_program("pyomo", "solve", "--postprocess", "after.py", "mine.py", CLASSROOM, folder=tmp_path)
    assert "after 10 optimal" in done.stdout


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        ([CLASSROOM, "--solver=glpk"], 2, "cost_segments"),
        ([CASES / "prescient_4.dat"], 2, "no set or parameter export_limit"),
        ([CLASSROOM, "--transform=nope"], 2, "there is no nope"),
        ([CLASSROOM, "--solver-suffix=rc"], 2, "only dual"),
        ([CLASSROOM, "more.dat"], 3, "infeasible"),
    ],
)
def test_failures_exit_with_a_message(arguments, status, message, tmp_path):
    (tmp_path / "more.dat").write_text("param power_min := gas 190;")
    done = run_program("pyomo", "solve", SIZING, *arguments, folder=tmp_path)
    assert (done.returncode, done.stdout) == (status, "")
    assert message in done.stderr
    assert "Traceback" not in done.stderr
    assert not list(tmp_path.glob("results*"))


@pytest.mark.parametrize(
    "arguments",
    [
        ["theirs.py"],
        ["theirs.py", "--solver=glpk"],
        ["theirs.py", "--solver=piqp"],
        ["config.json"],
        ["--help"],
    ],
    ids=" ".join,
)
def test_what_is_not_ours_behaves_as_in_stock_pyomo(arguments, tmp_path, glpk):
    (tmp_path / "theirs.py").write_text(THEIR_MODEL)
    config = {"model": {"filename": "theirs.py"}, "solvers": [{"solver name": glpk}]}
    (tmp_path / "config.json").write_text(json.dumps(config))

    def behaviour(*program):
        done = run_program(*program, "solve", *arguments, folder=tmp_path)
        written = {path.name: re.sub(r"Time: .*", "", path.read_text()) for path in tmp_path.glob("results*")}
        for name in written:
            (tmp_path / name).unlink()
        return done.returncode, re.sub(r"\[ *[\d.]+\]", "", done.stdout), done.stderr, written

    assert behaviour("pyomo") == behaviour("python", "-c", STOCK_PYOMO)


def test_the_entry_point_imports_almost_nothing(tmp_path):
    script = (
        "import sys, pyomo.environ; before = set(sys.modules); import windstore.cli.pyomo_hook;"
        "print(*{name.split('.')[0] for name in set(sys.modules) - before} - sys.stdlib_module_names)"
    )
    assert run_program("python", "-c", script, folder=tmp_path).stdout.split() == ["windstore"]


def test_both_commands_honour_what_is_added_after_the_model_is_made(tmp_path):
    # With no store the farm sells its wind as it comes, for the 35 of the instance's header.
    extra = "\nmodel.no_store = pyo.Constraint(model.PERIODS, rule=lambda m, t: m.level[t] == 0)\n"
    (tmp_path / "mine.py").write_text((ROOT / "models" / "prescient.py").read_text() + extra)
    assert cli_json("solve", tmp_path / "mine.py", "prescient_classroom")["objective"] == pytest.approx(35)
    assert (
        "foresight: 35.00." in run_program("pyomo", "solve", "mine.py", "prescient_classroom", folder=tmp_path).stdout
    )


@pytest.mark.parametrize(
    ("extra", "message"),
    [
        ("def pyomo_modify_instance(**_): pass", "defines pyomo_modify_instance, which only pyomo solve runs"),
        ("model.row = nothing", "name 'nothing' is not defined (NameError)"),
    ],
)
def test_windstore_solve_names_what_it_cannot_run(extra, message, tmp_path):
    (tmp_path / "mine.py").write_text(f"{SIZING.read_text()}\n{extra}\n")
    assert message in refusal("solve", tmp_path / "mine.py", CLASSROOM)


def test_a_users_variables_of_any_shape_are_shown_and_written(tmp_path):
    extra = """
model.THINGS = pyo.Set(initialize=["a/b", ("c", 1)], dimen=None)
model.jagged, model.loose, model.never = pyo.Var(model.THINGS), pyo.Var(["a/b"]), pyo.Var(model.PERIODS, dense=False)
model.blank = pyo.Expression()
"""
    (tmp_path / "mine.py").write_text(SIZING.read_text() + extra)
    assert cli("solve", tmp_path / "mine.py", CLASSROOM, "--out", tmp_path / "out").exit_code == 0
    assert {"by_thing.csv", "by_loose_index.csv"} <= {path.name for path in (tmp_path / "out").iterdir()}


HOOKS = """
def pyomo_create_dataportal(options, model):
    portal = pyo.DataPortal(model=model, filename={data!r})
    portal["energy_cost"] = {{None: 1e9}}
    portal["cost_segments"] = {{None: 20}}
    return portal

def pyomo_print_results(options, instance, results):
    print("hook prints", round(instance.energy_capacity.value), round(pyo.value(instance.total_cost)))

def pyomo_save_results(options, instance, results):
    print("hook saves", results.solver.termination_condition)
"""


@pytest.mark.parametrize("files", [[], ["a.dat", "b.dat"]])
def test_the_data_portal_and_the_results_hooks_run_as_in_stock_pyomo(files, tmp_path, glpk):
    (tmp_path / "mine.py").write_text(SIZING.read_text() + HOOKS.format(data=str(CLASSROOM)))
    (tmp_path / "a.dat").write_text("param step_hours := 6;")
    (tmp_path / "b.dat").write_text("param power_cost := 1;")

    def said_by_hooks(*program):
        done = run_program(*program, "solve", "mine.py", *files, "--solver=glpk", folder=tmp_path)
        return re.findall("hook .*", done.stdout)

    ours = said_by_hooks("pyomo")
    assert ours == said_by_hooks("python", "-c", STOCK_PYOMO)
    assert ours[0].startswith("hook prints 0 ")
    assert ours[1] == "hook saves optimal"


def test_a_broken_windstore_leaves_pyomo_working(tmp_path, glpk):
    (tmp_path / "theirs.py").write_text(THEIR_MODEL)
    script = STOCK_PYOMO.replace("pyomo_main.load_entry_points = lambda: None", "sys.modules['windstore'] = None")
    done = run_program("python", "-c", script, "solve", "theirs.py", "--solver=glpk", folder=tmp_path)
    assert (done.returncode, "Function Value: 1.5" in done.stdout) == (0, True)
    assert "windstore cannot be loaded" in done.stderr


@pytest.mark.parametrize(("name", "form", "start"), [("r.yml", "json", '{"Problem"'), ("r.json", "yaml", "Problem:")])
def test_the_results_format_outranks_the_files_ending(name, form, start, tmp_path):
    options = f"--save-results={name}", f"--results-format={form}"
    run_program("pyomo", "solve", SIZING, CLASSROOM, *options, folder=tmp_path)
    assert (tmp_path / name).read_text().startswith(start)


@pytest.mark.parametrize(("sense", "sign"), [(pyo.maximize, 1), (pyo.minimize, -1)])
def test_the_bounds_enclose_the_optimum_on_the_right_sides(sense, sign):
    m = small_lp(sense)
    solution = windstore.solve_instance(m)
    # A proven bound of 10 on a maximum of 9, or of -10 on a minimum of -9.
    for found, expected in ((solution, [9 * sign] * 2), (replace(solution, bound=10.0 * sign), [9 * sign, 10 * sign])):
        for form in ("json", "yaml"):
            results = SolverResults()
            results.read(istream=io.StringIO(format_results(m, found, form, False)), format=form)
            assert [results.problem.lower_bound, results.problem.upper_bound] == pytest.approx(sorted(expected))


@pytest.mark.parametrize(
    "arguments",
    [
        ["days.dat", "--save-results=./days.dat"],
        ["days.dat", "--save-results=mine.py"],
        ["days.dat", "--logfile=days.dat"],
        ["days.dat", "--solver=highs", "--solver-options=log_file=days.dat"],
        ["outer.dat", "--save-results=days.dat"],
        ["results.json", "--json"],
    ],
    ids=" ".join,
)
def test_no_file_that_is_read_is_overwritten(arguments, tmp_path):
    files = {
        "mine.py": SIZING.read_text(),
        "days.dat": CLASSROOM.read_text(),
        "outer.dat": "include days.dat;",
        "results.json": "{}",
    }
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    done = run_program("pyomo", "solve", "mine.py", *arguments, folder=tmp_path)
    assert (done.returncode, "would be overwritten" in done.stderr) == (2, True)
    assert {name: (tmp_path / name).read_text() for name in files} == files
