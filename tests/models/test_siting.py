import numpy as np
import pytest
from hypothesis import given, settings
from support import cases_of
from support.networks import random_network, seeds

import windstore
from windstore.studies.site import planner


@pytest.mark.parametrize(("path", "optimum"), cases_of("siting"))
def test_cases(path, optimum, linear_solver):
    assert windstore.solve("siting", path, solver=linear_solver).objective == optimum
    assert windstore.site(path, solver=linear_solver).objective == optimum


@settings(max_examples=5)
@given(seeds)
def test_without_congestion_the_network_is_one_bus(seed):
    data = random_network(seed) | {"line_limit": None}
    one_bus = {
        name: value
        for name, value in data.items()
        if name not in ("from_bus", "to_bus", "reactance", "shift_flow", "line_limit")
    }
    one_bus |= {
        "BUSES": [1],
        "LINES": [],
        "generator_bus": 1,
        "farm_bus": 1,
        "demand": data["demand"].sum(axis=2, keepdims=True),
    }
    spread, together = windstore.site(data), windstore.site(one_bus)
    assert spread.objective == pytest.approx(together.objective)
    sizes = ["energy_capacity", "power_rating"]
    assert spread.sites[sizes].sum().tolist() == pytest.approx(together.sites[sizes].sum().tolist(), abs=1e-3)


@settings(max_examples=8)
@given(seeds)
def test_the_decomposition_equals_the_model_and_its_gap_is_true(seed):
    data = random_network(seed, days=1 + seed % 3) | [{}, {"CANDIDATES": [2, 4]}, {"site_power_max": 8}][seed % 5 % 3]
    optimum = windstore.solve("siting", data).objective
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(planner, "_SMALL", 0)
        result = windstore.site(data)
    assert result.solver.startswith("decomposition") and result.gap <= 1e-6
    assert result.objective * (1 - result.gap) - 1e-5 <= optimum <= result.objective + 1e-5


def test_the_decomposition_names_no_bus_for_a_tiny_store():
    sites = windstore.site("rts24_siting").sites
    assert sites.power_rating.min() > 0.01 * sites.power_rating.sum()


def test_the_classroom_by_hand():
    result = windstore.site("siting_classroom")
    assert (result.saving, result.cost_without) == pytest.approx((7200, 43_200))
    assert result.sites.to_dict("records") == [
        {"bus": "town", "energy_capacity": pytest.approx(480), "power_rating": pytest.approx(40)}
    ]
    assert result.buses.cost_fall_needed.tolist() == pytest.approx([1, 0])
    # A MW for 12 hours earns 480 a day, and at this price costs 60 + 12 * 60.
    dear = windstore.site("siting_classroom", overrides={"energy_cost": 300_000})
    assert dear.buses.cost_fall_needed.tolist() == pytest.approx([1, 1 - 480 / 780], abs=1e-3)
    assert dear.answer == "Build nothing. Storage must get 38% cheaper to pay, first at bus town."


@settings(max_examples=6)
@given(seeds)
def test_storage_is_built_once_it_is_as_cheap_as_was_said(seed):
    data = random_network(seed) | {"energy_cost": 3e7, "power_cost": 6e7}
    share = 1 - windstore.site(data).buses.cost_fall_needed.min()
    savings = [
        windstore.site(data | {"energy_cost": 3e7 * k, "power_cost": 6e7 * k}).saving
        for k in share * np.array([1.2, 0.8])
    ]
    assert savings[0] == pytest.approx(0, abs=1e-4) and savings[1] > 1e-3
