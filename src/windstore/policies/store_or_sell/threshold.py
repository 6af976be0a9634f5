"""The energy-balancing threshold policy of Dar, Kar and Chow."""

from dataclasses import dataclass, field
from typing import ClassVar, NamedTuple

import numpy as np
import pandas as pd

from windstore.errors import InputError
from windstore.plant.operation import Orders
from windstore.plant.plant import Plant
from windstore.policies.budget import CycleBudget, as_planned, fit_budget
from windstore.policies.store_or_sell.live import Observed, StoreOrSell, observe, wind_limit_for
from windstore.runtime.arrays import Vector
from windstore.scenario_tools import MarkovChain


class _Law(NamedTuple):
    """Classes of a series, each above its bottom and up to its top, with their mean values and shares."""

    values: Vector
    shares: Vector
    bottoms: Vector
    tops: Vector

    def dearest(self, share: float) -> tuple[float, float, float, float]:
        """The class in which the dearest `share` begins: its value, bottom and top, and the part of it needed."""
        at_or_above = np.cumsum(self.shares[::-1])[::-1]
        state = np.flatnonzero(at_or_above >= min(share, at_or_above[0]) - 1e-12)[-1]
        part = (share - (at_or_above[state] - self.shares[state])) / self.shares[state]
        return (
            float(self.values[state]),
            float(self.bottoms[state]),
            float(self.tops[state]),
            float(np.clip(part, 0, 1)),
        )


def _stationary_law(series: Vector) -> _Law:
    chain = MarkovChain.fit(series)
    bottoms = np.r_[np.nextafter(series.min(), -np.inf), chain.edges]
    return _Law(chain.values, chain.stationary(), bottoms, np.r_[chain.edges, series.max()])


def _counted_law(series: Vector) -> _Law:
    values, counts = np.unique(series, return_counts=True)
    return _Law(values, counts / counts.sum(), np.nextafter(values, -np.inf), values)


_LAWS = {"markov": _stationary_law, "counts": _counted_law}


@dataclass(frozen=True)
class ThresholdPolicy(StoreOrSell):
    """Sell above a fixed price and store below it, so that on average all the wind is sold.

    Prices above `lower` and up to `upper` are *at* the threshold, and sell with `sell_probability`.
    `threshold` is their mean. With no wind at all, the policy `buys` instead, at prices low enough to cover losses.
    """

    kind: ClassVar[str] = "threshold"

    plant: Plant
    threshold: float
    lower: float
    upper: float
    sell_probability: float
    seed: int = 0
    wind_limit: float | None = field(default=None, metadata={"optional": True})
    budget: CycleBudget | None = field(default=None, metadata={"optional": True})
    buys: bool = field(default=False, metadata={"optional": True})

    def __post_init__(self) -> None:
        if not (self.lower <= self.upper and 0 <= self.sell_probability <= 1 and self.seed >= 0):
            raise InputError("A threshold needs lower ≤ upper, a sell_probability from 0 to 1, and a seed ≥ 0.")

    @classmethod
    def fit(
        cls,
        plant: Plant,
        price: pd.Series,
        wind: pd.Series,
        *,
        statistics: str = "markov",
        seed: int = 0,
        rating: float | None = None,
    ) -> "ThresholdPolicy":
        """Fit on history. `statistics` is "markov" (stationary laws of 100-state chains) or "counts"."""
        if statistics not in _LAWS:
            raise InputError(f"statistics is {statistics}. Choose markov or counts.")
        wind_limit = wind_limit_for(plant, wind, rating)
        history = observe(plant, price, wind, wind_limit)
        prices, winds = _LAWS[statistics](history.price), _LAWS[statistics](history.wind.clip(0, plant.export_limit))
        round_trip, mean_wind = plant.charge_efficiency * plant.discharge_efficiency, float(winds.shares @ winds.values)
        delivered, buys = round_trip * mean_wind, plant.import_limit > 0 and not history.wind.any()
        selling_share = delivered / (plant.export_limit + delivered - mean_wind) if delivered else 0.0
        threshold = prices.dearest(round_trip / (1 + round_trip) if buys else selling_share)
        return cls(plant, *threshold, seed, wind_limit, fit_budget(plant, history.price, history.wind), bool(buys))

    def targets(self, observed: Observed) -> Orders:
        price, plant = observed.price, as_planned(self.plant, self.budget)
        # Each period has its own place in the random stream, so a draw depends on nothing but its time.
        stream = np.random.PCG64(self.seed)
        stream.advance(int(observed.seconds[0] // round(3600 * plant.step_hours)))
        lucky = np.random.Generator(stream).random(len(price)) < self.sell_probability
        selling = (price > self.upper) | ((price > self.lower) & lucky)
        if plant.curtailment:
            selling &= price >= plant.export_fee
        worth_the_wear = price - plant.export_fee > plant.degradation_cost if plant.degradation_cost else True
        storing = ~selling
        if self.buys:
            sale = self.threshold - plant.export_fee - plant.degradation_cost
            storing &= price + plant.import_fee < sale * plant.charge_efficiency * plant.discharge_efficiency
        fill_to, drain_to = np.where(storing, np.inf, 0), np.where(selling & worth_the_wear, 0, np.inf)
        return Orders(fill_to, drain_to, price, most_flow=np.inf if self.buys else observed.wind)
