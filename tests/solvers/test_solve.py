import re

import numpy as np
import pyomo.environ as pyo
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import CASES
from support.programs import hard_knapsack, small_lp

import windstore
from windstore import InputError, NoOptimumError, solve_instance
from windstore.solvers.compiler import compile_instance


@pytest.fixture(params=["highs", "piqp", "glpk"])
def solver(request):
    return request.getfixturevalue("glpk") if request.param == "glpk" else request.param


@pytest.mark.parametrize(("sense", "sign"), [(pyo.maximize, 1), (pyo.minimize, -1)])
def test_duals_have_one_sign_for_every_solver(solver, sense, sign):
    m = small_lp(sense)
    m.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    solution = solve_instance(m, solver)
    assert solution.objective == pytest.approx(9 * sign) == pyo.value(m.objective)
    duals = [solution.dual(row) for row in (m.total, m.cap, m.floor, m.slack)]
    assert duals == pytest.approx([2 * sign, sign, -sign, 0], abs=1e-6)
    assert m.dual[m.total] == duals[0]
    assert m.objective.sense == sense


def test_a_milp_goes_to_highs_and_has_no_duals(linear_solver):
    m = small_lp(pyo.maximize)
    m.z.domain = pyo.NonNegativeIntegers
    m.floor.set_value(m.z >= 1.5)
    assert solve_instance(m).solver == "highs"
    solution = solve_instance(m, linear_solver)
    assert (solution.problem_class, solution.objective, m.z.value) == ("MILP", pytest.approx(9), 2)
    with pytest.raises(InputError, match="no duals"):
        solution.dual(m.total)
    m.z.fix()
    assert solve_instance(m, linear_solver).dual(m.total) == pytest.approx(2)


def test_infeasible_names_the_row(solver):
    m = small_lp(pyo.maximize)
    m.z.setub(1)
    with pytest.raises(NoOptimumError, match=r"infeasible.*floor by 1") as caught:
        solve_instance(m, solver)
    assert caught.value.status == "infeasible"


def test_unbounded_names_the_variable(solver):
    m = small_lp(pyo.maximize)
    m.objective.expr += m.unused
    with pytest.raises(NoOptimumError, match=r"unbounded.*Nothing limits unused") as caught:
        solve_instance(m, solver)
    assert caught.value.status == "unbounded"


@pytest.mark.parametrize("lazy", [(), ("far",)])
@pytest.mark.parametrize("name", ["highs", "glpk", "cbc"])
def test_a_time_limit_is_never_an_optimum_and_gives_the_best_found(name, lazy, request):
    m = hard_knapsack()
    m.objective.expr += 1000  # the misses are at least 0, and at most half of each row's weights: 5 × 45 × 100 / 2
    m.far, m.lazy_constraints = pyo.Constraint(expr=m.miss[0] >= 0.5 * m.x[0] + 0.5 * m.x[1]), lazy
    with pytest.raises(NoOptimumError, match=r"time limit.*--gap") as caught:
        solve_instance(m, name if name == "highs" else request.getfixturevalue(name), time_limit=1)
    best, gap = re.search(r"best found was ([\d,.]+), within ([\d.]+)%", str(caught.value)).groups()
    best = float(best.replace(",", ""))
    assert caught.value.status == "time_limit"
    assert 1000 < best < 12_250
    assert float(gap) == pytest.approx(100 * (best - 1000) / best, abs=0.11)


def test_piqp_has_a_time_limit_too():
    instance = windstore.load_instance("sizing", CASES / "sizing_1.dat")
    assert solve_instance(instance, time_limit=100).objective == pytest.approx(374558.428593)
    with pytest.raises(NoOptimumError, match="piqp reached the time limit"):
        solve_instance(instance, time_limit=1e-5)


def test_an_iteration_limit_is_never_an_optimum():
    instance = windstore.load_instance("sizing", CASES / "sizing_1.dat")
    with pytest.raises(NoOptimumError, match="MAX_ITER"):
        solve_instance(instance, options={"max_iter": 2})


@pytest.mark.parametrize(
    ("name", "advice"), [("glpk", r"glpk cannot solve.*piqp.*cost_segments"), ("higs", "Did you mean highs")]
)
def test_unfit_and_unknown_solvers(name, advice):
    with pytest.raises(InputError, match=advice):
        windstore.solve("sizing", "sizing_classroom", solver=name)


def test_a_missing_solver_says_what_to_install(monkeypatch):
    monkeypatch.setattr(type(pyo.SolverFactory("glpk")), "available", lambda *_, **__: False)
    with pytest.raises(InputError, match="apt install glpk-utils"):
        solve_instance(small_lp(pyo.maximize), "glpk")


@pytest.mark.parametrize(
    ("term", "advice"),
    [
        (lambda m: m.x**2, "non-convex"),
        (lambda m: m.x * m.y, "non-convex"),
        (lambda m: pyo.exp(m.x), "ipopt"),
    ],
)
def test_problems_beyond_the_bundled_solvers_are_refused(term, advice):
    m = small_lp(pyo.maximize)
    m.objective.expr += term(m)
    with pytest.raises(InputError, match=advice):
        solve_instance(m)


@given(st.lists(st.floats(-5, 5), min_size=7, max_size=7))
def test_matrices_evaluate_like_the_expressions(numbers):
    a, b, c, *point = numbers
    m = pyo.ConcreteModel()
    m.x = pyo.Var(range(4), initialize=dict(enumerate(point)))
    m.x[3].fix()
    m.p = pyo.Param(initialize=b, mutable=True)
    x = m.x
    m.named = pyo.Expression(expr=-(x[0] - m.p * x[1]) / 3 + c)
    m.row = pyo.Constraint(expr=a * (m.named + x[0]) + x[3] * x[2] + m.p**2 <= x[1] + 7)
    m.objective = pyo.Objective(
        expr=(x[0] - m.named) ** 2 + a * x[1] ** 2 + x[3] ** 2 * m.p + m.named, sense=pyo.maximize
    )
    program = compile_instance(m).program
    assert -program.evaluate(np.array(point)) == pytest.approx(pyo.value(m.objective), abs=1e-9)
    assert (program.row_upper - program.matrix @ point)[0] == pytest.approx(m.row.uslack(), abs=1e-9)
