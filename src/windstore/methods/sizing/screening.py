"""Solve all days of `sizing` as one smaller QP, guided by their dispatch without a store.

A store mostly evens out a day. So a ramp that is far in time from any strained one stays slack, and so does a bound
that an output keeps well away from. Both are left out. A supply that rests on a bound for most of the day, such as a
base unit or unserved load, stays there, and is fixed. Every guess is checked against the answer, so it affects only the
time taken.
"""

from dataclasses import replace
from functools import partial

import numpy as np

from windstore.methods.sizing.days import DayModel, Dispatched, Position
from windstore.methods.sizing.tiling import Tiled
from windstore.solvers import lazy, piqp
from windstore.solvers.program import Outcome, Program, Settings

_PERIODS_AROUND = 6
_TOLERANCE = 1e-8  # PIQP's own


def solve_screened(whole: Tiled, model: DayModel, without_store: Dispatched, settings: Settings) -> Outcome:
    """The optimum of the whole program, with its duals."""
    slack_rows = whole.rows[:, model.ramp_rows][_all_around(~without_store.strained)]
    run = partial(_solve_scaled, len(whole.rows) / model.step_hours)
    if settings.time_limit is None:  # or a second attempt would overrun it
        guessed = _with_guessed_bounds(whole, model, without_store.positions)
        outcome = lazy.solve(run, guessed, slack_rows, settings)
        if _is_optimal_in(whole.program, guessed, outcome):
            return outcome
    return lazy.solve(run, whole.program, slack_rows, settings)


def _solve_scaled(scale: float, program: Program, settings: Settings) -> Outcome:
    """PIQP needs fewer iterations when the duals are the size of prices, and not of one day's share of them."""
    hessian = None if program.hessian is None else scale * program.hessian
    outcome = piqp.solve(replace(program, cost=scale * program.cost, hessian=hessian), settings)
    if outcome.x is None or outcome.duals is None:
        return outcome
    objective = program.evaluate(outcome.x)
    return replace(outcome, objective=objective, bound=objective, duals=outcome.duals / scale)


def _with_guessed_bounds(whole: Tiled, model: DayModel, positions: np.ndarray) -> Program:
    program, supplies = whole.program, whole.columns[:, model.supply_columns]
    lower, upper = program.lower.copy(), program.upper.copy()
    if program.hessian is not None:
        is_curved = program.hessian.diagonal()[supplies] > 0  # or with no bound it could run away
        lower[supplies[is_curved & _all_around(positions > Position.LOW)]] = -np.inf
        upper[supplies[is_curved & _all_around(positions < Position.HIGH)]] = np.inf
    for end, bounds in ((Position.LEAST, program.lower), (Position.MOST, program.upper)):
        rests = positions == end
        fixed = supplies[_all_around(rests) & (rests.mean(axis=1, keepdims=True) > 0.5)]
        lower[fixed] = upper[fixed] = bounds[fixed]
    return replace(program, lower=lower, upper=upper)


def _all_around(holds: np.ndarray) -> np.ndarray:
    """By day, period and supply: whether something holds in all the periods around."""
    if not holds.size:  # as for the ramps of a day of one period
        return holds
    padded = np.pad(holds, [(0, 0), (_PERIODS_AROUND, _PERIODS_AROUND), (0, 0)], constant_values=True)
    return np.asarray(np.lib.stride_tricks.sliding_window_view(padded, 2 * _PERIODS_AROUND + 1, axis=1).all(axis=-1))


def _is_optimal_in(program: Program, guessed: Program, outcome: Outcome) -> bool:
    """Whether every true bound is kept, and no fixed variable would gain by leaving its own."""
    if outcome.status != "optimal" or outcome.x is None or outcome.duals is None:
        return False
    is_outside = (outcome.x < program.lower - _TOLERANCE) | (outcome.x > program.upper + _TOLERANCE)
    slope = program.reduced_costs(outcome.x, outcome.duals)
    would_rise = (guessed.upper < program.upper) & (slope < -_TOLERANCE)
    would_fall = (guessed.lower > program.lower) & (slope > _TOLERANCE)
    return not (is_outside | would_rise | would_fall).any()
