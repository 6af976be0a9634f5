"""`trading` with one path of prices, from arrays."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from windstore.plant.plant import Plant, contract_credit, has_contract, model_data
from windstore.plant.reserve import Product
from windstore.runtime.arrays import Vector

_PRODUCT = ("is_upward", "is_symmetric", "deployed_share", "block_hours", "block_start", "is_own_trade")


class Prices(NamedTuple):
    """One path of prices and wind. `reserve` has a column for each product."""

    day_ahead: Vector
    realtime: Vector
    reserve: Vector
    wind: Vector

    @classmethod
    def of(cls, series: Mapping[str, Vector]) -> "Prices":
        """From series with the timetable's names."""
        return cls(series["day_ahead"], series["price"], series["reserve"], series["wind"])

    def at(self, periods: slice | np.ndarray) -> "Prices":
        return Prices(*(values[periods] for values in self))


class Rules(NamedTuple):
    """The products, each period's hour on the clock that blocks follow, and the durations by period and product.

    A duration is NaN where its product is not sold.
    """

    products: Sequence[Product]
    clock: Vector
    durations: Vector

    def at(self, periods: slice) -> "Rules":
        return Rules(self.products, self.clock[periods], self.durations[periods])


def trading_data(plant: Plant, rules: Rules, prices: Prices, level: float) -> dict[str, object]:
    """The model's data, with one scenario that is named expected."""
    names, periods = [product.name for product in rules.products], range(1, len(rules.clock) + 1)
    data = model_data(plant)
    if has_contract(plant):
        data["credit"] = np.array([contract_credit(plant, prices.day_ahead)])
    data |= {name: {product.name: float(getattr(product, name)) for product in rules.products} for name in _PRODUCT}
    is_sold, latest = ~np.isnan(rules.durations), np.nan_to_num(rules.durations[-1])
    revised = np.argwhere(is_sold & (rules.durations != latest)).tolist()
    reserve_indices = (("expected", t, k) for t in periods for k in names)
    return data | {
        "periods": len(periods),
        "SCENARIOS": ["expected"],
        "PRODUCTS": names,
        "power_rating": plant.store.charge_limit,
        "initial_energy": level,
        "block_clock": rules.clock,
        "duration_hours": dict(zip(names, latest.tolist(), strict=True)),
        "is_sold": {(t + 1, names[k]): 0 for t, k in np.argwhere(~is_sold).tolist()},
        "duration_in": {(t + 1, names[k]): rules.durations[t, k] for t, k in revised},
        "day_ahead_price": prices.day_ahead[None],
        "realtime_price": prices.realtime[None],
        "wind": prices.wind[None],
        "reserve_price": dict(zip(reserve_indices, prices.reserve.ravel().tolist(), strict=True)),
    }


def with_a_calm(data: dict[str, object], prices: Prices) -> dict[str, object]:
    """A second scenario, which must be feasible and counts for nothing."""
    credit = {"credit": np.repeat(np.asarray(data["credit"]), 2, axis=0)} if "credit" in data else {}
    return (
        data
        | credit
        | {
            "SCENARIOS": ["expected", "calm"],
            "probability": [1, 0],
            "day_ahead_price": np.array([prices.day_ahead] * 2),
            "realtime_price": np.array([prices.realtime] * 2),
            "reserve_price": np.array([prices.reserve] * 2),
            "wind": np.array([prices.wind, 0 * prices.wind]),
        }
    )
