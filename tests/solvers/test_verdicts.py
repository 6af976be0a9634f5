"""A solver's word that there is no optimum is checked. `small_lp` has the optimum 9, by hand."""

from dataclasses import replace

import numpy as np
import pyomo.environ as pyo
import pytest
from scipy import sparse
from support.programs import small_lp

import windstore
from windstore import InputError, NoOptimumError, solve_instance
from windstore.solvers import highs, piqp
from windstore.solvers.program import Outcome, Program, Settings

INFINITE = np.full(2, np.inf)


def mislead_highs(monkeypatch, status, when):
    """Make HiGHS give a false status on the runs for which `when(highs)` holds."""
    run = highs._run  # noqa: SLF001
    monkeypatch.setattr(
        highs, "_run", lambda solver, program: Outcome(status) if when(solver) else run(solver, program)
    )


def presolves(solver):
    return solver.getOptionValue("presolve")[1] != "off"


@pytest.mark.parametrize("status", ["infeasible", "unbounded", "failed"])
@pytest.mark.parametrize("lazy", [(), ("cap",)])
@pytest.mark.parametrize("domain", [pyo.NonNegativeReals, pyo.NonNegativeIntegers])
def test_a_false_verdict_of_presolve_is_overturned(status, lazy, domain, monkeypatch):
    mislead_highs(monkeypatch, status, presolves)
    m = small_lp(pyo.maximize)
    m.z.domain, m.lazy_constraints = domain, lazy
    assert solve_instance(m).objective == pytest.approx(9)


def test_a_verdict_that_no_safer_run_repeats_is_only_a_failure(monkeypatch):
    said = iter(["infeasible"])
    monkeypatch.setattr(highs, "_run", lambda *_: Outcome(next(said, "failed")))
    with pytest.raises(NoOptimumError, match="safer settings did not agree") as caught:
        solve_instance(small_lp(pyo.maximize))
    assert caught.value.status == "failed"


def test_a_re_solved_lp_is_confirmed_with_all_its_changes(monkeypatch):
    # Most of x + 3y, with x + y <= 4, y <= 3 and 2x <= 1: x = 0.5 and y = 3.
    solver = highs.Resolver(
        Program(np.zeros(2), sparse.csr_matrix([[1.0, 1.0]]), np.zeros(1), np.ones(1), np.zeros(2), INFINITE)
    )
    solver.set_costs(np.array([-1.0, -3.0]))
    solver.set_rows(np.array([0]), np.zeros(1), np.array([4.0]))
    solver.set_columns(np.array([1]), np.zeros(1), np.array([3.0]))
    solver.add_rows(sparse.csr_matrix([[2.0, 0.0]]), np.zeros(1), np.ones(1))
    mislead_highs(monkeypatch, "infeasible", presolves)
    outcome = solver.solve()
    assert [*outcome.x, *outcome.duals] == pytest.approx([0.5, 3, 0, -0.5])
    solver.set_columns(np.array([1]), np.array([5.0]), np.array([6.0]))
    assert solver.solve().status == "infeasible"


def test_another_solvers_false_verdict_is_not_passed_on(monkeypatch):
    monkeypatch.setattr("windstore.solvers.by_name.solve", lambda *_: Outcome("infeasible"))
    with pytest.raises(NoOptimumError, match="though there is one") as caught:
        solve_instance(small_lp(pyo.maximize), "glpk")
    assert caught.value.status == "failed"


def test_highs_stands_in_when_piqp_stalls_and_says_so(monkeypatch):
    monkeypatch.setattr(piqp.Session, "attempt", lambda *_: Outcome("failed", detail="PIQP_MAX_ITER_REACHED"))
    result = windstore.solve("sizing", "sizing_classroom", solver="piqp")
    assert (result.objective, result.solver) == (pytest.approx(49_500), "highs")
    assert "piqp gave up, so highs solved the QP." in result.notes


def test_a_users_iteration_limit_is_not_dodged():
    instance = windstore.load_instance("siting", "siting_classroom")
    with pytest.raises(NoOptimumError, match="Iteration limit"):
        solve_instance(instance, options={"simplex_iteration_limit": 1, "presolve": "off"})


def test_a_qp_can_be_unbounded_along_a_flat_direction():
    m = pyo.ConcreteModel()
    m.x, m.y = pyo.Var(), pyo.Var()
    m.row, m.cost = pyo.Constraint(expr=m.x + m.y >= 0), pyo.Objective(expr=(m.x - m.y) ** 2 - m.x)
    with pytest.raises(NoOptimumError, match="Nothing limits x") as caught:
        solve_instance(m)
    assert caught.value.status == "unbounded"


@pytest.mark.parametrize(("given", "logged"), [("sparse_ldlt_cond", "sparse_ldlt_cond"), (5, "sparse_multistage")])
def test_piqp_takes_a_kkt_solver_by_name_or_number(given, logged, capfd):
    instance = windstore.load_instance("sizing", "sizing_classroom")
    assert solve_instance(instance, options={"kkt_solver": given, "verbose": True}).objective == pytest.approx(49_500)
    assert logged in capfd.readouterr().out
    with pytest.raises(InputError, match="Did you mean sparse_ldlt"):
        solve_instance(instance, options={"kkt_solver": "sparse_ldl"})


def test_highs_writes_its_log_file_and_leaves_the_screen_alone(tmp_path, capfd):
    solve_instance(small_lp(pyo.maximize), options={"log_file": str(tmp_path / "highs.log")})
    assert "Optimal" in (tmp_path / "highs.log").read_text()
    assert capfd.readouterr().out == ""


def test_an_entry_below_highs_usual_threshold_still_counts():
    # Most of x, with x <= 1e-10 y and y <= 1e10.
    row, limit = sparse.csr_matrix([[1.0, -1e-10]]), (np.full(1, -np.inf), np.zeros(1))
    program = Program(np.array([-1.0, 0]), row, *limit, np.zeros(2), np.array([5, 1e10]))
    grown = highs.Resolver(replace(program, matrix=0 * row))
    grown.add_rows(row, *limit)
    assert [highs.solve(program, Settings()).objective, grown.solve().objective] == pytest.approx([-1, -1])
