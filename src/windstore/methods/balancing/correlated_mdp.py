"""The real system with correlated errors, as an MDP on (level, offset already committed, class of the last error).

A class has a few typical errors. A level between two points of the grid is shared between them, not rounded.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from windstore.errors import NoOptimumError
from windstore.methods.balancing.committed_mdp import potentials
from windstore.plant.store import Store
from windstore.runtime.arrays import Vector

_TOLERANCE = 1e-4
_MOST_ITERATIONS = 60


class ErrorChain(NamedTuple):
    """`values[class]` are equally likely errors, and `moves[class, next class]` the chances from slot to slot."""

    values: Vector
    moves: Vector


def slot_cost(store: Store, surplus: Vector, flow: Vector, fast_weight: float) -> Vector:
    """What is discarded, what fast generation costs, and what the store loses."""
    discarded, fast = np.maximum(surplus - flow, 0), np.maximum(flow - surplus, 0)
    return store.step_hours * (discarded + fast_weight * fast + flow) - store.level_change(flow)


def best_offsets(store: Store, levels: Vector, offsets: Vector, errors: ErrorChain, fast_weight: float) -> Vector:
    """The next offset in each state, by policy iteration until the bounds on the least cost meet."""
    surplus = offsets[:, None, None] + errors.values + np.zeros((len(levels), 1, 1, 1))
    flow, after = store.saturate(surplus, levels[:, None, None, None])
    cost = slot_cost(store, surplus, flow, fast_weight).mean(axis=-1) @ errors.moves.T
    outcomes = _outcomes(levels, after, errors.moves)
    policy, value = np.full(cost.shape, len(offsets) // 2), np.zeros(cost.size)
    for _ in range(_MOST_ITERATIONS):
        value = potentials(_moves(outcomes, policy), cost.ravel(), value, _TOLERANCE / 1e3)
        table = value.reshape(cost.shape)
        ahead = (outcomes @ table.swapaxes(1, 2).reshape(-1, len(offsets))).reshape(*cost.shape, -1)
        policy = ahead.argmin(axis=-1)
        gains = cost + ahead.min(axis=-1) - table  # the least cost lies between their extremes
        if np.ptp(gains) <= _TOLERANCE * gains.max() + 1e-6 * cost.max():
            return _lowest_points(ahead, offsets)
    raise NoOptimumError("The MDP with correlated errors did not settle. Give a longer history, or a smaller store.")


def _outcomes(levels: Vector, after: Vector, moves: Vector) -> sparse.csr_matrix:
    """For each state, the chances of each next level and class."""
    classes, typical = after.shape[2:]
    place = np.interp(after, levels, np.arange(len(levels)))
    below, rows = np.minimum(place.astype(int), len(levels) - 2), np.arange(after.size) // typical
    columns = (below * classes + np.arange(classes)[:, None]).ravel()
    above = (place - below).ravel()
    entries = np.r_[1 - above, above] / typical, (np.r_[rows, rows], np.r_[columns, columns + classes])
    by_next_class = sparse.csr_matrix(entries, shape=(after.size // typical, len(levels) * classes))
    return sparse.csr_matrix(sparse.kron(sparse.eye(after.shape[0] * after.shape[1]), moves, "csr") @ by_next_class)


def _moves(outcomes: sparse.csr_matrix, policy: np.ndarray) -> sparse.csr_matrix:
    _, offsets, classes = policy.shape
    level, error = np.divmod(outcomes.indices, classes)
    chosen = policy.ravel().repeat(np.diff(outcomes.indptr))
    following = (level * offsets + chosen) * classes + error
    return sparse.csr_matrix((outcomes.data, following, outcomes.indptr), shape=(policy.size, policy.size))


def _lowest_points(ahead: Vector, offsets: Vector) -> Vector:
    """The best offset between the grid's points, by a parabola through the best three."""
    best = ahead.argmin(axis=-1)
    if len(offsets) < 3:
        return offsets[best]
    middle = best.clip(1, len(offsets) - 2)
    left, centre, right = (np.take_along_axis(ahead, middle[..., None] + side, axis=-1)[..., 0] for side in (-1, 0, 1))
    bend = left - 2 * centre + right
    shift = np.divide(left - right, 2 * bend, out=np.zeros(best.shape), where=(bend > 0) & (best == middle))
    return np.interp(best + shift, np.arange(len(offsets)), offsets)
