from dataclasses import replace

import numpy as np
import pytest
from hypothesis import assume, example, given
from hypothesis import strategies as st

from windstore.solvers import highs
from windstore.solvers.program import Program, Settings


def small_dispatch(seed):
    """A few units and one switch meet a load, within one or two line limits."""
    random = np.random.default_rng(seed)
    units = random.integers(3, 7)
    matrix = np.vstack([np.ones(units + 1), random.integers(-2, 3, (random.integers(1, 3), units + 1))])
    matrix[:, -1] = 0
    matrix[0, -1] = random.integers(0, 2)
    upper, load = np.r_[random.integers(1, 10, units), 1.0], float(random.integers(3, 12))
    limits, is_switch = np.full(len(matrix) - 1, 3.0), np.arange(units + 1) == units
    cost = np.r_[random.integers(1, 9, units), 1.0]
    return Program(cost, matrix, np.r_[load, -limits], np.r_[load, limits], 0 * upper, upper, is_switch)


@given(st.integers(0, 10**6))
@example(2)  # HiGHS 1.16 returns the start, which costs 48, and says that it costs 0
def test_the_worst_start_does_not_change_the_optimum(seed):
    program = small_dispatch(seed)
    best, worst = (highs.solve(replace(program, cost=sign * program.cost), Settings()) for sign in (1, -1))
    assume(best.status == "optimal")
    started = highs.solve(replace(program, start=worst.x), Settings())
    assert (started.objective, program.evaluate(started.x)) == pytest.approx((best.objective, best.objective), abs=1e-4)
