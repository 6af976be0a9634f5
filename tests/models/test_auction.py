"""The model, and the fast choice of a group against it."""

from itertools import combinations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import cases_of, refusal

import windstore
from windstore.data import load_parameters
from windstore.data.components import as_array
from windstore.methods.auction.selection import best_group


def worth(surplus, probability, group):
    return probability @ surplus[:, list(group)].max(axis=1, initial=0)


def fast_worth(data, **changes):
    m = load_parameters("auction", data, **changes)
    surplus = m.step_hours.value * as_array(m.price) @ as_array(m.volume).T - as_array(m.cost)
    probability, most = as_array(m.probability), int(m.most_blocks.value)
    group = best_group(surplus, probability, most)
    assert len(set(group)) == len(group) <= most
    return worth(surplus, probability, group)


@pytest.mark.parametrize(("path", "optimum"), cases_of("auction"))
def test_cases(path, optimum, linear_solver):
    assert windstore.solve("auction", path, solver=linear_solver).objective == optimum
    assert fast_worth(path) == optimum


@settings(max_examples=25)
@given(st.integers(0, 10**6), st.integers(0, 4))
def test_the_model_equals_enumeration_and_the_fast_choice_keeps_its_guarantee(seed, most):
    random = np.random.default_rng(seed)
    price, volume, cost = random.normal(40, 30, (8, 4)), random.integers(-1, 2, (7, 4)), random.uniform(-5, 30, 7)
    surplus, probability = 0.5 * price @ volume.T - cost, random.dirichlet(np.ones(8))
    data = {"price": price, "volume": volume, "cost": cost, "probability": probability}
    data |= {"step_hours": 0.5, "most_blocks": most}
    optimum = max(worth(surplus, probability, group) for group in combinations(range(7), most))
    assert windstore.solve("auction", data).objective == pytest.approx(optimum, rel=1e-4, abs=1e-6)
    assert (1 if most == 1 else 1 - 1 / np.e) * optimum - 1e-9 <= fast_worth(data) <= optimum + 1e-9


@given(st.integers(0, 10**6), st.integers(1, 6))
def test_no_block_is_idle_and_no_swap_gains(seed, most):
    random = np.random.default_rng(seed)
    surplus, probability = random.integers(-9, 9, (10, 8)).astype(float), random.dirichlet(np.ones(10))
    group = set(best_group(surplus, probability, most).tolist())
    earned = worth(surplus, probability, group)
    for rest in (group - {block} for block in group):
        assert worth(surplus, probability, rest) < earned
        assert max(worth(surplus, probability, rest | {other}) for other in range(8)) <= earned + 1e-8
    if len(group) < most:
        assert earned == pytest.approx(worth(surplus, probability, range(8)))


def test_the_fast_choice_is_close_on_random_surpluses():
    random, chance, shares = np.random.default_rng(0), np.full(20, 0.05), []
    for surplus in random.normal(size=(50, 20, 10)):
        optimum = max(worth(surplus, chance, group) for group in combinations(range(10), 3))
        shares.append(worth(surplus, chance, best_group(surplus, chance, 3)) / optimum)
    assert np.mean(shares) > 0.995 and min(shares) > 0.95


def test_the_fast_choice_is_close_on_a_real_day():
    assert fast_worth("dk1_auction") == pytest.approx(windstore.solve("auction", "dk1_auction").objective, rel=0.005)


def test_a_swap_mends_the_greedy_choice():
    # Exercise 2 of the lesson, in which greedy steps alone earn 38.
    assert fast_worth("auction_classroom", cost={"morning": 5, "evening": 5, "half": -10}) == pytest.approx(40)


def test_blocks_that_only_lose_are_not_offered():
    assert best_group(-np.ones((2, 3)), np.full(2, 0.5), 2).tolist() == []


def test_probabilities_must_sum_to_1():
    assert "probability sums to 1.5" in refusal("solve", "auction", "auction_classroom", "--set", "probability=0.5")
