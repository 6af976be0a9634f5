"""Solve an instance, and let each of our models in it tidy its part of the solution."""

from collections.abc import Mapping
from dataclasses import replace

import pyomo.environ as pyo

from windstore.methods.review import review_all
from windstore.solvers.program import Settings
from windstore.solvers.solve import Solution, optimise


def solve_instance(
    instance: pyo.Block,
    solver: str | None = None,
    *,
    time_limit: float | None = None,
    gap: float | None = None,
    options: Mapping[str, object] | None = None,
) -> Solution:
    """Solve any Pyomo instance, and load the optimum into it.

    With no `solver`, HiGHS takes LP and MILP, and PIQP convex QP. `time_limit` is in seconds of solver
    time, and `gap` is the relative gap at which a MILP counts as solved. Raises NoOptimumError on any
    ending but an optimum.
    """
    return solve_with(instance, Settings(solver, time_limit, gap, options or {}))


def solve_with(instance: pyo.Block, settings: Settings) -> Solution:
    solution, compiled = optimise(instance, settings)
    reviewed = review_all(instance, compiled)
    return replace(solution, objective=solution.objective + reviewed.gain, notes=solution.notes + reviewed.notes)
