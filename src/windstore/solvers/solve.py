"""Solve an instance: compile it, choose a solver, check the status, load the values."""

import time
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.common.gc_manager import PauseGC

from windstore.errors import InputError, NoOptimumError
from windstore.runtime.arrays import Vector
from windstore.runtime.internal import INTERNAL
from windstore.runtime.progress import announce
from windstore.solvers import ahead, by_name, conditioning, highs, lazy, slack_rows, suffixes
from windstore.solvers.choice import choose, classify, classify_beyond_matrices
from windstore.solvers.compiler import BeyondMatricesError, Compiled, compile_instance
from windstore.solvers.contents import active_objective, active_rows
from windstore.solvers.diagnosis import diagnose
from windstore.solvers.program import Outcome, Settings

MATRIX_SOLVERS = {"highs": highs.solve, "piqp": ahead.solve}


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
    _constraints: list[pyo.Constraint] = field(default_factory=list, repr=False, compare=False)
    _duals: Vector | None = field(default=None, repr=False, compare=False)
    bound: float | None = field(default=None, repr=False, compare=False, metadata=INTERNAL)

    def dual(self, constraint: pyo.Constraint) -> Any:  # noqa: ANN401  (a number or a dict, as the constraint is)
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

    @property
    def has_duals(self) -> bool:
        """Internal: whether `dual` can answer."""
        return self._duals is not None

    @cached_property
    def _rows(self) -> dict[int, int]:
        return {id(row): position for position, row in enumerate(self._constraints)}


def optimise(instance: pyo.Block, settings: Settings) -> tuple[Solution, Compiled | None]:
    """Load the solver's own optimum into the instance. Its matrices come back too, if it has any."""
    start = time.perf_counter()
    if not instance.is_constructed():
        raise InputError("The model has no data yet. Build it with load_instance or create_instance.")
    compiled, kind, cause = _compile(instance)
    name = choose(kind, settings.solver, getattr(instance, "linear_hint", ""), cause)
    default_gap = getattr(instance, "default_gap", None)
    settings = replace(settings, solver=name, gap=default_gap if settings.gap is None else settings.gap)
    sign = 1 if active_objective(instance).sense == pyo.minimize else -1
    rows = compiled.constraints if compiled else active_rows(instance)

    announce(f"Solving the {kind} with {name}")
    notes: tuple[str, ...] = ()
    if compiled and name in MATRIX_SOLVERS:
        outcome, notes = _solve_matrices(instance, compiled, settings)
        if outcome.stand_in:
            notes += (f"{name} gave up, so {outcome.stand_in} solved the {kind}.",)
            name = outcome.stand_in
    else:
        outcome = by_name.solve(instance, settings, rows, kind)
    if outcome.status != "optimal" or outcome.objective is None:
        suffixes.forget_last_solve(instance)
        raise no_optimum(outcome, settings, kind, sign, compiled, getattr(instance, "infeasible_hint", ""))

    duals = None if outcome.duals is None else sign * outcome.duals + 0.0
    if duals is not None:
        suffixes.fill(instance, "dual", rows, duals)
    notes += suffixes.remark_on_empty(instance, name, kind)
    objective, seconds = sign * outcome.objective + 0.0, time.perf_counter() - start
    bound = None if outcome.bound is None or outcome.gap is None else sign * outcome.bound + 0.0
    return Solution("optimal", objective, name, kind, outcome.gap, seconds, notes, rows, duals, bound), compiled


def _solve_matrices(instance: pyo.Block, compiled: Compiled, settings: Settings) -> tuple[Outcome, tuple[str, ...]]:
    """Solve with HiGHS or PIQP, and load the values into the instance if they are optimal."""
    run, seldom = MATRIX_SOLVERS[str(settings.solver)], _lazy_rows(instance, compiled)
    scales = conditioning.row_scales(compiled.program)
    program = conditioning.with_scaled_rows(compiled.program, scales)
    if getattr(instance, "starts_from_values", False):
        start = np.array([variable.value or 0 for variable in compiled.variables], dtype=float)
        program = replace(program, start=start)
    outcome = lazy.solve(run, program, seldom, settings) if len(seldom) else slack_rows.solve(run, program, settings)
    if outcome.status != "optimal" or outcome.x is None:
        return outcome, ()
    by_highs = "highs" in (settings.solver, outcome.stand_in)
    notes = conditioning.remark_on_dropped_entries(compiled, program, outcome.x) if by_highs else ()
    load_values(compiled, outcome.x)
    suffixes.forget_last_solve(instance)
    if outcome.duals is None:
        return outcome, notes
    if instance.component("rc") is not None:
        reduced_costs = program.sign * program.reduced_costs(outcome.x, outcome.duals)
        suffixes.fill(instance, "rc", compiled.variables, reduced_costs)
    return replace(outcome, duals=scales * outcome.duals), notes


def _lazy_rows(instance: pyo.Block, compiled: Compiled) -> np.ndarray:
    """The rows of the constraints that the models say seldom bind."""
    blocks = instance.block_data_objects(active=True)
    marked = {id(block.component(name)) for block in blocks for name in getattr(block, "lazy_constraints", ())}
    return np.flatnonzero([id(row.parent_component()) in marked for row in compiled.constraints] if marked else [])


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
    outcome: Outcome, settings: Settings, kind: str, sign: int, compiled: Compiled | None, hint: str
) -> NoOptimumError:
    status, place = outcome.status, ""
    if status == "time_limit":
        return NoOptimumError(_out_of_time(outcome, settings, kind, sign), status)
    if compiled:
        announce("No optimum: looking for the cause")
        status, place = diagnose(compiled, status)
    if status == "failed" and outcome.status == "infeasible":
        return NoOptimumError(f"{settings.solver} found no solution, though there is one. Try another solver.", status)
    if status == "failed":
        return NoOptimumError(f"{settings.solver} stopped with no optimum: {outcome.detail}.", status)
    cause = f"Likely cause: {hint}." if hint and status == "infeasible" else ""
    return NoOptimumError(" ".join(filter(None, [f"The model is {status}.", cause, place])), status)


def _out_of_time(outcome: Outcome, settings: Settings, kind: str, sign: int) -> str:
    limit = f" of {settings.time_limit:g} s" if settings.time_limit else ""
    said = f"{settings.solver} reached the time limit{limit} with no proven optimum."
    if outcome.objective is None:
        found = " It had found no solution yet." if kind.startswith("MI") else ""
    elif outcome.gap is None:
        found = f" The best found was {sign * outcome.objective:,.2f}, with no bound yet."
    else:
        found = f" The best found was {sign * outcome.objective:,.2f}, within {outcome.gap:.2%}."
    return said + found + (" Allow more time, or accept a larger --gap." if kind.startswith("MI") else "")


def _compile(instance: pyo.Block) -> tuple[Compiled | None, str, str]:
    """The matrices, the problem's class and, if it has no matrices, why not."""
    announce("Compiling the model")
    try:
        compiled = conditioning.without_unused(compile_instance(instance))
    except BeyondMatricesError as error:
        return None, classify_beyond_matrices(instance), str(error)
    return compiled, classify(compiled.program), ""
