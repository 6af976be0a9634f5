"""What publication leaves uncertain: the wind, and the gap between the real-time price and the day-ahead one."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from windstore.policies.gaps import RegularGap, fit_chain, fit_regular_gap, gap_unit
from windstore.policies.saving import require_shape
from windstore.policies.store_or_sell.live import Observed
from windstore.policies.store_or_sell.published import Published, stage_means
from windstore.runtime.arrays import Vector

_HISTORY_DAYS, _HALF_LIFE_DAYS = 365, 45
_WIND_STATES = 9
_RIDGE = 1e-3  # keeps a fit on a few days, or on a steady wind, near "no change"


class Regression(NamedTuple):
    """For each stage, the next state is `persistence` times this one, plus `drift`, plus noise of a `variance`."""

    persistence: Vector
    drift: Vector
    variance: Vector


@dataclass(frozen=True)
class WindModel:
    """The square root of the wind's share of its `peak` follows an autoregression from stage to stage.

    `weights` are on the state, a constant, the time of day, and the forecasts for this stage and the next.
    Its first row is for stages with no forecast, and its second for those with one.
    """

    peak: float
    weights: Vector
    variances: Vector

    def __post_init__(self) -> None:
        require_shape("weights", self.weights, 2, 6)
        require_shape("variances", self.variances, 2)

    @property
    def states(self) -> Vector:
        return np.linspace(0, 1, _WIND_STATES) if self.peak else np.zeros(1)

    def state_of(self, wind: Vector) -> Vector:
        return np.sqrt(np.clip(wind / (self.peak or 1), 0, 1))

    def drivers(self, published: Published, stages: np.ndarray) -> Vector:
        """All that the weights are on but the state, along a last axis."""
        angle = 2 * np.pi * (stages * published.timetable.stage_seconds % 86400) / 86400
        forecasts = (self.state_of(published.forecast_in(stages + ahead)) for ahead in (0, 1))
        return np.stack([np.ones(stages.shape), np.sin(angle), np.cos(angle), *forecasts], axis=-1)

    def regression(self, published: Published, stages: np.ndarray, unknown_from: np.ndarray) -> Regression:
        row = (_has_forecast(published, stages) & (stages + 1 < unknown_from)).astype(int)
        drift = (self.weights[row, 1:] * self.drivers(published, stages)).sum(axis=-1)
        return Regression(self.weights[row, 0], drift, self.variances[row])

    def moves(self, regression: Regression) -> Vector:
        """By stage and plan, chances of moving to three neighbouring states that give the right mean and variance."""
        count = len(self.states)
        persistence, drift, variance = (column.T[..., None] for column in regression)
        if count == 1:
            return np.ones((*drift.shape, 1))
        mean = np.clip(persistence * self.states + drift, 0, 1) * (count - 1)
        middle = np.clip(mean.round(), 1, count - 2)
        offset = mean - middle
        spread = np.clip(variance * (count - 1) ** 2 + offset**2, np.abs(offset), 1)
        moves, places = np.zeros((*mean.shape, count)), count * np.arange(mean.size) + middle.astype(int).ravel()
        for side, chance in ((-1, (spread - offset) / 2), (0, 1 - spread), (1, (spread + offset) / 2)):
            moves.reshape(-1)[places + side] = chance.ravel()
        return moves


@dataclass(frozen=True)
class GapModel:
    """A Markov chain on classes of the gap to the guide, in units of the guide's size plus a `usual_price`."""

    usual_price: float
    edges: Vector
    means: Vector
    moves: Vector
    regular: RegularGap | None = field(default=None, metadata={"optional": True})

    def __post_init__(self) -> None:
        require_shape("means", self.means, len(self.edges) + 1)
        require_shape("moves", self.moves, len(self.means), len(self.means))

    def guide(self, day_ahead: Vector, slots: np.ndarray) -> Vector:
        return self.regular.guide(day_ahead, slots) if self.regular else day_ahead

    def class_of(self, price: Vector, guide: Vector) -> np.ndarray:
        return np.searchsorted(self.edges, (price - guide) / gap_unit(guide, self.usual_price))

    def prices(self, guide: Vector) -> Vector:
        """The price in each class, along a last axis."""
        return guide[..., None] + gap_unit(guide, self.usual_price)[..., None] * self.means


@dataclass(frozen=True)
class Surprises:
    wind: WindModel
    gap: GapModel


def fit_surprises(history: Observed, published: Published) -> Surprises:
    """Fit on up to a year of history, the recent days weighing most."""
    history = history.cut(int(np.searchsorted(history.seconds, history.seconds[-1] - 86400 * _HISTORY_DAYS)))
    stages = history.seconds // published.timetable.stage_seconds
    age_days = (history.seconds[-1] - history.seconds) / 86400
    weight = 0.5 ** (age_days / _HALF_LIFE_DAYS)
    wind = _fit_wind(stage_means(stages, history.wind), int(stages[0]), stage_means(stages, weight), published)
    if published.settles:
        return Surprises(wind, GapModel(1.0, np.empty(0), np.zeros(1), np.ones((1, 1))))
    return Surprises(wind, _fit_gap(history, published, stages, weight))


def _has_forecast(published: Published, stages: np.ndarray) -> np.ndarray:
    return (published.forecast_in(stages) >= 0) & (published.forecast_in(stages + 1) >= 0)


def _fit_wind(wind: Vector, first_stage: int, weight: Vector, published: Published) -> WindModel:
    model = WindModel(float(wind.max()), np.zeros((2, 6)), np.zeros(2))
    state, stages = model.state_of(wind), first_stage + np.arange(len(wind) - 1)
    features, change = np.c_[state[:-1], model.drivers(published, stages)], np.diff(state)
    with_forecast = weight[1:] * _has_forecast(published, stages)
    fits = ((4, weight[1:]), (6, with_forecast) if with_forecast.any() else (4, weight[1:]))
    for row, (count, weights) in enumerate(fits):
        used = features[:, :count]
        fitted = np.linalg.solve(used.T * weights @ used + _RIDGE * np.eye(count), used.T * weights @ change)
        model.variances[row] = weights @ (change - used @ fitted) ** 2 / max(weights.sum(), 1e-9)
        model.weights[row, :count] = fitted + np.eye(count)[0]
    return model


def _fit_gap(history: Observed, published: Published, stages: np.ndarray, weight: Vector) -> GapModel:
    """The chain is fitted from hour to hour, and a shorter stage makes its share of the moves."""
    whole = np.arange(stages[0], stages[-1] + 1)
    day_ahead, slots = published.price_in(whole), published.timetable.slots(whole)
    regular = fit_regular_gap(stage_means(stages, history.price), day_ahead, slots, published.timetable.stage_hours)
    guide = regular.guide(day_ahead, slots)[stages - stages[0]]
    gap = (history.price - guide) / gap_unit(guide, regular.usual_price)
    periods_a_stage, stages_an_hour = int(np.bincount(stages - stages[0]).max()), len(regular.ramps)
    edges, means, hourly = fit_chain(gap, gap, weight, lag=periods_a_stage * stages_an_hour)
    staying = np.eye(len(means))
    return GapModel(regular.usual_price, edges, means, staying + (hourly - staying) / stages_an_hour, regular)
