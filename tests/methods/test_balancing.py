import itertools
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize
from support.balancing import COARSE

from windstore.data import load_parameters
from windstore.methods.balancing import policy_iteration, real_system
from windstore.models.balancing import LaplaceNoise, build_chain

seeds = st.integers(0, 10**6)


def chain_with_ties(seed):
    """Costs are built from one gain and one potential, so that about half of all actions tie exactly."""
    random = np.random.default_rng(seed)
    probability, potential = random.dirichlet(np.ones(4), (4, 3)), random.normal(size=4)
    penalty = random.choice([0, 0.7], (4, 3))
    penalty[np.arange(4), random.integers(0, 3, 4)] = 0
    cost = 5 + potential[:, None] - probability @ potential + penalty
    return SimpleNamespace(probability=probability, cost=cost, successors=np.tile(np.arange(4), (4, 1)))


def gain_and_bias(chain, policy):
    """By their definitions: a limit, and a sum over time."""
    transition, cost = chain.probability[np.arange(4), policy], chain.cost[np.arange(4), policy]
    expected = np.array(list(itertools.accumulate(range(300), lambda c, _: transition @ c, initial=cost)))
    return expected[-1, 0], (expected - expected[-1]).sum(axis=0)


@given(seeds)
def test_least_gain_and_then_least_bias_among_all_policies(seed):
    chain = chain_with_ties(seed)
    everything = [gain_and_bias(chain, list(policy)) for policy in itertools.product(range(3), repeat=4)]
    least = min(gain for gain, _ in everything)
    tied = [bias for gain, bias in everything if gain < least + 1e-9]
    solved = policy_iteration.solve(chain)
    assert solved.gain == pytest.approx(least)
    assert solved.bias == pytest.approx(np.min(tied, axis=0), abs=1e-8)
    assert policy_iteration.least_gain(chain, np.zeros(4, dtype=int))[1].sum(axis=1).prod() == len(tied)


def test_potentials_are_where_the_papers_iteration_ends():
    chain, policy = chain_with_ties(0), np.array([0, 1, 2, 0])
    found = policy_iteration.evaluate(chain, policy)
    cost, potentials = chain.cost[np.arange(4), policy], np.zeros(4)
    for _ in range(300):
        potentials = cost - cost[-1] + (found.transition - found.transition[-1]) @ potentials
    assert found.potentials == pytest.approx(potentials)


def test_the_exact_mdp_equals_its_linear_program():
    parameters = load_parameters("balancing", COARSE, level_step=0.025, offset_step=0.05)
    chain = build_chain(parameters, LaplaceNoise(29.32, errors=1))
    balance = np.zeros((5, 5, 5, 5, 5))  # a row for each (level, committed), a column for each with a next offset
    for i, a, b in np.ndindex(5, 5, 5):
        balance[i, a, i, a, b] += 1
        np.subtract.at(balance[:, b, i, a, b], chain.successors[i], chain.probability[i, a])
    rows = np.vstack([balance.reshape(25, 125)[1:], np.ones(125)])
    best = optimize.linprog(np.repeat(chain.cost, 5), A_eq=rows, b_eq=np.r_[np.zeros(24), 1])
    assert real_system.long_run(chain, real_system.best_policy(chain))["cost"] == pytest.approx(best.fun, rel=1e-5)
