import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from support.networks import random_network, seeds

import windstore
from windstore.data import load_instance, load_parameters
from windstore.methods.siting.dispatch import Dispatcher
from windstore.methods.siting.problem import SitingProblem

SITES = np.array([1, 3])


def cost_in_the_model(data, sizes):
    m = load_instance("siting", data | {"CANDIDATES": [2, 4], "energy_cost": 0, "power_cost": 0})
    for bus, (power, capacity) in zip(m.SITES, sizes, strict=True):
        m.power_rating[bus].fix(power)
        m.energy_capacity[bus].fix(capacity)
    return windstore.solve_instance(m).objective


@pytest.mark.parametrize(
    "changes", [{}, {"unserved_cost": 25}, {"power_max": 5}], ids=["met", "cheap to shed", "short"]
)
@settings(max_examples=3)
@given(seeds)
def test_passes_in_turn_cost_what_the_model_does(changes, seed):
    data = random_network(seed, days=2) | changes
    problem = SitingProblem.of(load_parameters("siting", data))
    dispatcher = Dispatcher(problem)
    for sizes in np.random.default_rng(seed).uniform(0, [30, 90], (3, 2, 2)):
        found = problem.probability @ dispatcher.run(SITES, sizes, "").cost
        assert found == pytest.approx(cost_in_the_model(data, sizes), rel=1e-7)


def test_a_pass_is_the_same_after_its_starts_have_been_to_another_process():
    dispatcher = Dispatcher(SitingProblem.of(load_parameters("siting", random_network(1, days=3))))
    sizes = np.array([[10.0, 30], [5, 40]])
    dispatcher.run(SITES, sizes, "")
    copy = pickle.loads(pickle.dumps(dispatcher))
    for here, there in zip(dispatcher.run(SITES, 2 * sizes, ""), copy.run(SITES, 2 * sizes, ""), strict=True):
        assert np.array_equal(here, there)
