"""Solve an instance: compile it, choose a solver, check the status, load the values."""

import time
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.common.gc_manager import PauseGC

from windstore.arrays import Vector
from windstore.errors import InputError, NoOptimumError
from windstore.progress import announce
from windstore.solvers import by_name, highs, lazy, piqp
from windstore.solvers.choice import choose, classify
from windstore.solvers.compiler import BeyondMatricesError, Compiled, active_objective, compile_instance
from windstore.solvers.diagnosis import diagnose
from windstore.solvers.program import Outcome, Settings

MATRIX_SOLVERS = {"highs": highs.solve, "piqp": piqp.solve}


@dataclass(frozen=True)
class Solution:
    """How a solve ended. The variables' values are in the instance.

    `status` is always "optimal", since any other ending raises. `gap` is the relative distance to the
    solver's proven bound: 0 without integers, None if the solver gave no bound.
    """

    status: str
    objective: float
    solver: str
    problem_class: str
    gap: float | None
    seconds: float
    notes: tuple[str, ...] = ()
    _constraints: list[Any] = field(default_factory=list, repr=False, compare=False)
    _duals: Vector | None = field(default=None, repr=False, compare=False)

    def dual(self, constraint: Any) -> Any:
        """The change in the optimal objective for each unit added to a constraint's constant side.

        The sign means the same for every solver, and for minimising and maximising. A row gives a
        number, and an indexed constraint a dict.
        """
        if self._duals is None:
            raise InputError(f"{self.solver} gave no duals for this {self.problem_class}. Fix any integers first.")
        if constraint.is_indexed():
            return {index: self.dual(row) for index, row in constraint.items() if row.active}
        if id(constraint) not in self._rows:
            raise InputError(f"{constraint.name} was not part of this solve.")
        return float(self._duals[self._rows[id(constraint)]])

    @cached_property
    def _rows(self) -> dict[int, int]:
        return {id(row): position for position, row in enumerate(self._constraints)}


def solve_instance(
    instance: Any,
    solver: str | None = None,
    *,
    time_limit: float | None = None,
    gap: float | None = None,
    options: Mapping[str, Any] | None = None,
) -> Solution:
    """Solve any Pyomo instance, and load the optimum into it.

    With no `solver`, HiGHS takes LP and MILP, and PIQP convex QP. `time_limit` is in seconds of solver
    time, and `gap` is the relative gap at which a MILP counts as solved. Raises NoOptimumError on any
    ending but an optimum.
    """
    return solve_with(instance, Settings(solver, time_limit, gap, options or {}))


def solve_with(instance: Any, settings: Settings) -> Solution:
    start = time.perf_counter()
    if not instance.is_constructed():
        raise InputError("The model has no data yet. Build it with load_instance or create_instance.")
    compiled, kind = _compile(instance, settings)
    name = choose(kind, settings.solver, getattr(instance, "linear_hint", ""))
    may_switch = settings.solver is None and name == "piqp" and not settings.options and not settings.time_limit
    default_gap = getattr(instance, "default_gap", None)
    settings = replace(settings, solver=name, gap=default_gap if settings.gap is None else settings.gap)
    sign = 1 if active_objective(instance).sense == pyo.minimize else -1
    rows = compiled.constraints if compiled else list(instance.component_data_objects(pyo.Constraint, active=True))

    announce(f"Solving the {kind} with {name}")
    if compiled and name in MATRIX_SOLVERS:
        run, seldom = MATRIX_SOLVERS[name], _lazy_rows(instance, compiled)
        outcome = (
            lazy.solve(run, compiled.program, seldom, settings) if len(seldom) else run(compiled.program, settings)
        )
        if outcome.status == "failed" and may_switch:  # as when some costs are a billion times smaller than others
            name, settings = "highs", replace(settings, solver="highs")
            announce(f"Solving the {kind} again, with highs")
            outcome = highs.solve(compiled.program, settings)
    else:
        outcome = by_name.solve(instance, settings, rows, has_integers=kind.startswith("MI"))
    if outcome.status != "optimal" or outcome.objective is None:
        raise no_optimum(outcome, settings, sign, compiled, getattr(instance, "infeasible_hint", ""))
    if compiled and outcome.x is not None:
        load_values(compiled, outcome.x)

    duals = None if outcome.duals is None else sign * outcome.duals + 0.0
    suffix = instance.component("dual")
    if duals is not None and isinstance(suffix, pyo.Suffix):
        suffix.update(zip(rows, duals.tolist(), strict=True))
    notes = _review(instance, compiled)
    seconds = time.perf_counter() - start
    return Solution("optimal", sign * outcome.objective + 0.0, name, kind, outcome.gap, seconds, notes, rows, duals)


