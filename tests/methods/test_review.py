"""Tidying on edited models. Expected values are stock Pyomo's with GLPK, or worked by hand."""

import numpy as np
import pyomo.environ as pyo
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import CASES
from support.stock import assert_attained, objective_of, stock_optimum

import windstore
from windstore import NoOptimumError, load_instance, solve_instance


def test_an_added_cost_is_not_tidied_away(glpk):
    m = load_instance("reserve_bidding", "rts24_bus21")
    m.profit.expr -= 20 * sum(m.probability[s] * m.deployed[s, t] for s, t in m.deployed)
    solution = solve_instance(m)
    assert solution.objective == pytest.approx(stock_optimum(m))
    assert_attained(m, solution)
    assert "tidying them would worsen profit" in solution.notes[0]
    assert "less reserve is deployed than was both offered and called" in solution.notes[1]


def test_fixed_wind_stays_fixed():
    # The line takes 0.5 of the 1 MW that must be used, and the store has no room, so the rest is burnt in its losses.
    data = {"step_hours": 1, "price": [10], "wind": [1], "export_limit": 0.5, "energy_capacity": 0, "power_rating": 2}
    m = load_instance("prescient", data, discharge_efficiency=0.5)
    m.wind_used[1].fix(1)
    solution = solve_instance(m)
    assert (solution.objective, m.wind_used[1].value, m.charge[1].value) == pytest.approx((5, 1, 1))
    assert "would move wind_used[1]" in solution.notes[0]
    assert "charges and discharges at once in period 1" in solution.notes[1]


@pytest.mark.parametrize("as_bound", [True, False])
def test_a_least_charge_is_kept(as_bound):
    def solved(**changes):
        m = load_instance("prescient", "prescient_classroom", **changes)
        if as_bound:
            m.charge[3].setlb(0.1)
        else:
            m.keep_warm = pyo.Constraint(expr=m.charge[3] >= 0.1)
        solution = solve_instance(m)
        assert_attained(m, solution)
        return m, " ".join(solution.notes)

    _, notes = solved()
    assert ("a bound of charge[3]" if as_bound else "break keep_warm") in notes
    assert "switch_everywhere" in notes
    exact, notes = solved(switch_everywhere=1)
    assert (exact.charge[3].value, exact.discharge[3].value, notes) == (pytest.approx(0.1), pytest.approx(0), "")


def test_a_model_with_a_part_removed_is_left_as_solved():
    m = load_instance("offering", "offering_classroom")
    del m.tail_probability
    solution = solve_instance(m)
    assert solution.objective == pytest.approx(820)
    assert "a part that the model no longer has" in solution.notes[0]


def test_a_users_own_review_runs_under_the_same_guard():
    def spoil(m):
        m.level[1].value = 0.123
        return ["mine"]

    m = load_instance("prescient", "prescient_classroom")
    m.review_solution = spoil
    solution = solve_instance(m)
    assert_attained(m, solution)
    assert solution.notes[0] == "mine"
    assert "would break storage_law[1]" in solution.notes[1]


DATA = {
    "prescient": (CASES / "prescient_4.dat", {"discharge_efficiency": 0.8}),
    "reserve_bidding": (CASES / "reserve_bidding_1.dat", {}),
    "unit_commitment": ("three_bus", {"reserve_cost": 0}),
    "offering": ("offering_classroom", {"expectation_weight": 1}),
    "sizing": ("sizing_classroom_segments", {"charge_efficiency": 0.9}),
    "trading": ("trading_classroom", {}),
    "investment": ("investment_classroom", {}),
    "siting": ("siting_classroom", {}),
    "auction": ("auction_classroom", {}),
    "balancing": ("balancing_classroom", {}),
}


def edit_at_random(m, random):
    """One edit near the unedited optimum, so that most edited models stay feasible."""
    families = [variable for variable in m.component_objects(pyo.Var, active=True) if len(variable)]
    x, y = (pick(random, list(pick(random, families).values())) for _ in range(2))
    near = max(0, x.value or 0) * pick(random, [0.5, 1, 1.1]) + pick(random, [0, 0.1])
    name, objective = f"edit_{random.integers(10**9)}", objective_of(m)
    kind = pick(random, ["row", "lower", "upper", "fix", "cost", "block", "idle block", "drop row"])
    if kind == "row":
        m.add_component(name, pyo.Constraint(expr=x + y >= near + (y.value or 0)))
    elif kind == "lower" and x.is_continuous() and (x.ub is None or near <= x.ub):
        x.setlb(max(near, -np.inf if x.lb is None else x.lb))
    elif kind == "upper" and x.is_continuous() and (x.lb is None or near >= x.lb):
        x.setub(near)
    elif kind == "fix":
        x.fix(x.value or 0)
    elif kind == "cost":
        objective.expr += objective.sense * pick(random, [-0.5, 1, 20]) * sum(x.parent_component().values())
    elif kind == "drop row":
        pick(random, list(m.component_data_objects(pyo.Constraint, active=True))).deactivate()
    elif kind.endswith("block"):
        m.add_component(name, block := pyo.Block(concrete=True))
        block.used = pyo.Var(domain=pyo.Binary, initialize=1)
        block.link = pyo.Constraint(expr=x <= near / 2 + 50 * block.used)
        if kind == "idle block":
            block.deactivate()
        else:
            objective.expr += objective.sense * 3 * block.used


def pick(random, options):
    return options[random.integers(len(options))]


@pytest.mark.parametrize("name", windstore.list_models())
@settings(max_examples=25)
@given(seed=st.integers(0, 10**6))
def test_random_edits_get_stock_pyomos_answer(name, seed, glpk):
    random, (data, changes) = np.random.default_rng(seed), DATA[name]
    m = load_instance(name, data, **changes)
    solve_instance(m)
    for _ in range(random.integers(1, 5)):
        edit_at_random(m, random)
    active = {id(variable) for variable in m.component_data_objects(pyo.Var, active=True)}
    held = [(x, x.value) for x in m.component_data_objects(pyo.Var) if x.fixed or id(x) not in active]
    expected, solver = stock_optimum(m), pick(random, [None, None, glpk])
    if expected is None:
        with pytest.raises(NoOptimumError):
            solve_instance(m, solver, gap=0)
        return
    solution = solve_instance(m, solver, gap=0)
    assert solution.objective == pytest.approx(expected, rel=1e-6, abs=1e-6)
    assert_attained(m, solution)
    assert [x.value for x, _ in held] == [value for _, value in held]


def test_a_variable_in_no_row_is_left_within_its_bounds(glpk):
    m = load_instance("offering", "offering_classroom")
    m.offer[2].setlb(0.1)
    assert_attained(m, solve_instance(m, glpk))
