"""The real system as an MDP. It decides a slot ahead, so its state is (offset committed, level, class of last error).

Independent errors have one class. `outcomes` has a row for each state, with the chance of each next level and class.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph, linalg

from windstore.errors import NoOptimumError
from windstore.models.balancing import Chain
from windstore.plant.store import Store
from windstore.runtime.arrays import Vector

MEASURES = ("cost", "discard_probability", "fast_probability")


class _Stopping(NamedTuple):
    """The bounds on the least cost must come within `gap` of it, or within `floor` of the dearest state's cost."""

    gap: float
    floor: float
    residual: float  # of each policy's evaluation
    most_iterations: int
    failure: str


_STUCK = "The exact MDP did not settle: the errors hardly move the level. Use a smaller level_step."
_UNSETTLED = "The MDP with correlated errors did not settle. Give a longer history, or a smaller store."
_EXACT = _Stopping(gap=1e-7, floor=1e-10, residual=1e-12, most_iterations=100, failure=_STUCK)
_ESTIMATED = _Stopping(gap=1e-4, floor=1e-6, residual=1e-7, most_iterations=60, failure=_UNSETTLED)


class ErrorChain(NamedTuple):
    """`values[class]` are equally likely errors, and `moves[class, next class]` the chances from slot to slot."""

    values: Vector
    moves: Vector


def slot_cost(store: Store, surplus: Vector, flow: Vector, fast_weight: float) -> Vector:
    """What is discarded, what fast generation costs, and what the store loses."""
    discarded, fast = np.maximum(surplus - flow, 0), np.maximum(flow - surplus, 0)
    return store.step_hours * (discarded + fast_weight * fast + flow) - store.level_change(flow)


def best_policy(chain: Chain) -> np.ndarray:
    """The number of the next offset, by level and committed offset. `chain` is that of one independent error."""
    return _policy_iteration(_independent_outcomes(chain), chain.cost.T, _EXACT).argmin(axis=-1).T


def best_offsets(store: Store, levels: Vector, offsets: Vector, errors: ErrorChain, fast_weight: float) -> Vector:
    """The next offset for correlated errors, by level, committed offset and class."""
    surplus = offsets[:, None, None, None] + np.zeros((len(levels), 1, 1)) + errors.values
    flow, after = store.saturate(surplus, levels[:, None, None])
    cost = slot_cost(store, surplus, flow, fast_weight).mean(axis=-1) @ errors.moves.T
    outcomes = _correlated_outcomes(levels, after, errors.moves)
    return _lowest_points(_policy_iteration(outcomes, cost, _ESTIMATED), offsets).swapaxes(0, 1)


def long_run(chain: Chain, policy: np.ndarray) -> dict[str, float]:
    """The MEASURES under the stationary law that is reached from an empty store with no offset."""
    moves = _moves(_independent_outcomes(chain), policy.T)
    start = len(chain.offsets) // 2 * len(chain.levels)
    reached = csgraph.breadth_first_order(moves, start, return_predecessors=False)
    even = np.full(len(reached), 1 / len(reached))
    backward = moves[reached][:, reached].T.tocsr()
    law = _solve(backward, even, even, _EXACT.residual)
    if not np.linalg.norm(law - backward @ law + law.mean() - even) <= 1e-9 * np.linalg.norm(even):
        raise NoOptimumError(_STUCK)
    return {name: float(law.clip(0) @ getattr(chain, name).T.ravel()[reached]) for name in MEASURES}


def _policy_iteration(outcomes: sparse.csr_matrix, cost: Vector, stop: _Stopping) -> Vector:
    """The cost to go by state and next offset, once the lower and upper bounds on the least cost meet.

    The bounds hold for any values, so a policy on the way, which may all but strand some levels, need not be
    evaluated exactly.
    """
    offsets = len(cost)
    policy, value = np.full(cost.shape, offsets // 2), np.zeros(cost.size)
    for _ in range(stop.most_iterations):
        value = _solve(_moves(outcomes, policy), cost.ravel(), value, stop.residual)
        ahead = (outcomes @ value.reshape(offsets, -1).T).reshape(*cost.shape, offsets)
        policy = ahead.argmin(axis=-1)
        gains = cost + ahead.min(axis=-1) - value.reshape(cost.shape)  # the least cost lies between their extremes
        if np.ptp(gains) <= stop.gap * gains.max() + stop.floor * cost.max():
            return ahead
    raise NoOptimumError(stop.failure)


def _independent_outcomes(chain: Chain) -> sparse.csr_matrix:
    levels, offsets, width = chain.probability.shape
    chances, following = chain.probability.swapaxes(0, 1).flatten(), np.tile(chain.successors.ravel(), offsets)
    starts = np.arange(offsets * levels + 1) * width
    outcomes = sparse.csr_matrix((chances, following, starts), shape=(offsets * levels, levels))
    outcomes.eliminate_zeros()
    return outcomes


def _correlated_outcomes(levels: Vector, after: Vector, moves: Vector) -> sparse.csr_matrix:
    """A level between two points of the grid is shared between them, not rounded."""
    classes, typical = after.shape[2:]
    place = np.interp(after, levels, np.arange(len(levels)))
    below, rows = np.minimum(place.astype(int), len(levels) - 2), np.arange(after.size) // typical
    columns = (below * classes + np.arange(classes)[:, None]).ravel()
    above = (place - below).ravel()
    entries = np.r_[1 - above, above] / typical, (np.r_[rows, rows], np.r_[columns, columns + classes])
    by_next_class = sparse.csr_matrix(entries, shape=(after.size // typical, len(levels) * classes))
    return sparse.csr_matrix(sparse.kron(sparse.eye(after.shape[0] * after.shape[1]), moves, "csr") @ by_next_class)


def _moves(outcomes: sparse.csr_matrix, policy: np.ndarray) -> sparse.csr_matrix:
    """From state to state. The policy picks the block of columns that its next offset has."""
    block_starts = (policy.ravel() * outcomes.shape[1]).astype(outcomes.indices.dtype)
    following = block_starts.repeat(np.diff(outcomes.indptr)) + outcomes.indices
    return sparse.csr_matrix((outcomes.data, following, outcomes.indptr), shape=(policy.size, policy.size))


def _solve(moves: sparse.csr_matrix, right: Vector, guess: Vector, residual: float) -> Vector:
    """With I − P, made regular by adding the mean. That gives the potentials, and transposed the stationary law.

    GMRES, because a factorisation fills in, and plain iteration needs thousands of steps on a fine grid.
    """
    system = linalg.LinearOperator(moves.shape, matvec=lambda x: x - moves @ x + x.mean(), dtype=float)
    solution, _ = linalg.gmres(system, right, guess, rtol=residual, restart=150, maxiter=20)
    return np.asarray(solution, dtype=float)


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
