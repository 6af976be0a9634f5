import numpy as np
import pytest
from hypothesis import given
from support import cases_of
from support.store_or_sell import seeds

import windstore

STORE = {
    "step_hours": 1,
    "SCENARIOS": [1],
    "energy_capacity": 2,
    "power_rating": 1,
    "initial_energy": 1,
    "day_ahead_price": 0,
    "realtime_price": 0,
}
UPWARD = STORE | {"periods": 4, "PRODUCTS": ["k"], "is_upward": 1, "duration_hours": 1, "import_limit": 0}


@pytest.mark.parametrize(("path", "optimum"), cases_of("trading"))
def test_cases(path, optimum, linear_solver):
    assert windstore.solve("trading", path, solver=linear_solver).objective == optimum


@given(seeds)
def test_without_products_position_or_negative_prices_it_is_prescient(seed):
    random = np.random.default_rng(seed)
    price, wind = random.uniform(0, 80, 12), random.uniform(-1, 3, 12).clip(0)
    plant = {"step_hours": 0.5, "energy_capacity": 2, "power_rating": 1.5, "export_limit": 2, "import_limit": seed % 2}
    plant |= {"charge_efficiency": 0.9, "discharge_efficiency": 0.8, "degradation_cost": 3, "initial_energy": 1}
    market = {"day_ahead_price": 0, "realtime_price": [price], "wind": [wind], "trade_day_ahead": 0}
    expected = windstore.solve("prescient", plant | {"price": price, "wind": wind}).objective
    assert windstore.solve("trading", plant | market).objective == pytest.approx(expected)


def test_a_block_takes_its_bad_hours_with_its_good():
    data = UPWARD | {"reserve_price": {(1, t, "k"): price for t, price in enumerate([9, -4, 2, -3], 1)}}
    profits = [windstore.solve("trading", data | {"block_hours": hours}).objective for hours in (0, 2, 4)]
    assert profits == pytest.approx([11, 5, 4])


def test_a_symmetric_award_needs_room_as_well_as_energy():
    data = UPWARD | {"periods": 1, "reserve_price": 10, "import_limit": 1, "initial_energy": 1.75}
    assert windstore.solve("trading", data).objective == pytest.approx(12.5)  # it charges 0.25, and holds 1.25
    assert windstore.solve("trading", data | {"is_symmetric": 1}).objective == pytest.approx(2.5)


def test_aversion_to_risk_sells_ahead_at_a_lower_price():
    changes = {"day_ahead_price": {("calm", 1): 10, ("tight", 1): 10, ("calm", 2): 35, ("tight", 2): 35}}
    assert windstore.solve("trading", "trading_classroom", overrides=changes).objective == pytest.approx(8 + 40)
    averse = changes | {"expectation_weight": 0, "tail_probability": 0.5}
    assert windstore.solve("trading", "trading_classroom", overrides=averse).objective == pytest.approx(8 + 35)


def test_burnt_energy_is_reported():
    # Full, it takes 2/3 MW and gives 1/3, which loses 1/3 MWh and is paid 10 for each.
    data = STORE | {
        "periods": 1,
        "realtime_price": -10,
        "initial_energy": 2,
        "charge_efficiency": 0.5,
        "trade_day_ahead": 0,
    }
    solution = windstore.solve_instance(windstore.load_instance("trading", data))
    assert solution.objective == pytest.approx(10 / 3)
    assert "burns 0.3333 MWh" in solution.notes[0]


TWO_HOURS = {"step_hours": 1, "day_ahead_price": 0, "energy_capacity": 2, "power_rating": 2, "trade_day_ahead": 0}


@pytest.mark.parametrize(
    ("terms", "profit"),
    [
        ({}, 2 * 40),
        ({"energy_min": 0.5}, 1.5 * 40),
        ({"self_discharge": 0.25}, 1.5 * 50 - 2 * 10),
        ({"cycles_per_year": 2190}, 1 * 40),  # half a cycle in two hours
        ({"cycles_per_year": 2190, "energy_min": 1}, 0.5 * 40),
        ({"wind": [[5, 0]], "production_credit": 7}, 2 * 10 + 2 * 50 + 4 * 7),
        ({"wind": [[3, 0]], "realtime_price": [[-10, 50]], "curtailment": 0}, -10 + 2 * 50),
    ],
)
def test_the_plants_terms_by_hand(terms, profit):
    data = TWO_HOURS | {"realtime_price": [[10, 50]]} | terms
    assert windstore.solve("trading", data).objective == pytest.approx(profit)


def test_reserve_counts_only_the_energy_above_the_floor_and_its_calls_count_as_cycles():
    data = TWO_HOURS | {"realtime_price": [[0, 0]], "PRODUCTS": ["up"], "is_upward": 1, "duration_hours": 1}
    data |= {"reserve_price": 8, "initial_energy": 2}
    assert windstore.solve("trading", data | {"energy_min": 1.5}).objective == pytest.approx(2 * 0.5 * 8)
    called = {"deployed_share": 0.5, "cycles_per_year": 2190}  # 1 MWh of calls allows 2 MWh of awards
    assert windstore.solve("trading", data | called).objective == pytest.approx(2 * 8)
