"""One evaluator for every Monte Carlo figure. Outcomes are profits: more is better."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass

import numpy as np
import pandas as pd
import scipy
from numpy.typing import ArrayLike

from ._checks import finite, probabilities
from .sampling import weighted_quantile


@dataclass(frozen=True)
class Estimate:
    """The `mean` with its confidence interval from `low` to `high`, and the shape of the distribution.

    `value_at_risk` is the quantile at the tail probability, and `cvar` the mean of that worst share.
    With a single draw, the intervals are NaN.
    """

    mean: float
    low: float
    high: float
    deviation: float
    q05: float
    median: float
    q95: float
    value_at_risk: float
    cvar: float
    cvar_low: float
    cvar_high: float


def estimate(
    outcomes: ArrayLike, *, probability: ArrayLike | None = None, tail: float = 0.05, confidence: float = 0.95
) -> Estimate:
    """Summarise independent draws. Intervals are Student's, on the effective number of draws if weighted."""
    draws = finite("outcomes", outcomes)
    if draws.ndim != 1 or not 0 < tail <= 1 or not 0 < confidence < 1:
        raise ValueError("outcomes must be one series, and tail and confidence fractions above 0")
    weights = probabilities(probability, len(draws))
    q05, median, q95, at_risk = weighted_quantile(draws, weights, [0.05, 0.5, 0.95, tail]).tolist()
    freedom = 1 / (weights @ weights) - 1
    student = scipy.special.stdtrit(freedom, (1 + confidence) / 2)  # scipy.stats.t.ppf, without its slow import

    def with_interval(values: np.ndarray) -> tuple[float, float, float, float]:
        mean = float(weights @ values)
        spread = float(np.sqrt(weights @ (values - mean) ** 2))
        half = float(student * spread / freedom**0.5) if freedom > 1e-9 else np.nan
        return mean, mean - half, mean + half, spread

    # Rockafellar and Uryasev write CVaR as a mean, which gives it an interval too.
    cvar = with_interval(at_risk - np.maximum(at_risk - draws, 0) / tail)[:3]
    return Estimate(*with_interval(draws), q05, median, q95, at_risk, *cvar)


def compare(
    outcomes: Mapping[str, ArrayLike],
    lead: str,
    *,
    probability: ArrayLike | None = None,
    tail: float = 0.05,
    confidence: float = 0.95,
) -> pd.DataFrame:
    """One row for each strategy, all scored on the same draws, with the `gain` of `lead` over it.

    The gain's interval comes from the differences draw by draw, so it is much narrower than the means'.
    `relative_gain` and its interval are those over the size of the strategy's own mean.
    """
    draws = {name: finite(name, values) for name, values in outcomes.items()}
    if lead not in draws or len({values.shape for values in draws.values()}) != 1:
        raise ValueError("every strategy, the lead among them, needs an outcome for every draw")
    rows = []
    for name, values in draws.items():
        own, gain = (
            estimate(series, probability=probability, tail=tail, confidence=confidence)
            for series in (values, draws[lead] - values)
        )
        gains = {"gain": gain.mean, "gain_low": gain.low, "gain_high": gain.high}
        relative = {f"relative_{key}": value / (abs(own.mean) or np.nan) for key, value in gains.items()}
        rows.append({"strategy": name} | asdict(own) | gains | relative)
    return pd.DataFrame(rows)
