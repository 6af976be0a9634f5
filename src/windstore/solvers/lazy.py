"""Leave out rows that rarely bind, such as line limits, and add back only those that do."""

import time
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from windstore.arrays import Vector
from windstore.progress import announce
from windstore.solvers.program import DEFAULT_GAP, Outcome, Program, Settings

_NEARLY_BINDING = 0.05  # rows this close to a bound, as a share of their range, are added with the broken ones


def solve(
    run: Callable[[Program, Settings], Outcome], program: Program, lazy: np.ndarray, settings: Settings
) -> Outcome:
    """The outcome holds for the whole program: its point keeps every row, and its bound is a relaxation's."""
    deadline = time.monotonic() + (settings.time_limit or np.inf)
    active = np.ones(len(program.row_lower), dtype=bool)
    active[lazy] = False

    def attempt(variant: Program) -> Outcome:
        left = deadline - time.monotonic()
        if left <= 0:
            return Outcome("time_limit")
        rows = np.flatnonzero(active)
        part = replace(
            variant, matrix=variant.matrix[rows], row_lower=variant.row_lower[rows], row_upper=variant.row_upper[rows]
        )
        outcome = run(part, replace(settings, time_limit=left if settings.time_limit else None))
        if outcome.duals is None:
            return outcome
        duals = np.zeros(len(active))
        duals[rows] = outcome.duals
        return replace(outcome, duals=duals)

    def adds_rows(x: Vector | None) -> bool:
        if x is None:
            return False
        activity = program.matrix @ x
        room = np.minimum(activity - program.row_lower, program.row_upper - activity)
        if not (room[~active] < -1e-6).any():
            return False
        width = program.row_upper - program.row_lower
        active[room <= _NEARLY_BINDING * np.where(np.isfinite(width), width, 0)] = True
        return True

    def until_whole(variant: Program) -> Outcome:
        while adds_rows((outcome := attempt(variant)).x):
            pass
        return outcome

    # The linear relaxation finds most of the rows that matter, at little cost.
    outcome = until_whole(replace(program, integer=None))
    if outcome.status == "unbounded":
        return run(program, settings)
    while program.integer is not None and program.has_integers and outcome.status == "optimal":
        announce(f"Solving the MILP with {settings.solver}, on {active[lazy].sum():,} of {len(lazy):,} lazy rows")
        found = attempt(program)
        if not adds_rows(found.x):
            return found
        if found.status != "optimal" or found.x is None:
            return Outcome(found.status)
        # The same integers may still be good enough once the other variables keep every row.
        whole = found.x.round()
        lower, upper = (np.where(program.integer, whole, bound) for bound in (program.lower, program.upper))
        repaired = replace(
            until_whole(replace(program, lower=lower, upper=upper, integer=None)), bound=found.bound, duals=None
        )
        if repaired.gap is not None and repaired.gap <= (DEFAULT_GAP if settings.gap is None else settings.gap):
            return repaired
    return outcome
