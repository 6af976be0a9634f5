import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import linprog

from windstore import Plant
from windstore.plant.meter import Meter
from windstore.plant.reserve import Reserve

prices, powers = st.sampled_from([-40.0, -5, 0, 30]), st.sampled_from([0.0, 0.4, 1.5])


@settings(max_examples=150)
@given(prices, powers, powers, st.sampled_from([0, 0.3]), st.sampled_from([None, 0, 20]), st.floats(0, 1))
def test_the_segments_give_the_best_cash_at_every_flow(price, wind, imports, held, penalty, share):
    plant = Plant(1, 0.5, 9, 2, 0.9, 0.8, imports, degradation_cost=3, production_credit=10)
    reserve, position = Reserve(*np.array([held, min(held, imports), 0, 0, 0, 0])), 0.2
    shortfall_price = None if penalty is None else np.array(price + penalty)
    meter = Meter(plant, price, wind, reserve, position, shortfall_price)

    def best_cash(flow):
        """By an LP in the wind used, the surplus and the shortfall."""
        limits = {"A_ub": [[1, 0, 0], [-1, 0, 0]], "b_ub": [1 - held + flow, imports - reserve.down - flow]}
        balance = {"A_eq": [[1, -1, 1]], "b_eq": [flow + position], "bounds": [(0, wind), (0, None), (0, None)]}
        return 0.5 * (3 * min(flow, 0) - linprog([-10, -price, price + (penalty or 0)], **limits, **balance).fun)

    least, most = meter.flow_limits()
    flow, segments = least + share * (most - least), meter.segments(least, most)
    assert meter.revenue(meter.schedule(flow, 0)) == pytest.approx(best_cash(flow), abs=1e-5)
    before_each = segments.base + segments.amounts.cumsum() - segments.amounts
    taken = np.clip(plant.store.level_change(flow) - before_each, 0, segments.amounts)
    assert best_cash(least) - taken @ segments.costs == pytest.approx(best_cash(flow), abs=1e-5)
