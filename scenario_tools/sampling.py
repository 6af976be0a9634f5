"""Draw scenarios: noisy prices, wind with a chosen correlation, and more scenarios like those one has."""

import numpy as np
import scipy
from numpy.typing import ArrayLike

from ._checks import Array, check_count, finite, probabilities


def price_scenarios(price: ArrayLike, sigma: float, count: int, *, seed: int = 0) -> Array:
    """The scenarios of Ding, Pinson, Hu and Song: max(0, price · (1 + σ · N(0, 1))), independent in time."""
    centre = finite("price", price)
    if not 0 <= sigma < np.inf:
        raise ValueError(f"sigma is {sigma}, and must not be negative")
    check_count(count, centre.size)
    return np.maximum(0, centre * (1 + sigma * np.random.default_rng(seed).standard_normal((count, *centre.shape))))


def scenarios_with_correlation(
    scenarios: ArrayLike, correlation: float, count: int, *, probability: ArrayLike | None = None, seed: int = 0
) -> Array:
    """Draws with each period's distribution in `scenarios` (rows × periods), and a chosen correlation in time.

    Normal scores k periods apart have the correlation `correlation`^k.
    """
    given = finite("scenarios", scenarios)
    if given.ndim != 2 or not -1 <= correlation <= 1:
        raise ValueError("scenarios must be rows × periods, and the correlation from -1 to 1")
    lags = np.abs(np.subtract.outer(np.arange(given.shape[1]), np.arange(given.shape[1])))
    return _draw(given, probabilities(probability, len(given)), float(correlation) ** lags, count, seed)


def scenarios_like(scenarios: ArrayLike, count: int, *, probability: ArrayLike | None = None, seed: int = 0) -> Array:
    """Fresh draws from distributions fitted to `scenarios`: rows × periods, or rows × periods × series.

    Each period keeps its own distribution. A Gaussian copula keeps the correlation at each lag, within
    and between series. That is averaged over the periods, since the full sample correlation of a hundred
    scenarios is mostly chance, and a policy fitted to that chance would be flattered by it.
    """
    given = finite("scenarios", scenarios)
    if given.ndim not in (2, 3):
        raise ValueError("scenarios must be rows × periods, or rows × periods × series")
    weights, periods = probabilities(probability, len(given)), given.shape[1]
    flat = given.reshape(len(given), -1)
    scores = np.column_stack([_normal_scores(column, weights) for column in flat.T]).reshape(len(given), periods, -1)
    varies = (scores != 0).any(axis=0).astype(float)

    def at_lag(lag: int) -> Array:
        total = np.einsum("s,sti,stj->ij", weights, scores[:, : periods - lag], scores[:, lag:])
        return total / np.maximum(varies[: periods - lag].T @ varies[lag:], 1)

    lagged = [at_lag(lag) for lag in range(periods)]
    blocks = [[lagged[k - t] if k >= t else lagged[t - k].T for k in range(periods)] for t in range(periods)]
    return _draw(flat, weights, np.block(blocks), count, seed).reshape(count, *given.shape[1:])


def weighted_quantile(values: Array, weights: Array, levels: ArrayLike) -> Array:
    """The least value at which the cumulative probability reaches each level."""
    order = np.argsort(values)
    reached = np.searchsorted(np.cumsum(weights[order]), np.asarray(levels) - 1e-12)
    return np.asarray(values[order][np.minimum(reached, len(values) - 1)])


def _normal_scores(values: Array, weights: Array) -> Array:
    """Standardised, so that products of them are correlations; 0 for a constant."""
    _, group = np.unique(values, return_inverse=True)
    mass = np.bincount(group, weights)
    scores = scipy.stats.norm.ppf((np.cumsum(mass) - mass / 2).clip(1e-9, 1 - 1e-9))[group]
    scores -= weights @ scores
    spread = np.sqrt(weights @ scores**2)
    return scores / spread if spread > 1e-9 else np.zeros(len(values))


def _draw(columns: Array, weights: Array, correlation: Array, count: int, seed: int) -> Array:
    # The symmetric root is unique, so a seed gives the same draws with any linear algebra library.
    strengths, directions = np.linalg.eigh(correlation)
    root = (directions * np.sqrt(strengths.clip(0))) @ directions.T
    root /= np.maximum(np.linalg.norm(root, axis=0), 1e-12)
    check_count(count, len(root))
    levels = scipy.stats.norm.cdf(np.random.default_rng(seed).standard_normal((count, len(root))) @ root)
    return np.column_stack(
        [weighted_quantile(column, weights, level) for column, level in zip(columns.T, levels.T, strict=True)]
    )
