"""The two ways in which a store can earn: selling at one price as in `value`, or in all markets as in `trade`."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from windstore.errors import InputError, require_rating
from windstore.methods.investment.stretches import selling_stretches
from windstore.methods.stretches import Stretch
from windstore.methods.trading.stretches import trading_stretches
from windstore.plant.plant import Plant, Schedule, earnings, settle, without_store
from windstore.policies.store_or_sell.market_chain import periods_in
from windstore.policies.store_or_sell.refitting import adaptive_levels, fit_months, fit_spells, lookahead_levels
from windstore.policies.trading import views
from windstore.policies.trading.bidders import Bidder, takes_positions
from windstore.policies.trading.replay import replay
from windstore.runtime.arrays import Vector
from windstore.series import Aligned
from windstore.studies.history import EXAMPLE_RATING, Record, Sources, clock_notes
from windstore.studies.invest.project import Project
from windstore.studies.invest.seasons import yearly_weights
from windstore.studies.plants import efficiencies, refuse_farm_options, usual_import_limit
from windstore.studies.trade import accounts
from windstore.studies.trade.inputs import Hours, gather, market_of, scored_span
from windstore.studies.trade.study import ASSUMPTIONS

_REFIT_HOURS = 28 * 24
NO_GATE = "A plant that sells at one price makes no bids, so --gate needs --realtime-prices."
_UNPUBLISHED = (
    "The store was run without any prices in advance. If these are day-ahead prices, add --published-at 13:00, and if "
    "they are real-time prices, add --day-ahead-prices. It may then earn much more."
)


class Operation(NamedTuple):
    """By scored period: what the store adds from each source, its level, and the MWh that it delivers.

    On `fallback_days` no bids were found.
    """

    added: pd.DataFrame
    level: Vector
    delivered: Vector
    fallback_days: list[str]


class Earning(ABC):
    """A history, with the best policy that it allows. `plant` has everything but the store's size."""

    policy: str
    given: Aligned
    plant: Plant
    times: pd.DatetimeIndex  # of the scored periods, on the market's clock
    notes: list[str]

    @property
    def peak_wind(self) -> float:
        return float(self.given.frame.wind.max()) if self.has_farm else 0.0

    @property
    def has_farm(self) -> bool:
        return "wind" in self.given.frame

    @cached_property
    def weights(self) -> Vector:
        """How often each scored period comes in a year."""
        return yearly_weights(self.times, self.plant.step_hours)

    @abstractmethod
    def operate(self, plant: Plant) -> Operation: ...

    @abstractmethod
    def foresight(self) -> Iterator[list[Stretch]]:
        """Bounds on the whole plant's yearly revenue. At each size, the highest of them holds."""

    @abstractmethod
    def farm_alone(self) -> Vector:
        """What the plant earns in each scored period with no store."""


def earning_of(project: Project) -> Earning:
    has_farm = project.example or project.wind is not None
    usual_rating = EXAMPLE_RATING if project.example else None if has_farm else project.export_limit
    rating = require_rating(usual_rating if project.rating is None else project.rating)
    refuse_farm_options(has_farm, project.production_credit)
    if project.realtime_prices is not None:
        return _Trading(project, rating)
    if project.reserves is not None or project.products is not None:
        raise InputError("Reserves need --realtime-prices, with the day-ahead prices as --prices.")
    if project.gate != Project.gate:
        raise InputError(NO_GATE)
    return _Selling(project, rating)


def _plant(project: Project, rating: float, step_hours: float, has_farm: bool) -> Plant:
    line = rating if project.export_limit is None else project.export_limit
    charging, discharging = efficiencies(project.round_trip)
    return Plant(
        export_limit=line,
        step_hours=step_hours,
        charge_efficiency=charging,
        discharge_efficiency=discharging,
        import_limit=usual_import_limit(line, has_farm) if project.import_limit is None else project.import_limit,
        degradation_cost=project.degradation_cost,
        self_discharge=project.self_discharge,
        production_credit=project.production_credit,
        cycles_per_year=project.cycles_per_year,
    )


