"""Wind power: from wind speed, and as scenarios around a forecast."""

import numpy as np
import scipy
from numpy.typing import ArrayLike

from ._checks import Array, check_count, finite

_FORECAST_CLASSES = 8


def turbine_power(
    speed: ArrayLike,
    rating: float = 1.5,
    *,
    cut_in: float = 3.5,
    rated_speed: float = 12.0,
    cut_out: float = 25.0,
    curve: tuple[ArrayLike, ArrayLike] | None = None,
) -> Array:
    """Power at each wind speed in m/s: cubic from `cut_in` to `rated_speed`, then `rating` up to `cut_out`.

    A maker's `curve`, as rising speeds and their powers, replaces that shape; outside it the power is 0.
    """
    wind = finite("speed", speed)
    if (wind < 0).any() or not 0 <= cut_in < rated_speed <= cut_out:
        raise ValueError("speeds must not be negative, and cut_in < rated_speed ≤ cut_out")
    if curve is not None:
        speeds, powers = (finite("curve", column) for column in curve)
        if (np.diff(speeds) <= 0).any():
            raise ValueError("the curve's speeds must rise")
        return np.asarray(np.interp(wind, speeds, powers, left=0, right=0))
    share = ((wind**3 - cut_in**3) / (rated_speed**3 - cut_in**3)).clip(0, 1)
    return np.where(wind <= cut_out, rating * share, 0.0)


def scenarios_from_history(
    past_forecasts: ArrayLike,
    past_outcomes: ArrayLike,
    forecast: ArrayLike,
    count: int,
    *,
    capacity: ArrayLike = 1.0,
    seed: int = 0,
) -> Array:
    """Scenarios around a forecast, with errors like those of the past.

    History is days × periods, or days × periods × sites, and `forecast` is one such day. Each error is
    drawn from the site's past errors at similar forecasts. A Gaussian copula keeps their correlation in
    time and between sites.
    """
    forecasts, outcomes = finite("past_forecasts", past_forecasts), finite("past_outcomes", past_outcomes)
    today = finite("forecast", forecast)
    if forecasts.shape != outcomes.shape or forecasts.shape[1:] != today.shape or today.ndim not in (1, 2):
        raise ValueError("history must be days × periods (× sites), and the forecast one such day")
    if len(forecasts) < 2:
        raise ValueError("the history needs at least two days")
    check_count(count, max(today.size, len(forecasts)))
    by_site = (len(forecasts), len(today), -1)
    forecasts, errors = forecasts.reshape(by_site), (outcomes - forecasts).reshape(by_site)
    random = np.random.default_rng(seed)

    scores, pools = np.empty_like(errors), []
    for site, ahead in enumerate(today.reshape(len(today), -1).T):
        level, error = forecasts[..., site], errors[..., site]
        classes = max(1, min(_FORECAST_CLASSES, level.size // 50))
        edges = np.unique(np.quantile(level, np.arange(1, classes) / classes, method="lower"))
        edges = edges[edges < level.max()]
        group = np.searchsorted(edges, level)
        for members in (group == which for which in range(len(edges) + 1)):
            ranks = scipy.stats.rankdata(error[members]) / (members.sum() + 1)
            scores[..., site][members] = scipy.stats.norm.ppf(ranks)
        pools.append([error[group == which] for which in np.searchsorted(edges, ahead)])

    ranks = _gaussian_copula(scores.reshape(len(scores), -1), count, random).reshape(count, len(today), -1)
    drawn = [[np.quantile(pool, ranks[:, t, site]) for t, pool in enumerate(row)] for site, row in enumerate(pools)]
    return np.clip(today + np.transpose(drawn).reshape(count, *today.shape), 0, np.asarray(capacity, dtype=float))


def _gaussian_copula(scores: Array, count: int, random: np.random.Generator) -> Array:
    """Uniform draws whose normal scores have the sample correlation of the columns of `scores`.

    Random mixtures of the rows have exactly that correlation, even where its matrix is singular.
    """
    centred = scores - scores.mean(axis=0)
    size = np.linalg.norm(centred, axis=0)
    mixed = random.standard_normal((count, len(scores))) @ (centred / np.where(size > 1e-12, size, 1))
    return np.asarray(scipy.stats.norm.cdf(mixed))
