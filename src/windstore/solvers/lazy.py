"""Leave out rows that rarely bind, such as line limits, and add back only those that do."""

import time
from collections.abc import Callable
from dataclasses import replace
from typing import TypeVar

import numpy as np

from windstore.runtime.progress import announce
from windstore.solvers.program import DEFAULT_GAP, Outcome, Program, Run, Settings

Answer = TypeVar("Answer")

_NEARLY_BINDING = 0.05  # rows this close to a bound, as a share of their range, are added with the broken ones


def until_none_broken(solve: Callable[[], Answer], add_broken: Callable[[Answer], bool]) -> Answer:
    """Row generation. `add_broken` adds the rows that an answer breaks, and says whether there were any."""
    while add_broken(answer := solve()):
        pass
    return answer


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
        breaks_rows = rows.add_broken(found)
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
        limit = left if left < np.inf else None
        outcome = self.run(variant.with_rows(self.active), replace(self.settings, time_limit=limit))
        if outcome.duals is None:
            return outcome
        duals = np.zeros(len(self.active))
        duals[self.active] = outcome.duals
        return replace(outcome, duals=duals)

    def solve_whole(self, variant: Program, timed: bool = True) -> Outcome:
        return until_none_broken(lambda: self.solve_part(variant, timed), self.add_broken)

    def add_broken(self, outcome: Outcome) -> bool:
        """Whether the point breaks a row that was left out."""
        if outcome.x is None:
            return False
        program = self.program
        activity = program.matrix @ outcome.x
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
    bounds = [outcome.bound for outcome in (one, other) if outcome.bound is not None]
    return replace(best, bound=max(bounds, default=None))
