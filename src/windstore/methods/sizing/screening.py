"""Solve all days of `sizing` as one smaller QP, guided by their dispatch without a store.

A store mostly evens out a day. So a ramp that is far in time from any strained one stays slack, and so does a bound
that an output keeps well away from. Both are left out. A supply that rests on a bound for most of the day, such as a
base unit or unserved load, stays there, and is fixed.

A small store changes only the hours around. A large one can bring any of a day's prices to any of its hours, so a
bound is then judged by the whole day. Every guess is checked against the answer, so it affects only the time taken.
"""

import sys
import time
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from windstore.methods.sizing.days import DayModel, Days, Dispatched, Position
from windstore.methods.sizing.tiling import Tiled
from windstore.runtime.arrays import Vector
from windstore.solvers import piqp
from windstore.solvers.program import Outcome, Program, Settings

_TOLERANCE, _ROW_TOLERANCE = 1e-8, 1e-6  # the first is PIQP's own
_MOST_ATTEMPTS = 2  # a third would take longer than the whole program
_LARGE_SPREAD = 2.5  # the mean range of a day's prices, in units of a MWh's capital for a day


class _Window(NamedTuple):
    """For how many periods before and after something must hold without a store, to be expected with one."""

    ramps: int
    bounds: int


_SMALL_STORE, _LARGE_STORE = _Window(6, 6), _Window(24, sys.maxsize)


def solve_screened(whole: Tiled, days: Days, without_store: Dispatched, settings: Settings) -> Outcome:
    """The optimum of the whole program, with its duals.

    After a wrong guess, the next attempt allows for a large store, and guesses nothing about the days that went wrong.
    """
    start, model = time.monotonic(), days.model
    scale, spread = len(days.labels) / model.step_hours, days.probability @ np.ptp(without_store.price, axis=1)
    window = _LARGE_STORE if spread > _LARGE_SPREAD * model.capital[0] else _SMALL_STORE
    is_guessed = without_store.surplus == 0  # so that no guess can make the program infeasible
    for _ in range(_MOST_ATTEMPTS):
        guessed = _with_guesses(whole, model, without_store, np.flatnonzero(is_guessed), window)
        outcome = _solve_scaled(scale, guessed, settings.after(time.monotonic() - start))
        if outcome.status == "time_limit":
            return outcome
        if outcome.status != "optimal" or outcome.x is None or outcome.duals is None:
            break
        is_wrong = _wrong_days(whole, guessed, outcome.x, outcome.duals)
        if not is_wrong.any():
            return outcome
        window, is_guessed = _LARGE_STORE, is_guessed & ~is_wrong
    return _solve_scaled(scale, whole.program, settings.after(time.monotonic() - start))


def _solve_scaled(scale: float, program: Program, settings: Settings) -> Outcome:
    """PIQP needs fewer iterations when the duals are the size of prices, and not of one day's share of them."""
    hessian = None if program.hessian is None else scale * program.hessian
    outcome = piqp.solve(replace(program, cost=scale * program.cost, hessian=hessian), settings)
    if outcome.x is None or outcome.duals is None:
        return outcome
    objective = program.evaluate(outcome.x)
    return replace(outcome, objective=objective, bound=objective, duals=outcome.duals / scale)


def _with_guesses(whole: Tiled, model: DayModel, guide: Dispatched, days: np.ndarray, window: _Window) -> Program:
    """On some of the days. A row that is left out keeps its place, and PIQP is not given it since it has no bounds."""
    program, supplies, positions = whole.program, whole.columns[days][:, model.supply_columns], guide.positions[days]
    lower, upper = program.lower.copy(), program.upper.copy()
    if program.hessian is not None:
        is_curved = program.hessian.diagonal()[supplies] > 0  # or with no bound it could run away
        lower[supplies[is_curved & _all_around(positions > Position.LOW, window.bounds)]] = -np.inf
        upper[supplies[is_curved & _all_around(positions < Position.HIGH, window.bounds)]] = np.inf
    for end, bounds in ((Position.LEAST, program.lower), (Position.MOST, program.upper)):
        rests = positions == end
        fixed = supplies[_all_around(rests, window.bounds) & (rests.mean(axis=1, keepdims=True) > 0.5)]
        lower[fixed] = upper[fixed] = bounds[fixed]
    slack = whole.rows[days][:, model.ramp_rows][_all_around(~guide.strained[days], window.ramps)]
    row_lower, row_upper = program.row_lower.copy(), program.row_upper.copy()
    row_lower[slack], row_upper[slack] = -np.inf, np.inf
    return replace(program, lower=lower, upper=upper, row_lower=row_lower, row_upper=row_upper)


def _all_around(holds: np.ndarray, periods: int) -> np.ndarray:
    """By day, period and supply: whether something holds for so many periods before and after."""
    length = holds.shape[1]
    failures_before = np.pad(np.cumsum(~holds, axis=1), [(0, 0), (1, 0), (0, 0)])
    reach, period = min(periods, length), np.arange(length)
    first, after_last = (period - reach).clip(0), (period + reach + 1).clip(max=length)
    return np.asarray(failures_before[:, first] == failures_before[:, after_last])


def _wrong_days(whole: Tiled, guessed: Program, x: Vector, duals: Vector) -> np.ndarray:
    """By day: whether a bound or a row that was left out is broken, or a fixed variable would gain by moving."""
    program = whole.program
    slope, activity = program.reduced_costs(x, duals), program.matrix @ x
    is_below = (guessed.lower < program.lower) & (x < program.lower - _TOLERANCE)
    is_above = (guessed.upper > program.upper) & (x > program.upper + _TOLERANCE)
    would_rise = (guessed.upper < program.upper) & (slope < -_TOLERANCE)
    would_fall = (guessed.lower > program.lower) & (slope > _TOLERANCE)
    excess = np.maximum(program.row_lower - activity, activity - program.row_upper)
    is_broken = (guessed.row_upper > program.row_upper) & (excess > _ROW_TOLERANCE)
    is_wrong = is_below | is_above | would_rise | would_fall
    return np.asarray(is_wrong[whole.columns].any(axis=1) | is_broken[whole.rows].any(axis=1))
