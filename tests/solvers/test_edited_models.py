"""What the compiler does not fully understand goes to Pyomo's own interfaces, or is refused by name."""

import pyomo.environ as pyo
import pytest
from pyomo.gdp import Disjunct
from pyomo.network import Arc, Port
from support.programs import small_lp
from support.stock import assert_attained, stock_optimum

import windstore
from windstore import InputError, load_instance, solve_instance


def test_idle_variables_are_left_alone_and_do_not_decide_the_class():
    m = load_instance("sizing", "sizing_classroom")
    m.off = pyo.Block()
    m.off.switch, m.off.amount = pyo.Var(domain=pyo.Binary, initialize=1), pyo.Var()
    m.off.deactivate()
    m.spare = pyo.Var(domain=pyo.Binary, initialize=1)
    solution = solve_instance(m)
    assert (solution.problem_class, solution.objective) == ("QP", pytest.approx(49_500))
    assert (m.off.switch.value, m.off.amount.value, m.spare.value) == (1, None, 1)


def test_a_variable_of_a_deactivated_block_counts_if_an_active_row_holds_it(linear_solver):
    m = small_lp(pyo.maximize)
    m.off = pyo.Block()
    m.off.whole = pyo.Var(domain=pyo.Integers)
    m.off.deactivate()
    m.link = pyo.Constraint(expr=m.z == 1.5 * m.off.whole)
    assert (solve_instance(m, linear_solver).objective, m.off.whole.value) == (pytest.approx(8), 2)


def test_a_free_unused_variable(linear_solver):
    m = small_lp(pyo.maximize)
    m.free = pyo.Var()
    assert (solve_instance(m, linear_solver).objective, m.free.value) == (pytest.approx(9), 0)


def test_an_arc_is_refused_until_it_is_expanded(linear_solver):
    m = small_lp(pyo.maximize)
    m.left, m.right = Port(initialize={"flow": m.x}), Port(initialize={"flow": m.y})
    m.pipe = Arc(source=m.left, destination=m.right)
    with pytest.raises(InputError, match=r"Arc pipe.*network.expand_arcs"):
        solve_instance(m, linear_solver)
    pyo.TransformationFactory("network.expand_arcs").apply_to(m)
    assert solve_instance(m, linear_solver).objective == pytest.approx(3 * 2 + 2 * 2 - 2)


def test_a_lone_disjunct_is_refused_until_it_is_transformed():
    m = small_lp(pyo.maximize)
    m.low = Disjunct()
    m.low.row = pyo.Constraint(expr=m.x <= 1)
    m.low.indicator_var.fix(True)
    with pytest.raises(InputError, match="Disjunct low"):
        solve_instance(m)
    pyo.TransformationFactory("gdp.fix_disjuncts").apply_to(m)
    assert solve_instance(m).objective == pytest.approx(3 * 1 + 2 * 3 - 2)


@pytest.mark.parametrize("domain", [pyo.RangeSet(0, 10, 5), pyo.RangeSet(0.5, 3.5), pyo.Set(initialize=[1, 2, 7])])
def test_a_stepped_domain_is_refused(domain):
    m = small_lp(pyo.maximize)
    domain.construct()
    m.z.domain = domain
    with pytest.raises(InputError, match="domain of z"):
        solve_instance(m)


def test_numbers_that_are_missing_or_nan_are_refused_by_row():
    m = small_lp(pyo.maximize)
    m.p = pyo.Param(mutable=True)
    m.mine = pyo.Constraint(expr=m.p * m.x <= 1)
    with pytest.raises(InputError, match="mine cannot be evaluated"):
        solve_instance(m)
    m.p = float("nan")
    with pytest.raises(InputError, match="mine holds a number that is infinite or NaN"):
        solve_instance(m)


@pytest.mark.parametrize("solver", ["highs", "piqp", "glpk"])
@pytest.mark.parametrize(("sense", "sign"), [(pyo.maximize, 1), (pyo.minimize, -1)])
def test_reduced_costs_have_stock_pyomos_sign(solver, sense, sign, glpk):
    m = small_lp(sense)
    m.y.setlb(2)  # one more unit of y takes the place of an x, and so loses 1
    m.rc = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    pyo.SolverFactory(glpk).solve(m)
    assert m.rc[m.y] == -sign
    m.rc.clear()
    solve_instance(m, solver)
    assert (m.rc[m.y], m.rc[m.x]) == pytest.approx((-sign, 0), abs=1e-6)


