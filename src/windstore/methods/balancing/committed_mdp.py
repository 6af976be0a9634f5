"""The real system as an exact MDP. It decides a slot ahead, so its state is (level, offset already committed).

The chain given is that of one slot with one error. A policy is a table of the next offset for each state.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph, linalg

from windstore.errors import NoOptimumError
from windstore.models.balancing import Chain
from windstore.runtime.arrays import Vector

_TOLERANCE = 1e-7
_MOST_ITERATIONS = 100


class LongRun(NamedTuple):
    cost: float
    discard_probability: float
    fast_probability: float


def best_policy(chain: Chain) -> np.ndarray:
    """Policy iteration from no offset, until the lower and upper bounds on the least cost meet.

    The bounds hold for any values, so a policy on the way, which may all but strand some levels, need not be
    evaluated exactly.
    """
    policy, value = np.full(chain.cost.shape, len(chain.offsets) // 2), np.zeros(chain.cost.size)
    for _ in range(_MOST_ITERATIONS):
        value = potentials(_moves(chain, policy), chain.cost.ravel(), value)
        table = value.reshape(chain.cost.shape)
        ahead = chain.probability @ table[chain.successors]  # by level, committed offset and next offset
        policy = ahead.argmin(axis=2)
        gains = chain.cost + ahead.min(axis=2) - table  # the least cost lies between their extremes
        if np.ptp(gains) <= _TOLERANCE * gains.max() + 1e-10 * chain.cost.max():
            return policy
    raise _too_slow()


def long_run(chain: Chain, policy: np.ndarray) -> LongRun:
    """The means under the stationary law that is reached from an empty store with no offset."""
    moves = _moves(chain, policy)
    reached = csgraph.breadth_first_order(moves, len(chain.offsets) // 2, return_predecessors=False)
    even = np.full(len(reached), 1 / len(reached))
    system = _system(moves[reached][:, reached].T.tocsr())
    law = _solve(system, even, even)
    if not np.linalg.norm(system @ law - even) <= 1e-9 * np.linalg.norm(even):
        raise _too_slow()
    tables = chain.cost, chain.discard_probability, chain.fast_probability
    return LongRun(*(float(law.clip(0) @ table.ravel()[reached]) for table in tables))


def potentials(moves: sparse.csr_matrix, cost: Vector, guess: Vector, tolerance: float = 1e-12) -> Vector:
    """How much more each state costs in the long run, up to a constant."""
    return _solve(_system(moves), cost, guess, tolerance)


def _moves(chain: Chain, policy: np.ndarray) -> sparse.csr_matrix:
    levels, offsets, width = chain.probability.shape
    following = chain.successors[:, None, :] * offsets + policy[:, :, None]
    starts, size = np.arange(levels * offsets + 1) * width, levels * offsets
    moves = sparse.csr_matrix((chain.probability.flatten(), following.ravel(), starts), shape=(size, size))
    moves.eliminate_zeros()
    return moves


def _system(moves: sparse.csr_matrix) -> linalg.LinearOperator:
    """I − P, made regular by adding the mean. It gives the potentials, and transposed the stationary law."""
    return linalg.LinearOperator(moves.shape, matvec=lambda x: x - moves @ x + x.mean(), dtype=float)


def _solve(system: linalg.LinearOperator, right: Vector, guess: Vector, tolerance: float = 1e-12) -> Vector:
    """GMRES, because a factorisation fills in, and plain iteration needs thousands of steps on a fine grid."""
    solution, _ = linalg.gmres(system, right, guess, rtol=tolerance, restart=150, maxiter=20)
    return np.asarray(solution, dtype=float)


def _too_slow() -> NoOptimumError:
    return NoOptimumError("The exact MDP did not settle: the errors hardly move the level. Use a smaller level_step.")
