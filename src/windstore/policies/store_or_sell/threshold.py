"""The energy-balancing threshold policy of Dar, Kar and Chow."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np
import pandas as pd

from windstore.errors import InputError
from windstore.plant import Plant
from windstore.policies.store_or_sell.operation import Observed, StoreOrSell, Targets, observe
from windstore.scenario_tools import MarkovChain


@dataclass(frozen=True)
class ThresholdPolicy(StoreOrSell):
    """Sell above a fixed price and store below it, so that on average all the wind is sold.

    Prices above `lower` and up to `upper` are *at* the threshold, and sell with `sell_probability`.
    `threshold` is their mean.
    """

    kind: ClassVar[str] = "threshold"

    plant: Plant
    threshold: float
    lower: float
    upper: float
    sell_probability: float
    seed: int = 0

    def __post_init__(self) -> None:
        if not (self.lower <= self.upper and 0 <= self.sell_probability <= 1 and self.seed >= 0):
            raise InputError("A threshold needs lower ≤ upper, a sell_probability from 0 to 1, and a seed ≥ 0.")

    @classmethod
    def fit(
        cls, plant: Plant, price: pd.Series, wind: pd.Series, *, statistics: str = "markov", seed: int = 0
    ) -> "ThresholdPolicy":
        """Fit on history. `statistics` is "markov" (stationary laws of 100-state chains) or "counts"."""
        history = observe(plant, price, wind)
        if statistics == "markov":
            prices, winds = MarkovChain.fit(history.price), MarkovChain.fit(history.wind)
            values, law, mean_wind = prices.values, prices.stationary(), winds.stationary() @ winds.values
            tops = np.r_[prices.edges, history.price.max()]
            bottoms = np.r_[np.nextafter(history.price.min(), -np.inf), prices.edges]
        elif statistics == "counts":
            values, counts = np.unique(history.price, return_counts=True)
            law, mean_wind = counts / counts.sum(), history.wind.mean()
            tops, bottoms = values, np.nextafter(values, -np.inf)
        else:
            raise InputError(f"statistics is {statistics}. Choose markov or counts.")

        delivered = plant.charge_efficiency * plant.discharge_efficiency * mean_wind
        selling_share = delivered / (plant.export_limit + delivered - mean_wind) if delivered else 0.0
        at_or_above = np.cumsum(law[::-1])[::-1]
        state = np.flatnonzero(at_or_above >= min(selling_share, at_or_above[0]) - 1e-12)[-1]
        probability = (selling_share - (at_or_above[state] - law[state])) / law[state]
        figures = values[state], bottoms[state], tops[state], np.clip(probability, 0, 1)
        threshold, lower, upper, chance = map(float, figures)
        return cls(plant, threshold, lower, upper, chance, seed)

    def targets(self, observed: Observed) -> Targets:
        price, plant = observed.price, self.plant
        # Each period has its own place in the random stream, so a draw depends on nothing but its time.
        stream = np.random.PCG64(self.seed)
        stream.advance(int(observed.seconds[0] // round(3600 * plant.step_hours)))
        lucky = np.random.Generator(stream).random(len(price)) < self.sell_probability
        selling = (price > self.upper) | ((price > self.lower) & lucky)
        if plant.curtailment:
            selling &= price >= 0
        worth_the_wear = price > plant.degradation_cost if plant.degradation_cost else True
        return Targets(np.where(selling, 0, np.inf), np.where(selling & worth_the_wear, 0, np.inf), False)
