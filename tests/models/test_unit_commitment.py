import itertools

import numpy as np
import pytest
from hypothesis import given
from support.commitment import ONE_BUS, random_system, seeds

import windstore


@given(seeds)
def test_merged_units_and_lazy_lines_change_no_optimum(seed):
    plain = windstore.load_instance("unit_commitment", random_system(seed), merge_identical=0)
    plain.lazy_constraints = ()
    fast = windstore.load_instance("unit_commitment", random_system(seed))
    assert len(fast.UNITS) == len(plain.UNITS) - 1
    assert windstore.solve_instance(fast, gap=0).objective == pytest.approx(
        windstore.solve_instance(plain, gap=0).objective
    )
    assert all(min(row.lslack(), row.uslack()) > -1e-5 for row in fast.line_flow.values())


@given(seeds)
def test_minimum_times_equal_enumeration(seed):
    demand = np.random.default_rng(seed).choice([0, 2, 9], 7)

    def cost(on):
        runs = [(state, len(list(hours))) for state, hours in itertools.groupby(on)]
        short = any(n < (3 if state else 2) and (state or i) for i, (state, n) in enumerate(runs[:-1]))
        if short or any(state and load < 1 for state, load in zip(on, demand, strict=True)):
            return np.inf
        hourly = [20 + load if state else 8 * load for state, load in zip(on, demand, strict=True)]
        return sum(hourly) + 15 * sum(state for state, _ in runs)

    unit = {"power_min": [1], "power_max": 10, "cost_linear": 1, "cost_fixed": 20, "startup_cost": 15}
    data = (
        ONE_BUS | unit | {"periods": 7, "demand": [demand], "min_up_hours": 3, "min_down_hours": 2, "unserved_cost": 8}
    )
    best = min(map(cost, itertools.product([0, 1], repeat=7)))
    assert windstore.solve("unit_commitment", data, gap=0).objective == pytest.approx(best)


def test_a_ramp_by_hand():
    # From 2 MW the unit reaches only 5, so 4 MWh are shed. It cannot stop and restart to dodge the ramp.
    data = ONE_BUS | {"periods": 2, "demand": [[2, 9]], "power_max": [10], "cost_linear": 1, "ramp_rate": 3}
    result = windstore.solve("unit_commitment", data | {"unserved_cost": 100, "startup_cost": 500, "initially_on": 1})
    assert result.objective == pytest.approx(7 + 400)
    assert "4 MWh of load is shed" in result.notes[0]
