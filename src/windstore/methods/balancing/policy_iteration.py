"""Average-cost Markov decision processes: the three algorithms of Huo, Jiang, Zhu, Feng and Wu.

A policy is an array with the number of an action for each state. Every policy that is met must have one
recurrent class.
"""

from typing import NamedTuple

import numpy as np

from windstore.errors import NoOptimumError
from windstore.models.balancing import Chain
from windstore.runtime.arrays import Vector

_TIE = 1e-10  # values this close, as a share of the largest, count as equal
_MOST_ITERATIONS = 500


class Evaluation(NamedTuple):
    """`gain` is the long-run cost of a step, and `potentials` the extra cost of starting in each state."""

    gain: float
    potentials: Vector
    transition: Vector


class Solved(NamedTuple):
    policy: np.ndarray
    gain: float
    bias: Vector
    stationary: Vector
    iterations: int


def transition_matrix(chain: Chain, policy: np.ndarray) -> Vector:
    size = len(policy)
    cells = np.arange(size)[:, None] * size + chain.successors
    chances = chain.probability[np.arange(size), policy]
    return np.bincount(cells.ravel(), chances.ravel(), size**2).reshape(size, size).astype(float)


def evaluate(chain: Chain, policy: np.ndarray) -> Evaluation:
    """Algorithm 1. It iterates g ← f + (P − e·p)g, p being P's last row; this solves for where that ends."""
    transition, cost = transition_matrix(chain, policy), chain.cost[np.arange(len(policy)), policy]
    potentials = _solve(np.eye(len(policy)) - transition + transition[-1], cost - cost[-1])
    return Evaluation(float(cost[-1] + transition[-1] @ potentials), potentials, transition)


def least_gain(chain: Chain, policy: np.ndarray) -> tuple[np.ndarray, np.ndarray, int]:
    """Algorithm 2. Returns an optimal policy, each state's set of optimal actions as a mask, and the iterations."""
    for iteration in range(1, _MOST_ITERATIONS):
        values = chain.cost + _expected(chain, evaluate(chain, policy).potentials)
        better, best = _improve(policy, values)
        if np.array_equal(better, policy):
            return policy, best, iteration
        policy = better
    raise _no_convergence()


def least_bias(chain: Chain, policy: np.ndarray, optimal: np.ndarray) -> Solved:
    """Algorithm 3: among the optimal actions, those that cost least on the way to the long run."""
    size = len(policy)
    for iteration in range(_MOST_ITERATIONS):
        gain, potentials, transition = evaluate(chain, policy)
        stationary = _solve((np.eye(size) - transition + 1).T, np.ones(size)).clip(0)
        bias = potentials - stationary @ potentials
        # I − P is singular, so the paper's inverse of it is the fundamental matrix's.
        bias_potentials = -_solve(np.eye(size) - transition + stationary, bias)
        better, _ = _improve(policy, np.where(optimal, _expected(chain, bias_potentials), np.inf))
        if np.array_equal(better, policy):
            return Solved(policy, gain, bias, stationary, iteration)
        policy = better
    raise _no_convergence()


def solve(chain: Chain, start: np.ndarray | None = None) -> Solved:
    """The least gain, then the least bias. By default the search starts from the middle action, no offset."""
    states, actions = chain.cost.shape
    policy, optimal, iterations = least_gain(chain, np.full(states, actions // 2) if start is None else start)
    solved = least_bias(chain, policy, optimal)
    return solved._replace(iterations=iterations + solved.iterations)


def _expected(chain: Chain, values: Vector) -> Vector:
    """For each state and action, the expected value of the next state."""
    return np.matmul(chain.probability, values[chain.successors][:, :, None])[:, :, 0]


def _improve(policy: np.ndarray, values: Vector) -> tuple[np.ndarray, np.ndarray]:
    """Keep an action that ties with the best, or else the search could cycle."""
    least = values.min(axis=1, keepdims=True)
    best = values <= least + _TIE * np.abs(least).max()
    return np.where(best[np.arange(len(policy)), policy], policy, values.argmin(axis=1)), best


def _solve(matrix: Vector, right: Vector) -> Vector:
    try:
        return np.linalg.solve(matrix, right).astype(float)
    except np.linalg.LinAlgError:
        raise _no_convergence() from None


def _no_convergence() -> NoOptimumError:
    return NoOptimumError("Policy iteration failed: the errors hardly ever move the level. Use a smaller level_step.")
