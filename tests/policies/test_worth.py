import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.store_or_sell import seeds

from windstore.policies.worth import Transition


@given(seeds, st.integers(1, 3), st.sampled_from([1, 0.9]))
def test_a_stage_equals_trying_every_move(seed, count, retention):
    random = np.random.default_rng(seed)
    before, after = np.linspace(1, 4, 7), np.linspace(1.5, 3, 9)
    amounts, costs = 3.2 * random.dirichlet(np.ones(count)), np.sort(random.normal(0, 20, count))
    slope, base = -np.sort(random.normal(0, 20, 8)), -1.6
    landings = np.linspace(1.5, 3, 30_001)
    value_after = np.interp(landings, after, np.r_[0, np.cumsum(slope * np.diff(after))])

    def value(level):
        bought = landings - retention * level - base
        paid = np.interp(bought, np.r_[0, amounts.cumsum()], np.r_[0, np.cumsum(amounts * costs)], np.inf, np.inf)
        return (value_after - paid).max()

    found = Transition.of(before, after, np.array(base), amounts, retention).slope_before(slope, costs)
    assert found == pytest.approx(np.diff([value(level) for level in before]) / np.diff(before), abs=0.02)