def test_a_milp_leaves_no_stale_duals(linear_solver):
    m = small_lp(pyo.maximize)
    m.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    solve_instance(m, linear_solver)
    assert m.dual[m.total] == pytest.approx(2)
    m.z.domain = pyo.NonNegativeIntegers
    assert "dual is empty" in solve_instance(m, linear_solver).notes[0]
    assert len(m.dual) == 0


@pytest.mark.parametrize("scale", [1e3, 1e6, 1e9])
def test_highs_sizes_a_large_system_as_it_does_a_small_one(scale):
    data = windstore.read_data("sizing", "sizing_classroom")
    powers = {"demand": 1, "wind": 1, "power_max": 1, "cost_fixed": 1, "cost_quadratic": -1}
    data |= {name: {key: x * scale**power for key, x in data[name].items()} for name, power in powers.items()}
    result = windstore.solve("sizing", data, solver="highs")
    assert (result.objective, result.variables["energy_capacity"]) == pytest.approx((49_500 * scale, 240 * scale))


@pytest.mark.parametrize("solver", ["highs", "piqp"])
@pytest.mark.parametrize("tiny", [1e-10, 1e-15])
def test_a_row_of_tiny_entries_still_binds(tiny, solver):
    m = small_lp(pyo.maximize)
    m.faint = pyo.Constraint(expr=tiny * m.x <= tiny)
    solution = solve_instance(m, solver)
    assert (solution.objective, tiny * solution.dual(m.faint)) == pytest.approx((3 * 1 + 2 * 3 - 2, 1), rel=1e-6)


def test_a_tiny_entry_beside_large_ones_counts_or_is_named():
    def with_entry(tiny, size):
        m = small_lp(pyo.maximize)
        m.huge = pyo.Var(bounds=(size, None))
        m.mixed = pyo.Constraint(expr=m.x + tiny * m.huge <= 3)
        return solve_instance(m)

    assert with_entry(1e-10, 1e10).objective == pytest.approx(3 * 2 + 2 * 2 - 2)
    assert "huge in mixed is too small" in with_entry(1e-13, 1).notes[0]
    with pytest.raises(InputError, match=r"huge in mixed is too small.*changes the answer"):
        with_entry(1e-13, 1e13)


def test_the_default_piecewise_goes_to_a_solver_that_has_sos(cbc):
    m = load_instance("prescient", "prescient_classroom")
    m.fee = pyo.Var()
    m.curve = pyo.Piecewise(m.fee, m.export[4], pw_pts=[0, 0.5, 1], f_rule=[0, 30, 35], pw_constr_type="EQ")
    m.revenue.expr -= m.fee
    solution = solve_instance(m, cbc)
    assert (solution.problem_class, solution.objective) == ("MILP with SOS", pytest.approx(stock_optimum(m, cbc)))
    assert_attained(m, solution)
    for solver in (None, "glpk"):
        with pytest.raises(InputError, match=r"SOSConstraint.*cbc or gurobi"):
            solve_instance(m, solver)


def test_a_product_in_a_row_goes_to_gurobi(gurobi):
    m = load_instance("prescient", "prescient_classroom")
    m.one_way = pyo.Constraint(m.PERIODS, rule=lambda m, t: m.charge[t] * m.discharge[t] == 0)
    solution = solve_instance(m, gurobi)
    assert (solution.problem_class, solution.objective) == ("QCP", pytest.approx(120))
    assert_attained(m, solution)


def test_piqp_may_be_both_verbose_and_timed(capfd):
    m = load_instance("sizing", "sizing_classroom")
    assert solve_instance(m, "piqp", time_limit=30, options={"verbose": True}).objective == pytest.approx(49_500)
    assert "PIQP" in capfd.readouterr().out


def test_highs_may_change_its_threads_between_solves():
    for options in ({}, {"threads": 3}, {"threads": 1}, {}):
        assert solve_instance(small_lp(pyo.maximize), options=options).objective == pytest.approx(9)