def _lazy_rows(instance: Any, compiled: Compiled) -> np.ndarray:
    """The rows of the constraints that the models say seldom bind."""
    blocks = instance.block_data_objects(active=True)
    marked = {id(block.component(name)) for block in blocks for name in getattr(block, "lazy_constraints", ())}
    return np.flatnonzero([id(row.parent_component()) in marked for row in compiled.constraints] if marked else [])


def _review(instance: Any, compiled: Compiled | None) -> tuple[str, ...]:
    """Let each of our models in the instance tidy its part of the solution, and remark on it."""
    blocks = [block for block in instance.block_data_objects(active=True) if hasattr(block, "review_solution")]
    before = _violations(compiled) if blocks and compiled else None
    try:
        notes = tuple(note for block in blocks for note in block.review_solution(block))
    except ValueError as error:
        raise InputError(f"{error}.") from None
    if compiled and before is not None:
        # A model tidies only within its own rows, and knows nothing of those that a user has added.
        for row in np.flatnonzero(_violations(compiled) > before + 1e-4)[:1]:
            raise InputError(
                f"Tidying the optimum, as by netting the flows, breaks {compiled.constraints[row].name}. "
                "For prescient, set switch_everywhere to 1. For any model, `del instance.review_solution` turns it off."
            )
    return notes


def _violations(compiled: Compiled) -> Vector:
    """How far each row is broken at the variables' values, relative to the size of its terms."""
    program, x = compiled.program, np.array([variable.value for variable in compiled.variables], dtype=float)
    activity, size = program.matrix @ x, 1 + abs(program.matrix) @ np.abs(x)
    return np.asarray(np.maximum(program.row_lower - activity, activity - program.row_upper).clip(0) / size)


def load_values(compiled: Compiled, x: Vector) -> None:
    """Put a point into the variables, with the solver's tolerance taken off bounds and integers."""
    program = compiled.program
    x = np.clip(x, program.lower, program.upper)
    if program.integer is not None:
        x = np.where(program.integer, x.round(), x)
    with PauseGC():
        for variable, value in zip(compiled.variables, (x + 0.0).tolist(), strict=True):
            variable.set_value(value, skip_validation=True)


def no_optimum(
    outcome: Outcome, settings: Settings, sign: int, compiled: Compiled | None = None, hint: str = ""
) -> NoOptimumError:
    status, place = outcome.status, ""
    if status == "time_limit":
        limit = f" of {settings.time_limit:g} s" if settings.time_limit else ""
        message = f"{settings.solver} reached the time limit{limit} with no proven optimum."
        if outcome.objective is not None and outcome.gap is not None:
            message += f" The best found was {sign * outcome.objective:,.2f}, within {outcome.gap:.2%}."
        return NoOptimumError(message, status)
    if compiled:
        announce("No optimum: looking for the cause")
        status, place = diagnose(compiled, status)
    if status == "failed":
        return NoOptimumError(f"{settings.solver} stopped with no optimum: {outcome.detail}.", status)
    cause = f"Likely cause: {hint}." if hint and status == "infeasible" else ""
    return NoOptimumError(" ".join(filter(None, [f"The model is {status}.", cause, place])), status)


def _compile(instance: Any, settings: Settings) -> tuple[Compiled | None, str]:
    announce("Compiling the model")
    try:
        compiled = compile_instance(instance)
    except BeyondMatricesError as error:
        if settings.solver is None or by_name.family(settings.solver) in MATRIX_SOLVERS:
            raise InputError(f"No bundled solver takes this model: {error}. Use one such as ipopt or gurobi.") from None
        whole = any(not v.is_continuous() and not v.fixed for v in instance.component_data_objects(pyo.Var))
        return None, "MINLP" if whole else "NLP"
    return compiled, classify(compiled.program)
