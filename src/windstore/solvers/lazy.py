"""Leave out rows that rarely bind, such as line limits, and add back only those that do."""

import time
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from windstore.runtime.arrays import Vector
from windstore.runtime.progress import announce
from windstore.solvers.program import DEFAULT_GAP, Outcome, Program, Settings

Run = Callable[[Program, Settings], Outcome]

_NEARLY_BINDING = 0.05  # rows this close to a bound, as a share of their range, are added with the broken ones


def solve(run: Run, program: Program, lazy: np.ndarray, settings: Settings) -> Outcome:
    """The outcome holds for the whole program: its point keeps every row, and its bound is a relaxation's."""
    rows = _Rows(run, program, lazy, settings)
    # The linear relaxation finds most of the rows that matter, at little cost.
    relaxed = rows.solve_whole(replace(program, integer=None))
    if relaxed.status == "unbounded":
        return run(program, settings)
    if not program.has_integers or relaxed.status != "optimal":
        return relaxed

    best = Outcome("time_limit", bound=relaxed.objective)
    while True:
        announce(f"Solving the MILP with {settings.solver}, on {rows.active[lazy].sum():,} of {len(lazy):,} lazy rows")
        found = rows.solve_part(program)
        breaks_rows = rows.add_broken(found.x)
        if found.status != "time_limit" and not breaks_rows:
            return found
        best = _better(best, _repaired(rows, program, found) if breaks_rows else found)
        if best.gap is not None and best.gap <= (DEFAULT_GAP if settings.gap is None else settings.gap):
            return replace(best, status="optimal")
        if found.status != "optimal":
            return replace(best, status=found.status, detail=found.detail)


class _Rows:
    """The rows that the solver is given, which only grow."""

    def __init__(self, run: Run, program: Program, lazy: np.ndarray, settings: Settings) -> None:
        self.run, self.program, self.settings = run, program, settings
        self.deadline = time.monotonic() + (settings.time_limit or np.inf)
        self.active = np.ones(len(program.row_lower), dtype=bool)
        self.active[lazy] = False

    def solve_part(self, variant: Program, timed: bool = True) -> Outcome:
        left = self.deadline - time.monotonic() if timed else np.inf
        if left <= 0:
            return Outcome("time_limit")
        rows = np.flatnonzero(self.active)
        part = replace(
            variant, matrix=variant.matrix[rows], row_lower=variant.row_lower[rows], row_upper=variant.row_upper[rows]
        )
        outcome = self.run(part, replace(self.settings, time_limit=left if left < np.inf else None))
        if outcome.duals is None:
            return outcome
        duals = np.zeros(len(self.active))
        duals[rows] = outcome.duals
        return replace(outcome, duals=duals)

    def solve_whole(self, variant: Program, timed: bool = True) -> Outcome:
        while self.add_broken((outcome := self.solve_part(variant, timed)).x):
            pass
        return outcome

    def add_broken(self, x: Vector | None) -> bool:
        """Whether the point breaks a row that was left out."""
        if x is None:
            return False
        program = self.program
        activity = program.matrix @ x
        room = np.minimum(activity - program.row_lower, program.row_upper - activity)
        if not (room[~self.active] < -1e-6).any():
            return False
        width = program.row_upper - program.row_lower
        self.active[room <= _NEARLY_BINDING * np.where(np.isfinite(width), width, 0)] = True
        return True


def _repaired(rows: _Rows, program: Program, found: Outcome) -> Outcome:
    """The same integers, with the other variables moved to keep every row.

    This LP may run past the time limit, since without it there would be no solution to report.
    """
    whole = np.round(np.asarray(found.x))
    lower, upper = (np.where(np.asarray(program.integer), whole, bound) for bound in (program.lower, program.upper))
    repaired = rows.solve_whole(replace(program, lower=lower, upper=upper, integer=None), timed=False)
    return replace(repaired, bound=found.bound, duals=None)


def _better(one: Outcome, other: Outcome) -> Outcome:
    """The better point of the two, with the higher of their bounds."""
    best = min(one, other, key=lambda outcome: np.inf if outcome.objective is None else outcome.objective)
    return replace(
        best, bound=max((outcome.bound for outcome in (one, other) if outcome.bound is not None), default=None)
    )
