"""The real-time controller of `offering`: rules, updated forecasts, netting and saturation."""

from dataclasses import dataclass, field
from typing import ClassVar, Generic, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from windstore.errors import InputError
from windstore.plant.store import Store
from windstore.policies.metering import NOISE, level_notes, logged, wind_notes
from windstore.policies.offering.expectation import Expectation
from windstore.policies.offering.spilling import worthwhile_output
from windstore.policies.saving import Saveable, require_shape
from windstore.runtime.arrays import Amount, Vector

SERIES = ("day_ahead_price", "balancing_price", "wind")
RULES = ("wind", "charge", "discharge")
ROUNDING_MW = 1e-6


class Dispatch(NamedTuple, Generic[Amount]):
    """Powers in MW, the level after the period in MWh, and whether the saturation block had to act."""

    wind_used: Amount
    charge: Amount
    discharge: Amount
    level: Amount
    output: Amount
    saturated: bool | np.ndarray


class Step(Dispatch[float]):
    """One period's dispatch. `notes` say which readings were out of range."""

    notes: tuple[str, ...] = ()


@dataclass(eq=False)
class OfferController(Saveable):
    """Runs the rules through one day: `start_day`, then `step` for each period.

    `weights[rule, period, series, period]` is on the errors from `forecast[series, period]`. Rules are wind,
    charge and discharge; series are the day-ahead price, the balancing price and the wind. `errors`,
    `period` and `level` are the state of the day so far, and are saved too. The wind's rule is not followed:
    wind is spilt only where delivering it is expected to lose money. Under a `price_delay`, the expected price is
    the day-ahead price plus the share `gap_persistence` of the last known gap between the two.
    """

    kind: ClassVar[str] = "rules"

    store: Store
    offers: Vector
    forecast: Vector
    nominal: Vector
    weights: Vector = field(repr=False)
    errors: Vector | None = field(default=None, repr=False)
    period: int = 0
    level: float = 0.0
    price_delay: int = field(default=0, metadata={"optional": True})
    gap_persistence: float = field(default=0.0, metadata={"optional": True})

    def __post_init__(self) -> None:
        periods = len(self.offers)
        require_shape("weights", self.weights, 3, periods, 3, periods)
        for name in ("forecast", "nominal", "errors"):
            if getattr(self, name) is not None:
                require_shape(name, getattr(self, name), 3, periods)

    @property
    def expectation(self) -> Expectation:
        """Internal: how it estimates a balancing price."""
        return Expectation(self.price_delay, self.gap_persistence)

    def start_day(self, day_ahead_price: ArrayLike) -> None:
        """Begin the day, whose day-ahead prices have all cleared."""
        errors = np.zeros_like(self.forecast)
        errors[0] = _numbers("day_ahead_price", day_ahead_price, len(self.offers)) - self.forecast[0]
        self.errors, self.period, self.level = errors, 0, self.store.initial_energy

    def step(
        self,
        balancing_price: float,
        wind: float,
        *,
        balancing_forecast: ArrayLike | None = None,
        wind_forecast: ArrayLike | None = None,
        level: float | None = None,
        up_price: float | None = None,
        down_price: float | None = None,
    ) -> Step:
        """Decide for the next period, given its balancing price and wind.

        Under a `price_delay`, the price is the newest that is known: that of so many periods ago. Under two prices,
        give `up_price` and `down_price` too. A forecast has one value for each later period, and stands until a newer
        one comes. Only rules fitted with `causal` 0 use it. A measured `level` replaces the controller's own count. A
        level or a wind up to 5% out of range is taken for meter noise, and named in the answer's `notes`.
        """
        now, store = self.period, self.store
        if self.errors is None or not 0 <= now < len(self.offers):
            raise InputError("No day is under way. Call start_day with the day-ahead prices.")
        level = self.level if level is None else level
        farm = max(self.forecast[2].max(), self.offers.max(), store.charge_limit)
        if not wind >= -NOISE * farm:
            raise InputError(f"The wind is {wind}, and must be 0 or more.")
        measured, wind = wind, max(0.0, wind)
        notes = level_notes(level, store) + wind_notes(np.array([measured]), np.array([wind]))
        errors = self.errors.copy()
        prices = [balancing_price if price is None else price for price in (balancing_price, up_price, down_price)]
        balancing_price, up, down, wind = _numbers("The prices and the wind", [*prices, wind], 4)
        errors[2, now], priced = wind - self.forecast[2, now], now - self.price_delay
        if priced >= 0:
            errors[1, priced] = balancing_price - self.forecast[1, priced]
        for series, update in ((1, balancing_forecast), (2, wind_forecast)):
            if update is not None:
                later = _numbers(f"The forecast of {SERIES[series]}", update, len(self.offers) - now - 1)
                errors[series, now + 1 :] = later - self.forecast[series, now + 1 :]
        _, charge, discharge = self.nominal[:, now] + np.tensordot(self.weights[:, now], errors)
        day_ahead = self.forecast[0] + errors[0]
        room = self._room(day_ahead, np.full_like(day_ahead, up), np.full_like(day_ahead, down))[now]
        decided = Step(*(np.asarray(value).item() for value in self._saturate(charge - discharge, wind, level, room)))
        self.errors, self.period, self.level = errors, now + 1, decided.level
        decided.notes = logged(notes)
        return decided

    def simulate(
        self,
        day_ahead_price: ArrayLike,
        balancing_price: ArrayLike,
        wind: ArrayLike,
        *,
        up_price: ArrayLike | None = None,
        down_price: ArrayLike | None = None,
    ) -> Dispatch[Vector]:
        """Many whole days at once, each a row, as `step` would run them with no updated forecasts."""
        actual = np.array([day_ahead_price, balancing_price, wind], dtype=float)
        periods = len(self.offers)
        if actual.ndim != 3 or actual.shape[2] != periods or not np.isfinite(actual).all():
            raise InputError(f"Each series must be scenarios × {periods} periods of finite numbers.")
        up, down = (actual[1] if price is None else np.asarray(price, dtype=float) for price in (up_price, down_price))
        wanted, room = self.wanted_flow(actual), self._room(actual[0], up, down)
        level, steps = np.full(actual.shape[1], float(self.store.initial_energy)), []
        for t in range(periods):
            steps.append(self._saturate(wanted[:, t], actual[2, :, t], level, room[:, t]))
            level = steps[-1].level
        return Dispatch(*(np.column_stack(values) for values in zip(*steps, strict=True)))

    def wanted_flow(self, actual: Vector) -> Vector:
        """Internal: what the rules ask by day and period, from the three series. They weigh only what is known."""
        periods = len(self.offers)
        known = np.ones((periods, 3, periods))
        known[:, 1], known[:, 2] = np.tri(periods, k=-self.price_delay), np.tri(periods)
        errors, weights = actual - self.forecast[:, None], (self.weights[1] - self.weights[2]) * known
        return np.asarray(self.nominal[1] - self.nominal[2] + np.tensordot(errors, weights, axes=([0, 2], [1, 2])))

    def _room(self, day_ahead: Vector, up: Vector, down: Vector) -> Vector:
        return worthwhile_output(self.offers, *(self.expectation.of(price, day_ahead) for price in (up, down)))

    def _saturate(
        self, wanted_flow: Vector, wind: Vector | float, level: Vector | float, room: Vector
    ) -> Dispatch[Vector]:
        flow, after = self.store.saturate(wanted_flow, level)
        wind_used, saturated = np.clip(room + flow, 0, wind), np.abs(flow - wanted_flow) > ROUNDING_MW
        return Dispatch(wind_used, np.maximum(flow, 0), np.maximum(-flow, 0), after, wind_used - flow, saturated)


def _numbers(name: str, values: ArrayLike, count: int) -> Vector:
    array = np.asarray(values, dtype=float)
    if array.shape != (count,) or not np.isfinite(array).all():
        raise InputError(f"{name} must be {count} finite numbers.")
    return array
