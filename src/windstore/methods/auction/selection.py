"""Choose an exclusive group of blocks quickly: the `auction` model by a greedy start and vertex substitution."""

import numpy as np

from windstore.runtime.arrays import Vector

_ROUNDING = 1e-10  # a gain below this share of the largest surplus is none


def best_group(surplus: Vector, probability: Vector, most_blocks: int) -> np.ndarray:
    """The indices, in rising order, of at most `most_blocks` candidates. `surplus` is scenarios by candidates.

    This is a heuristic, and may fall short of the model's optimum. It adds the block that gains most until the group is
    full, and then swaps one block for another while that gains. It is exact for one block, and never earns less than
    1 - 1/e of the optimum, since the objective is submodular. A block that would add nothing is left out, so the group
    may be small or empty.
    """
    worth = np.asarray(probability, dtype=float)[:, None] * np.maximum(surplus, 0)
    least_gain = _ROUNDING * worth.max(initial=0)
    group = _greedy(worth, most_blocks, least_gain)
    while group:
        gains, losses = _swap_gains(worth, group)
        leaves, enters = np.unravel_index(gains.argmax(), gains.shape)
        if gains[leaves, enters] > least_gain:
            group[leaves] = int(enters)
        elif losses.min() <= least_gain and len(group) > 1:  # later blocks have made an early one idle
            del group[losses.argmin()]
        else:
            break
    return np.sort(np.array(group, dtype=int))


def _greedy(worth: Vector, most_blocks: int, least_gain: float) -> list[int]:
    group: list[int] = []
    unmet = worth.copy()  # what each candidate would add in each scenario
    gains = unmet.sum(axis=0)
    while len(group) < most_blocks and gains.max(initial=0) > least_gain:
        group.append(int(gains.argmax()))
        won = np.flatnonzero(unmet[:, group[-1]] > 0)
        met = np.minimum(unmet[won], unmet[won, group[-1], None])
        unmet[won] -= met
        gains -= met.sum(axis=0)
    return group


def _swap_gains(worth: Vector, group: list[int]) -> tuple[Vector, Vector]:
    """The gain from putting each candidate in each member's place, and the loss from dropping each member."""
    offered = np.c_[worth[:, group], np.zeros(len(worth))]  # the exchange may also accept none
    second, best = np.partition(offered, -2, axis=1)[:, -2:].T[:, :, None]
    wins = (offered.argmax(axis=1) == np.arange(len(group))[:, None]).astype(float)
    beside_best = np.maximum(worth, best)
    added = beside_best.sum(axis=0) - best.sum()
    beside_best -= np.maximum(worth, second)  # now what each scenario loses with its winner
    return added - wins @ beside_best, wins @ (best - second).ravel()
