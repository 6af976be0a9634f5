import pytest
from support import cases_of

import windstore


@pytest.mark.parametrize(("path", "optimum"), cases_of("investment"))
def test_cases(path, optimum, linear_solver):
    assert windstore.solve("investment", path, solver=linear_solver).objective == optimum


def test_a_cycle_budget_makes_the_store_larger_for_the_same_trade():
    # 365 cycles of 8 MWh need 10 MWh under a budget of 292, and the 2 more cost 20,000.
    result = windstore.solve("investment", "investment_classroom", overrides={"cycles_per_year": 292})
    assert (result.objective, result.variables["energy_capacity"]) == pytest.approx((60_240, 10))
