"""Forecast errors: a Laplace law, or the user's own."""

from dataclasses import dataclass

import numpy as np
from scipy.signal import convolve

from windstore.errors import InputError
from windstore.models.balancing import LaplaceNoise
from windstore.runtime.arrays import Vector
from windstore.series import Aligned

_BINS = 4001
_LEAST_ERRORS = 10


class EmpiricalNoise:
    """A discrete law, with the functions that `build_chain` asks of a noise."""

    def __init__(self, values: Vector, weights: Vector) -> None:
        order = np.argsort(values)
        self.values, self.weights = values[order], weights[order] / weights.sum()
        self.mass_above = np.r_[np.cumsum(self.weights[::-1])[::-1], 0]
        self.moment_above = np.r_[np.cumsum((self.weights * self.values)[::-1])[::-1], 0]

    def above(self, x: Vector) -> Vector:
        return self.mass_above[np.searchsorted(self.values, x, side="right")]

    def excess(self, x: Vector) -> Vector:
        first = np.searchsorted(self.values, x, side="right")
        return np.maximum(self.moment_above[first] - x * self.mass_above[first], 0)

    def negated(self) -> "EmpiricalNoise":
        return EmpiricalNoise(-self.values, self.weights)


@dataclass(frozen=True)
class Errors:
    """Actual wind less its forecast. With `observed` errors their law is used, and otherwise Laplace's."""

    rate: float
    observed: Vector | None = None

    def noise(self, errors: int) -> LaplaceNoise | EmpiricalNoise:
        """The law of one error, or of the difference of two."""
        if self.observed is None:
            return LaplaceNoise(self.rate, errors)
        if errors == 1:
            return EmpiricalNoise(self.observed, np.ones(len(self.observed)))
        counts, edges = np.histogram(self.observed, _BINS)
        pairs = convolve(counts, counts[::-1], method="direct")
        return EmpiricalNoise((edges[1] - edges[0]) * np.arange(1 - _BINS, _BINS), pairs.astype(float))

    def draw(self, random: np.random.Generator, shape: tuple[int, int]) -> Vector:
        if self.observed is None:
            return random.laplace(0, 1 / self.rate, shape)
        return random.choice(self.observed, shape)


@dataclass(frozen=True)
class Measured:
    """A history's errors in units of `unit` MW, split into those to learn from and those to replay."""

    training: Vector
    later: Vector
    unit: float

    @classmethod
    def of(cls, given: Aligned, train_days: float | None, in_mw: bool) -> "Measured":
        wind, in_doubt = given.seen.wind.to_numpy(), given.in_doubt.any(axis=1).to_numpy()
        persistence = "forecast" not in given.frame
        errors = np.diff(wind) if persistence else wind - given.seen.forecast.to_numpy()
        # An interpolated error would tell the policy how its gap ends, so it is left out.
        is_measured = ~(in_doubt[1:] | in_doubt[:-1]) if persistence else ~in_doubt
        days = len(wind) * given.step_hours / 24
        train_days = days / 2 if train_days is None else train_days
        cut = round(train_days * 24 / given.step_hours) - persistence if 0 < train_days <= days else 0
        if cut < _LEAST_ERRORS:
            raise InputError(f"--train-days must cover {_LEAST_ERRORS} errors or more, within the {days:g} days given.")
        unit = 1.0 if in_mw else float(wind[: cut + persistence].mean())
        training, later = errors[:cut][is_measured[:cut]], errors[cut:][is_measured[cut:]]
        if not training.any() or unit == 0:
            raise InputError("The wind or its errors are all 0 on the training days, so there is nothing to fit.")
        return cls(training / unit, later / unit, unit)

    @property
    def autocorrelation(self) -> float:
        centred = self.training - self.training.mean()
        return float(centred[1:] @ centred[:-1] / (centred @ centred or 1))

    def law(self, empirical: bool) -> Errors:
        """The Laplace rate is the maximum-likelihood one, for errors centred on 0."""
        return Errors(float(1 / np.abs(self.training).mean()), self.training if empirical else None)
