"""Tidy an optimum, where a solver may return any of several, and remark on it.

A model asks for this with its attribute `review_solution`. That is the name of its folder here, whose `review.py` has
`tidy` and `remarks`, or else a function of its own that does both.

A model's tidying knows nothing of what a user has added or changed. So it stands only if the values still keep every
row, bound and fixing, and are worth as much. Otherwise the solver's own values are put back, with a note.
"""

from importlib import import_module
from typing import NamedTuple

import numpy as np
import pyomo.environ as pyo

from windstore.errors import InputError
from windstore.runtime.arrays import Vector
from windstore.solvers.compiler import Compiled
from windstore.solvers.contents import active_objective, active_rows, active_variables

_TOLERANCE = 1e-6  # relative; an interior-point solver's own errors are a hundred times smaller
# What our tidying raises on a model from which a user has taken something.
_MISSING_PART = (AttributeError, KeyError, TypeError)


class Reviewed(NamedTuple):
    """`gain` is what tidying added to the objective, which it can only where a MILP stopped short of the optimum."""

    notes: tuple[str, ...]
    gain: float


def review_all(instance: pyo.Block, compiled: Compiled | None) -> Reviewed:
    """Review each of our models in a solved instance."""
    blocks = [block for block in instance.block_data_objects(active=True) if hasattr(block, "review_solution")]
    if not blocks:
        return Reviewed((), 0.0)
    guard = _Guard(instance, compiled)
    notes = [note for block in blocks for note in _review(block, guard, named=block is not instance)]
    return Reviewed(tuple(notes), guard.gain)


def _review(block: pyo.Block, guard: "_Guard", named: bool) -> list[str]:
    review = block.review_solution
    ours = import_module(f"windstore.methods.{review}.review") if isinstance(review, str) else None
    try:
        notes = list((ours.tidy if ours else review)(block) or [])
        obstacle = guard.obstacle()
    except ValueError as error:
        guard.restore()
        raise InputError(f"{error}.") from None
    except _MISSING_PART:
        if ours is None:
            raise
        notes, obstacle = [], "needs a part that the model no longer has"
    if obstacle:
        guard.restore()
        place = f" of {block.name}" if named else ""
        notes.append(f"The solver's own values{place} are kept, because tidying them {obstacle}.")
    try:
        return notes + (ours.remarks(block) if ours else [])
    except _MISSING_PART:
        return notes


class _Guard:
    """Remembers the last values that were known to be good, and judges new ones against them."""

    def __init__(self, instance: pyo.Block, compiled: Compiled | None) -> None:
        self.instance, self.compiled, self.objective = instance, compiled, active_objective(instance)
        self.variables = compiled.variables if compiled else active_variables(instance)
        self.rows = compiled.constraints if compiled else active_rows(instance)
        self.good, self.gain = self._values(), 0.0
        self.figures = None if compiled else self._figures(self.good)  # without matrices, only measurable now

    def obstacle(self) -> str:
        """Why the variables' present values will not do. If they will, they become the good ones."""
        values = self._values()
        moved = np.flatnonzero(values != self.good)
        if not len(moved):
            return ""
        if obstacle := self._obstacle_in_variables(values, moved):
            return obstacle
        (broken_before, cost_before), (broken, cost) = self.figures or self._figures(self.good), self._figures(values)
        if not (is_kept := broken <= broken_before + _TOLERANCE).all():
            return f"would break {self.rows[is_kept.argmin()].name}"
        slack = 0.1 * _TOLERANCE * (1 + abs(cost_before))
        if not cost <= cost_before + slack:
            return f"would worsen {self.objective.name} by {cost - cost_before:.4g}"
        self.gain += self.objective.sense * (cost - cost_before) if cost < cost_before - slack else 0.0
        self.good, self.figures = values, (broken, cost)
        return ""

    def restore(self) -> None:
        for position in np.flatnonzero(self._values() != self.good):
            self.variables[position].set_value(float(self.good[position]), skip_validation=True)

    def _values(self) -> Vector:
        return np.array([variable.value for variable in self.variables], dtype=float)

    def _obstacle_in_variables(self, values: Vector, moved: np.ndarray) -> str:
        """Round-off past a bound or a fixing is taken back, here and in `values`. Anything more is an obstacle."""
        ordered_sets = self.instance.component_data_objects(pyo.SOSConstraint, active=True)
        in_sets = {id(variable) for ordered in ordered_sets for variable in ordered.get_variables()}
        for position in moved.tolist():
            variable, value = self.variables[position], float(values[position])
            is_held = variable.fixed or id(variable) in in_sets or not variable.is_continuous()
            lower, upper = (self.good[position],) * 2 if is_held else variable.bounds
            allowed = float(min(np.inf if upper is None else upper, max(-np.inf if lower is None else lower, value)))
            if not abs(allowed - value) <= _TOLERANCE * (1 + abs(value)):
                return f"would {'move' if is_held else 'pass a bound of'} {variable.name}"
            if allowed != value:
                values[position] = allowed
                variable.set_value(allowed, skip_validation=True)
        return ""

    def _figures(self, values: Vector) -> tuple[Vector, float]:
        """How far each row is broken, and the objective as a cost."""
        if self.compiled:
            return self.compiled.program.violations(values), self.compiled.program.evaluate(values)
        shortfalls = np.array([-row.slack() for row in self.rows], dtype=float)
        return shortfalls.clip(0), self.objective.sense * pyo.value(self.objective)
