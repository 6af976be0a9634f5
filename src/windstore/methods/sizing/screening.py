"""Solve all days of `sizing` as one smaller QP, guided by their dispatch without a store.

A store mostly evens out a day. So a ramp that is far in time from any strained one stays slack, and its row is left
out. A supply that rests on a bound for most of the day, such as a base unit or unserved load, stays there, and is
fixed. Both guesses are checked against the answer, so they affect only the time taken.
"""

from dataclasses import replace

import numpy as np

from windstore.methods.sizing.days import DayModel, Dispatched
from windstore.methods.sizing.tiling import Tiled
from windstore.solvers import lazy, piqp
from windstore.solvers.program import Outcome, Program, Settings

_PERIODS_AROUND = 6
_DUAL_TOLERANCE = 1e-8  # PIQP's own


def solve_screened(whole: Tiled, model: DayModel, without_store: Dispatched, settings: Settings) -> Outcome:
    """The optimum of the whole program, with its duals."""
    slack_rows = whole.rows[:, model.ramp_rows][~_near(without_store.strained, model)]
    if settings.time_limit is None:  # or a second attempt would overrun it
        narrowed = _with_resting_supplies_fixed(whole, model, without_store.resting)
        outcome = lazy.solve(piqp.solve, narrowed, slack_rows, settings)
        if _is_optimal_unfixed(whole.program, narrowed, outcome):
            return outcome
    return lazy.solve(piqp.solve, whole.program, slack_rows, settings)


def _near(strained: np.ndarray, model: DayModel) -> np.ndarray:
    """By day and ramp row: whether the same generator is strained within a few periods."""
    ramps = abs(model.program.matrix[model.ramp_rows])
    share_an_output = ramps @ ramps.T
    near = strained
    for _ in range(_PERIODS_AROUND):
        near = near @ share_an_output > 0
    return near


def _with_resting_supplies_fixed(whole: Tiled, model: DayModel, resting: np.ndarray) -> Program:
    program, supplies = whole.program, whole.columns[:, model.supply_columns]
    low, high = supplies[_steadily(resting < 0)], supplies[_steadily(resting > 0)]
    lower, upper = program.lower.copy(), program.upper.copy()
    upper[low], lower[high] = program.lower[low], program.upper[high]
    return replace(program, lower=lower, upper=upper)


def _steadily(rests: np.ndarray) -> np.ndarray:
    """By day, period and supply: whether it rests for most of the day, and in all the periods around."""
    padded = np.pad(rests, [(0, 0), (_PERIODS_AROUND, _PERIODS_AROUND), (0, 0)], constant_values=True)
    windows = np.lib.stride_tricks.sliding_window_view(padded, 2 * _PERIODS_AROUND + 1, axis=1)
    return np.asarray(windows.all(axis=-1) & (rests.mean(axis=1, keepdims=True) > 0.5))


def _is_optimal_unfixed(program: Program, narrowed: Program, outcome: Outcome) -> bool:
    """Whether no fixed variable would gain by leaving its bound."""
    if outcome.status != "optimal" or outcome.x is None or outcome.duals is None:
        return False
    slope = program.reduced_costs(outcome.x, outcome.duals)
    would_rise = (narrowed.upper < program.upper) & (slope < -_DUAL_TOLERANCE)
    would_fall = (narrowed.lower > program.lower) & (slope > _DUAL_TOLERANCE)
    return not (would_rise | would_fall).any()
