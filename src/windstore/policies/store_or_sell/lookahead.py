"""A policy that plans on the prices that the market publishes a day ahead."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np
import pandas as pd

from windstore.errors import InputError
from windstore.markets.calendar import periods_in, time_of_day
from windstore.plant.operation import Orders
from windstore.plant.plant import Plant
from windstore.plant.store import Ladder
from windstore.policies.budget import CycleBudget, as_planned, fit_budget
from windstore.policies.store_or_sell.live import Observed, StoreOrSell, observe, wind_limit_for
from windstore.policies.store_or_sell.outlook import PATTERN_DAYS, Outlook
from windstore.policies.store_or_sell.published import NO_FORECAST, Publication, Published, on_periods
from windstore.policies.store_or_sell.surprises import Surprises, fit_surprises
from windstore.series.zones import zone_name

_DAYS_AT_ONCE = 28  # bounds the memory of a long run


@dataclass(eq=False)
class LookaheadPolicy(StoreOrSell):
    """Charges and discharges by a plan over the published prices, which allows for the wind and for price spikes.

    Give it each day's prices with `publish`. It uses them only from the hour of publication on, however
    early it gets them. It does not refit itself: fit it again every month or so.
    """

    kind: ClassVar[str] = "lookahead"

    plant: Plant
    published: Published
    surprises: Surprises
    wind_limit: float | None = None
    budget: CycleBudget | None = None

    @classmethod
    def fit(
        cls,
        plant: Plant,
        price: pd.Series,
        wind: pd.Series,
        *,
        day_ahead_prices: pd.Series | None = None,
        forecast: pd.Series | None = None,
        published_at: str = "13:00",
        timezone: str | None = None,
        rating: float | None = None,
    ) -> "LookaheadPolicy":
        """Fit on history. Without `day_ahead_prices`, `price` is itself published a day ahead.

        `forecast` is the wind as forecast by the time of publication. Both may run on past the history.
        `published_at` is a time in the market's `timezone`, which is by default that of `price`.
        """
        wind_limit = wind_limit_for(plant, wind, rating)
        history, settles = observe(plant, price, wind, wind_limit), day_ahead_prices is None
        zone = timezone or zone_name(pd.DatetimeIndex(price.index).tz)
        timetable = publication_for(plant.step_hours, time_of_day(published_at, "--published-at"), zone)
        published = _news(plant, timetable, settles, price if day_ahead_prices is None else day_ahead_prices, forecast)
        first, last = history.seconds[[0, -1]] // timetable.stage_seconds
        if first < published.first_stage or last >= published.end_stage:
            raise InputError("day_ahead_prices must cover every period of price.")
        return fitted(plant, history, published, wind_limit)

    def publish(self, prices: pd.Series, forecast: pd.Series | None = None) -> None:
        """Take in newly published day-ahead prices, and the wind forecast for the same time if there is one."""
        known = self.published
        self.published = known.updated(_news(self.plant, known.timetable, known.settles, prices, forecast))

    def targets(self, observed: Observed) -> Orders:
        known, plant = self.published, as_planned(self.plant, self.budget)
        if observed.seconds[0] // known.timetable.stage_seconds < known.first_stage:
            raise InputError("The policy has moved on, and no longer holds the prices for so early a period.")
        stride = periods_in(24 * _DAYS_AT_ONCE, plant.step_hours)
        parts = [
            Outlook(known, self.surprises, observed.cut(first, first + stride)).orders(plant)
            for first in range(0, len(observed.price), stride)
        ]
        self.published = _still_needed(known, observed)
        fill_to, drain_to = np.concatenate([part[:2] for part in parts], axis=1)
        ladders = [part.ladder for part in parts if part.ladder]
        return Orders(fill_to, drain_to, observed.price, ladder=Ladder.joined(ladders) if ladders else None)

    def cautions(self, observed: Observed) -> list[str]:
        known_until = self.published.end_stage * self.published.timetable.stage_seconds
        if observed.seconds[-1] < known_until:
            return []
        end = pd.Timestamp(known_until, unit="s", tz="UTC")
        return [f"The published prices end at {end}, so the policy plans on a guess. Give it more with publish."]


def publication_for(step_hours: float, published_at: int, timezone: str) -> Publication:
    """Stages are a quarter of an hour, or one period if that is longer."""
    return Publication(timezone, published_at, periods_in(0.25, step_hours) * round(3600 * step_hours))


def fitted(plant: Plant, history: Observed, published: Published, wind_limit: float | None) -> LookaheadPolicy:
    """The policy that is ready for the period after the history."""
    surprises, budget = fit_surprises(history, published), fit_budget(plant, history.price, history.wind)
    return LookaheadPolicy(plant, _still_needed(published, history), surprises, wind_limit, budget)


def _still_needed(published: Published, past: Observed) -> Published:
    timetable = published.timetable
    now = min(int(past.seconds[-1]) // timetable.stage_seconds, published.end_stage)
    return published.since(now - (PATTERN_DAYS + 1) * timetable.stages_a_day)


def _news(
    plant: Plant, timetable: Publication, settles: bool, prices: pd.Series, forecast: pd.Series | None
) -> Published:
    step = round(3600 * plant.step_hours)
    price, wind = on_periods("The published prices", prices, step), None
    if forecast is not None:
        wind = (
            on_periods("The forecast", forecast, step).clip(0).reindex(price.index, fill_value=NO_FORECAST).to_numpy()
        )
    return Published.of(timetable, settles, price.index.to_numpy(), price.to_numpy(), wind)
