import numpy as np
import pytest

from windstore.methods.benders import FEW_SCENARIOS, Cuts, TrustRegion


def newsvendor(demands, most=1000.0):
    """A unit costs 1 now, or 4 once the demand is known. So the best size is the demands' upper quartile."""
    cuts, weights = Cuts(np.ones(1)), np.full(len(demands), 1 / len(demands))

    def try_size(size, _gap=np.inf):
        costs = 4 * (demands - size).clip(0)
        cuts.add_trial(size, costs, -4.0 * (demands > size)[:, None])
        return size[0] + weights @ costs

    try_size(np.zeros(1))
    return TrustRegion(cuts, weights, np.zeros(1), np.array([most]), try_size, reach=lambda _: np.ones(1))


@pytest.mark.parametrize(("count", "most"), [(5, 1000), (5, np.inf), (4 * FEW_SCENARIOS + 1, 1000)])
def test_the_newsvendor_orders_the_critical_quantile(count, most):
    demands = np.linspace(0, 100, count)
    found, status = newsvendor(demands, most).close_gap(lambda _: 1e-7, 100, np.inf)
    optimum = 75 + 4 * (demands - 75).clip(0).mean()
    assert status == "optimal" and [*found.size, found.upper, found.lower] == pytest.approx([75, optimum, optimum])


@pytest.mark.parametrize(("rounds", "deadline", "ending"), [(1, np.inf, "stalled"), (100, -np.inf, "time_limit")])
def test_a_search_that_is_cut_short_says_so_and_its_bounds_hold(rounds, deadline, ending):
    found, status = newsvendor(np.linspace(0, 100, 5)).close_gap(lambda _: 1e-7, rounds, deadline)
    assert status == ending and found.lower <= 75 + 4 * 25 / 5 < found.upper