class _Selling(Earning):
    def __init__(self, project: Project, rating: float) -> None:
        sources = Sources(
            project.prices,
            project.wind,
            project.day_ahead_prices,
            project.forecast,
            project.published_at,
            project.example,
        )
        record = Record.of(sources.read(rating, project.alignment), sources.publication, project.train_days)
        self.given, self.times, step = record.given, record.local_times, record.given.step_hours
        self.scored, self.seen_price = record.scored, record.shown.price
        self.plant = _plant(project, rating, step, self.has_farm)
        self.policy, self.notes = (
            ("lookahead", record.notes) if record.published else ("adaptive", [*record.notes, _UNPUBLISHED])
        )
        self.months = fit_months(record.series, record.start, step, record.published) if record.published else []
        self.spells = (
            [] if self.months else fit_spells(record.series, record.start, periods_in(_REFIT_HOURS, step), step)
        )

    def operate(self, plant: Plant) -> Operation:
        price, wind = self.scored.price, self.scored.wind
        levels = lookahead_levels(plant, self.months) if self.months else adaptive_levels(plant, self.spells)
        schedule, alone = settle(plant, self.seen_price, wind, levels, 0), self._without_store()
        sources = {
            "energy": price * (schedule.export - alone.export),
            "credit": plant.production_credit * (schedule.wind_used - alone.wind_used),
            "wear": -plant.degradation_cost * schedule.discharge,
        }
        return Operation(plant.step_hours * pd.DataFrame(sources), levels, plant.step_hours * schedule.discharge, [])

    def foresight(self) -> Iterator[list[Stretch]]:
        yield selling_stretches(self.plant, self.scored.price, self.scored.wind, self.weights)

    def farm_alone(self) -> Vector:
        return earnings(self.plant, self.scored.price, self._without_store())

    def _without_store(self) -> Schedule[Vector]:
        wind = self.scored.wind
        return settle(without_store(self.plant), self.seen_price, wind, np.zeros(len(wind)), 0)


class _Trading(Earning):
    policy = "trading"

    def __init__(self, project: Project, rating: float) -> None:
        _refuse_selling_options(project)
        series = {
            "realtime_price": project.realtime_prices,
            "price": project.prices,
            "wind": project.wind,
            "forecast": project.forecast,
        }
        files = gather(series, project.reserves, project.products, rating, project.alignment)
        self.given = files.read()
        self.market = market_of([self.given], files.products, Hours.of(project.gate, project.published_at or "13:00"))
        self.first_day, end = scored_span(self.market, project.train_days)
        self.scored = slice(self.market.days[self.first_day].periods.start, end)
        self.times, self.actual = self.market.times[self.scored].tz_localize(None), self.market.actual.at(self.scored)
        self.plant = _plant(project, rating, self.market.step_hours, self.has_farm)
        self.notes = [*self.given.notes, *clock_notes(self.given), ASSUMPTIONS]

    def operate(self, plant: Plant) -> Operation:
        trades = replay(
            plant, self.market, Bidder(plant, self.market, views.forecasts), self.first_day, self.scored.stop
        )
        earned = accounts.earnings(plant, self.actual, trades)
        energy = earned.day_ahead + earned.realtime - self.farm_alone()
        reserves = accounts.by_product(plant, self.market, self.actual, trades).add_prefix("reserve_")
        delivered = plant.step_hours * (trades.schedule.discharge + trades.duties.given)
        added = pd.DataFrame({"energy": energy, "wear": earned.wear}).join(reserves)
        return Operation(added, trades.schedule.level, delivered, trades.fallback_days)

    def foresight(self) -> Iterator[list[Stretch]]:
        """A small store beside a farm may take positions where a large one cannot."""
        rules, powers = accounts.rules_in(self.market, self.scored), (1e-9, self.plant.export_limit)
        ways = {takes_positions(replace(self.plant, power_rating=power), self.market) for power in powers}
        for with_position in sorted(ways):
            yield trading_stretches(self.plant, rules, self.actual, self.weights, with_position)

    def farm_alone(self) -> Vector:
        return accounts.farm_alone(self.plant, self.market, self.scored)


def _refuse_selling_options(project: Project) -> None:
    given = {
        "--example": project.example,
        "--day-ahead-prices": project.day_ahead_prices is not None,
        "--production-credit": project.production_credit,
        "--self-discharge": project.self_discharge,
        "--cycles-per-year": math.isfinite(project.cycles_per_year),
    }
    for option in (option for option, is_given in given.items() if is_given):
        advice = " To cycle less there, give a --degradation-cost." * (option == "--cycles-per-year")
        raise InputError(
            f"{option} is for a plant that sells at one price, and does not go with --realtime-prices.{advice}"
        )
