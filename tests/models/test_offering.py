import itertools
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import CASES, cases_of
from support.offering import CLASSROOM, random_day, seeds

import windstore
from windstore.solvers.program import Settings
from windstore.studies.offer import fitting


def fit(data):
    """With the model's own rules, the wind's among them, in place of those that would be operated."""
    m = windstore.load_instance("offering", data)
    windstore.solve_instance(m)
    return replace(fitting.fit(data, Settings()), controller=fitting.controller_of(m))


def unsaturated(controller, errors):
    """Wind, charge and discharge by the rules alone, for errors of shape series × periods."""
    return controller.nominal + np.tensordot(controller.weights, errors)


def unsaturated_profits(data, controller):
    profits = []
    for s in range(len(data["wind"])):
        day = np.array([data[name][s] for name in ("day_ahead_price", "balancing_price", "wind")])
        wind, charge, discharge = unsaturated(controller, day - controller.forecast)
        surplus = wind + discharge - charge - controller.offers
        price = np.where(surplus > 0, data["down_price"][s], data["up_price"][s]) if "up_price" in data else day[1]
        hourly = day[0] @ controller.offers + price @ surplus - data.get("degradation_cost", 0) * discharge.sum()
        profits.append(data.get("step_hours", 1) * (hourly + 33 * (0.9 * charge - discharge / 0.8).sum()))
    return np.array(profits)


@pytest.mark.parametrize(("path", "optimum"), cases_of("offering"))
def test_cases(path, optimum, linear_solver):
    assert windstore.solve("offering", path, overrides={"cost_segments": 20}, solver=linear_solver).objective == optimum


@given(seeds, st.sampled_from([0, 1]), st.sampled_from([0.1, 1]))
def test_rules_hold_every_limit_at_all_corners_of_the_box(seed, causal, bandwidth):
    controller = fit(random_day(seed, causal=causal, bandwidth=bandwidth)).controller
    for corner in itertools.product([-1, 1], repeat=9):
        errors = np.reshape(corner, (3, 3)) * bandwidth * np.abs(controller.forecast)
        wind, charge, discharge = unsaturated(controller, errors)
        level = 2 + np.cumsum(0.9 * charge - discharge / 0.8)
        room = [wind, controller.forecast[2] + errors[2] - wind, charge, 2 - charge, discharge, 3 - discharge]
        assert np.min([*room, level - 1, 5 - level]) > -1e-6
    later = np.triu(np.ones((3, 3)), 1).astype(bool)
    assert not causal or not controller.weights.transpose(0, 2, 1, 3)[:, 1:, later].any()


@given(
    seeds,
    st.sampled_from([0, 0.6, 1]),
    st.booleans(),
    st.sampled_from([{}, {"degradation_cost": 4, "step_hours": 0.5}]),
)
def test_reported_cvar_and_objective_equal_those_by_sorting(seed, weight, two_prices, changes):
    data = random_day(seed, two_prices=two_prices, expectation_weight=weight, probability=None, **changes)
    fitted = fit(data)
    profits = unsaturated_profits(data, fitted.controller)
    worst_quarter = np.sort(profits)[:3].mean()
    assert (fitted.cvar, fitted.expected_profit) == pytest.approx((worst_quarter, profits.mean()))
    assert fitted.objective == pytest.approx(weight * profits.mean() + (1 - weight) * worst_quarter)


@given(seeds)
def test_weight_1_is_risk_neutral(seed):
    neutral = fit(random_day(seed, expectation_weight=1))
    assert neutral.objective == pytest.approx(fit(random_day(seed, tail_probability=1)).objective)
    assert neutral.objective >= fit(random_day(seed)).expected_profit - 1e-6
    data = random_day(seed)
    spread = data["probability"] @ (data["day_ahead_price"] - data["balancing_price"])
    assert neutral.controller.offers == pytest.approx(np.where(spread > 0, 12, 0))


@given(seeds, st.sampled_from([0, 1e-7]))
def test_two_equal_prices_give_the_one_price_optimum(seed, hair):
    data = random_day(seed)
    two = data | {"up_price": data["balancing_price"] + hair, "down_price": data["balancing_price"]}
    assert windstore.solve("offering", two).objective == pytest.approx(windstore.solve("offering", data).objective)


def test_a_mean_of_zero_gets_no_weight():
    result = windstore.offer(CLASSROOM, overrides={"balancing_price": [[-10, 40], [10, 40]]}, scenarios=2)
    assert not result.controller.weights[:, :, 1, 0].any()


def test_a_tail_of_everything_is_the_mean_though_probabilities_are_rounded_down():
    m = windstore.load_instance("offering", "offering_classroom", tail_probability=1, probability=0.4999999)
    assert windstore.solve_instance(m).objective == pytest.approx(m.expected_profit(), rel=1e-5)


def test_a_price_maker_with_segments(linear_solver):
    case = CASES / "offering_price_maker.dat"
    assert windstore.solve(
        "offering", case, overrides={"cost_segments": 20}, solver=linear_solver
    ).objective == pytest.approx(3500)
    assert windstore.solve("offering", case).objective == pytest.approx(3500)
    assert windstore.offer(case).simulated["rules"] == pytest.approx(3500)


@given(seeds, st.integers(0, 4), st.sampled_from([0, 1]))
def test_a_memory_is_the_full_model_with_the_other_weights_held_at_0(seed, memory, causal):
    data = random_day(seed, periods=5, causal=causal)
    m = windstore.load_instance("offering", data)
    for index in m.upper_dual:
        rule, t, _, k = index
        if rule != "level" and abs(t - k) > memory:
            m.upper_dual[index].fix(0)
            m.lower_dual[index].fix(0)
    short = windstore.solve("offering", data | {"rule_memory": memory})
    assert short.objective == pytest.approx(windstore.solve_instance(m).objective, rel=1e-6)


def test_with_a_memory_the_model_grows_linearly():
    sizes = [
        windstore.load_instance("offering", random_day(0, periods=n), rule_memory=2).nvariables() for n in (10, 20, 30)
    ]
    assert sizes[2] - sizes[1] == sizes[1] - sizes[0]
