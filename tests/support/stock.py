"""Stock Pyomo, as the judge of edited models."""

import pyomo.environ as pyo
import pytest


def stock_optimum(instance, solver="glpk"):
    """The objective that Pyomo's own interface finds for a copy, or None if there is no optimum."""
    copy = instance.clone()
    results = pyo.SolverFactory(solver).solve(copy, load_solutions=False)
    if not pyo.check_optimal_termination(results):
        return None
    copy.solutions.load_from(results)
    return pyo.value(objective_of(copy))


def objective_of(instance):
    return next(instance.component_data_objects(pyo.Objective, active=True))


def assert_attained(instance, solution):
    """The values left keep every row and bound, and are worth what was reported."""
    assert pyo.value(objective_of(instance)) == pytest.approx(solution.objective, rel=1e-6, abs=1e-6)
    for row in instance.component_data_objects(pyo.Constraint, active=True):
        assert row.slack() > -1e-5, row.name
    for variable in instance.component_data_objects(pyo.Var, active=True):
        lower, upper = (None, None) if variable.fixed else variable.bounds
        assert lower is None or variable.value >= lower - 1e-9, variable.name
        assert upper is None or variable.value <= upper + 1e-9, variable.name
