"""A scheduling policy that also looks at the last forecast error, since the next tends to be like it."""

from dataclasses import dataclass, field
from typing import ClassVar

import numpy as np
from scipy.ndimage import map_coordinates

from windstore.errors import InputError
from windstore.methods.balancing.real_system import ErrorChain, best_offsets
from windstore.plant.store import Store
from windstore.policies.saving import Saveable, require_shape
from windstore.runtime.arrays import Vector

_LEVELS, _OFFSETS, _TYPICAL_ERRORS = 41, 25, 6
# Classes are finer in the tails, where a ramp can fill or empty the store.
_LOWER_QUANTILES = np.array([0.004, 0.015, 0.05, 0.12, 0.25, 0.42])
_POOLING = (0.0, 0.01, 0.03, 0.1, 0.3, 0.6, 1.0)


@dataclass(frozen=True, eq=False)
class CorrelatedPolicy(Saveable):
    """A `table` of offsets by level, offset already committed and last error, which is read between its points.

    Its unit of power is `unit` MW, or the data's own if that is None.
    """

    kind: ClassVar[str] = "correlated"

    store: Store
    levels: Vector = field(repr=False)
    offsets: Vector = field(repr=False)
    errors: Vector = field(repr=False)
    table: Vector = field(repr=False)
    unit: float | None = None

    def __post_init__(self) -> None:
        require_shape("table", self.table, len(self.levels), len(self.offsets), len(self.errors))

    def decide(self, level: float, committed_offset: float = 0.0, last_error: float = 0.0) -> float:
        """The next slot's offset. `last_error` is the wind less its forecast in the slot that has just ended."""
        if not 0 <= level <= self.store.energy_max or not np.isfinite([committed_offset, last_error]).all():
            raise InputError(f"The level must be from 0 to {self.store.energy_max:g}, and the rest finite numbers.")
        return float(self.decide_all(*np.array([[level], [committed_offset], [last_error]], dtype=float))[0])

    def set_point(
        self,
        level: float,
        committed_offset: float,
        last_error: float = 0.0,
        *,
        demand: float,
        wind_forecast: float,
        fixed_output: float = 0.0,
    ) -> float:
        """What the balance generators should give in the next slot."""
        return demand - wind_forecast + self.decide(level, committed_offset, last_error) - fixed_output

    def decide_all(self, level: Vector, committed: Vector, last_error: Vector) -> Vector:
        """Internal: `decide` for many states at once, unchecked."""
        axes = (level, self.levels), (committed, self.offsets), (last_error, self.errors)
        places = [np.interp(values, grid, np.arange(len(grid))) for values, grid in axes]
        return np.asarray(map_coordinates(self.table, places, order=1, mode="nearest"), dtype=float)


def fit_correlated(
    store: Store, history: Vector, offset_limit: float, fast_weight: float, unit: float | None
) -> CorrelatedPolicy:
    chain, levels = _error_chain(history), np.linspace(0, store.energy_max, _LEVELS)
    # Offsets are finest near 0, at the scale of a usual error.
    scale = np.abs(history).mean()
    offsets = np.unique(scale * np.sinh(np.linspace(-1, 1, _OFFSETS) * np.arcsinh(offset_limit / scale)))
    table = best_offsets(store, levels, offsets, chain, fast_weight).clip(-offset_limit, offset_limit)
    return CorrelatedPolicy(store, levels, offsets, chain.values.mean(axis=1), table, unit)


def _error_chain(history: Vector) -> ErrorChain:
    edges = np.quantile(history, np.r_[_LOWER_QUANTILES, 1 - _LOWER_QUANTILES[::-1]])
    _, classes = np.unique(np.searchsorted(edges, history), return_inverse=True)
    count = int(classes.max()) + 1
    # Each typical error is the mean of a slice of its class, so that the tails keep their weight.
    slices = (
        np.sort(history[classes == one]).repeat(_TYPICAL_ERRORS).reshape(_TYPICAL_ERRORS, -1) for one in range(count)
    )
    return ErrorChain(np.array([part.mean(axis=1) for part in slices]), _moves(classes, count))


def _moves(classes: np.ndarray, count: int) -> Vector:
    """The counted moves, pooled with the overall shares as far as that helps each half to predict the other."""
    shares, pairs = np.bincount(classes) / len(classes), classes[:-1] * count + classes[1:]
    first, second = (np.bincount(half, minlength=count**2).reshape(count, count) for half in np.array_split(pairs, 2))

    def pooled(counts: np.ndarray, share: float) -> Vector:
        return (1 - share) * (counts + shares) / (counts.sum(axis=1, keepdims=True) + 1) + share * shares

    def fit(share: float) -> float:
        return float((second * np.log(pooled(first, share)) + first * np.log(pooled(second, share))).sum())

    return pooled(first + second, max(_POOLING, key=fit))
