import numpy as np
import pytest
from scipy import integrate, stats
from support import cases_of, cli_json
from support.balancing import CLASSROOM, COARSE, one_slot

import windstore
from windstore.data import load_parameters
from windstore.models.balancing import LaplaceNoise, build_chain


@pytest.mark.parametrize(("path", "optimum"), cases_of("balancing"))
def test_cases_by_the_lp_and_by_policy_iteration(path, optimum, linear_solver):
    by_lp, by_iteration = windstore.solve("balancing", path, solver=linear_solver), cli_json("balance", path)
    assert by_lp.objective == optimum
    assert by_iteration["objective"] == optimum
    assert by_lp.expressions["fast_probability"] == pytest.approx(by_iteration["fast_probability"], rel=1e-2)


def test_classroom_instance_as_worked_in_its_header():
    result = windstore.balance(CLASSROOM, net_demand=7)
    assert (result.objective, result.discard_probability) == pytest.approx((1.25 * np.exp(-2), np.exp(-2)))
    assert (list(result.policy_table.offset), list(result.policy_table.set_point)) == ([1, 0, -1], [8, 7, 6])


def test_the_two_error_law_is_a_convolution():
    one = stats.laplace(scale=1 / 3)
    for x in (-0.4, 0, 0.9):
        tail = integrate.quad(lambda e, x=x: one.pdf(e) * one.sf(x + e), -12, 12, points=[0, -x])[0]
        assert LaplaceNoise(3, errors=2).above(np.array(x)) == pytest.approx(tail)


@pytest.mark.parametrize("errors", [1, 2])
@pytest.mark.parametrize("changes", [{}, {"energy_capacity": 0.095}], ids=["ties", "short top step"])
@pytest.mark.parametrize(("state", "action"), [(0, 0), (1, 7), (5, 5), (5, 10), (9, 3), (10, 9)])
def test_closed_forms_agree_with_numerical_integration(errors, changes, state, action):
    # Charging flat out moves exactly 4.5 steps, which is a tie.
    d = windstore.read_data("balancing", COARSE, **changes)
    chain = build_chain(load_parameters("balancing", d), LaplaceNoise(d["laplace_rate"], errors))
    noise, width = np.linspace(-0.8, 0.8, 40_001, retstep=True)
    noise, rate, level = noise + width / 2, d["laplace_rate"], chain.levels[state]
    mass = width * rate * np.exp(-rate * np.abs(noise)) * (0.5 if errors == 1 else (1 + rate * np.abs(noise)) / 4)
    after, cost, discarded, fast = np.transpose([one_slot(d, level, 0.25 * (chain.offsets[action] + x)) for x in noise])
    following = np.abs(chain.levels - (after + 1e-9 * np.sign(after - level))[:, None]).argmin(axis=1)
    assert np.bincount(chain.successors[state], chain.probability[state, action], 11) == pytest.approx(
        np.bincount(following, mass, 11), abs=1e-3
    )
    assert chain.cost[state, action] == pytest.approx(mass @ cost, rel=1e-5)
    chances = chain.discard_probability[state, action], chain.fast_probability[state, action]
    assert chances == pytest.approx((mass @ (discarded > 0), mass @ (fast > 0)), rel=2e-3)
