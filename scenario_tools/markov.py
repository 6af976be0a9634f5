"""Finite Markov chains fitted to a series."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csgraph

from ._checks import Array


@dataclass(frozen=True)
class MarkovChain:
    """State i stands for the values above `edges[i-1]` and up to `edges[i]`, whose mean is `values[i]`."""

    edges: Array
    values: Array
    transition: Array

    @classmethod
    def fit(cls, series: ArrayLike, states: int = 100) -> "MarkovChain":
        """Count the moves between up to `states` classes, each holding about as many observations.

        A series that ends in states it never leaves is joined end to start, which makes the chain
        irreducible, and so its stationary law unique.
        """
        observed = np.asarray(series, dtype=float)
        if observed.ndim != 1 or not len(observed) or not np.isfinite(observed).all() or states < 1:
            raise ValueError("a chain needs one series of finite numbers, and at least one state")
        tops = np.unique(observed)
        if len(tops) > states:
            tops = np.unique(np.quantile(observed, np.arange(1, states + 1) / states, method="inverted_cdf"))
        path, size = np.searchsorted(tops[:-1], observed), len(tops)
        counts = np.bincount(path[:-1] * size + path[1:], minlength=size**2).reshape(size, size)
        if size == 1 or csgraph.connected_components(counts, connection="strong")[0] > 1:
            counts[path[-1], path[0]] += 1
        means = np.bincount(path, observed) / np.bincount(path)
        return cls(tops[:-1], means, counts / counts.sum(axis=1, keepdims=True))

    def stationary(self) -> Array:
        """The long-run probability of each state."""
        return stationary_law(self.transition)


def stationary_law(transition: ArrayLike) -> Array:
    """The π with πP = π, as 1'(I − P + 11')⁻¹. The chain must have one recurrent class."""
    matrix = np.asarray(transition, dtype=float)
    law = np.linalg.solve((np.eye(len(matrix)) - matrix + 1).T, np.ones(len(matrix))).clip(0)
    return law / law.sum()
