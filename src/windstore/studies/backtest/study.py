"""Offer day after day, each time on the past alone, and settle at the real prices."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from windstore.errors import InputError, NoOptimumError, listing, require_whole
from windstore.markets.calendar import Day
from windstore.markets.ledger import ledger
from windstore.markets.replay import replay
from windstore.methods.offering.foresight import foresight_through
from windstore.policies.offering.controller import ROUNDING_MW
from windstore.policies.offering.strategies import DailyStrategies, Strategy, unhindered
from windstore.runtime.arrays import Vector
from windstore.runtime.execution import run_all
from windstore.scenario_tools import compare
from windstore.solvers.program import Settings
from windstore.studies.backtest.result import BacktestResult
from windstore.studies.facts import named_facts
from windstore.studies.offer.daily import DailyFitter
from windstore.studies.offer.fitting import Fitted, safe_plan
from windstore.studies.offer.history import LEAST_DAYS, Date, History, Past, as_date
from windstore.studies.offer.strategies import price_impact, split_gain, strategies
from windstore.studies.offer.timing import offering_basis, periods_set
from windstore.studies.offer.tuning import tuned


def backtest(
    history: History,
    *,
    first_day: Date | None = None,
    last_day: Date | None = None,
    every: int = 1,
    realtime_delay: float | None = None,
    overrides: Mapping[str, Any] | None = None,
    solver: str | None = None,
    time_limit: float | None = None,
) -> BacktestResult:
    """Run `offer` for every day, or every `every`-th, that has enough history. Each starts where the last one ended.

    A balancing price is known `realtime_delay` minutes after its period starts. By default that is one period for a
    series that is named as an imbalance or balancing price, and otherwise 0.

    On a day with no optimum, the mean wind is offered and the store rests. `fallback_days` names such days.
    """
    if not isinstance(history, History):
        raise InputError("backtest takes a History, as in History(price, wind, rating=100, balancing_price=...).")
    overrides = dict(overrides or {})
    if "step_hours" in overrides:
        raise InputError("The periods are those of the series. Choose others with --step-minutes, not step_hours.")
    require_whole(1, every=every)
    past = Past(history, periods_set(overrides), realtime_delay)
    days = _days_to_test(past, first_day, last_day)[::every]
    tasks = {str(day.date): past.data_for(day.date) | overrides for day in days}
    fitter = DailyFitter(next(iter(tasks.values())), overrides, Settings(solver, time_limit))
    fits, endings = zip(*run_all(partial(_fit, fitter), tasks, "Backtesting"), strict=True)
    failures = {date: ending for date, ending in zip(tasks, endings, strict=True) if ending}
    profits, saturation = _Accounts(past, days, fits).all_strategies()
    shown, gains = split_gain(profits)
    figures = shown | {f"gain_from_{part}": gain for part, gain in gains.items()}
    details = {"objective": [one.objective for one in fits], "saturation": saturation}
    shared = [fact for fact in fits[0].inputs if all(fact in one.inputs for one in fits)]
    return BacktestResult(
        comparison=compare(shown, "rules"),
        days=pd.DataFrame({"day": list(tasks)} | figures | details),
        fallback_days=tuple(failures),
        currency=past.given.currency,
        basis=offering_basis(fits[0].controller, "balancing-price" in past.given.frame),
        notes=(
            *_fallback_notes(failures),
            *past.notes,
            "The intervals treat the days as independent, so they are somewhat narrow.",
        ),
        inputs=(*named_facts(past.given.described), *shared),
    )


def _days_to_test(past: Past, first_day: Date | None, last_day: Date | None) -> list[Day]:
    first = past.whole[0].date if first_day is None else as_date(first_day, "--first-day")
    last = past.whole[-1].date if last_day is None else as_date(last_day, "--last-day")
    days = [day for day in past.whole if first <= day.date <= last and len(past.usable_days(day)) >= LEAST_DAYS]
    if not days:
        raise InputError(f"No day from {first} to {last} has {LEAST_DAYS} usable days before it.")
    return days


def _fit(fitter: DailyFitter, data: dict[str, Any]) -> tuple[Fitted, str]:
    """With how the solve ended, if that was without an optimum."""
    try:
        return tuned(fitter(data)), ""
    except NoOptimumError as error:
        return safe_plan(data, fitter.settings), error.status


def _fallback_notes(failures: Mapping[str, str]) -> list[str]:
    named = listing(f"{date} ({status.replace('_', ' ')})" for date, status in failures.items())
    note = f"No optimum was found for {named}. There the rules offer the mean wind, and the store rests."
    return [note] if failures else []


class _Accounts:
    """A day's profit is its cash, and the change in the worth of the stored energy, which the next day takes over."""

    def __init__(self, past: Past, days: Sequence[Day], fits: Sequence[Fitted]) -> None:
        self.past, self.days, self.fits, self.store = past, days, fits, fits[0].controller.store
        self.span = slice(days[0].periods.start, days[-1].periods.stop)
        self.periods = np.concatenate([np.arange(day.periods.start, day.periods.stop) for day in days])
        self.ends = np.cumsum([len(day.hours) for day in days])

    def all_strategies(self) -> tuple[dict[str, Vector], Vector]:
        """Each one's profits, and the share of periods in which a limit cut back the rules."""
        by_day = [strategies(one) for one in self.fits]
        replayed = {name: self._replay([day[name] for day in by_day]) for name in by_day[0]}
        bound = foresight_through(self.store, self.fits[-1].terms, self.past.actual(self.periods))
        profits = {name: profit for name, (profit, _) in replayed.items()}
        return profits | {"perfect_foresight": self._profits(*bound)}, replayed["rules"][1]

    def _replay(self, daily: Sequence[Strategy]) -> tuple[Vector, Vector]:
        timetable, terms, tested = self.past.timetable, self.fits[0].terms, self.periods - self.span.start
        plant = unhindered(self.store, max(self.past.history.rating, terms.offer_limit), terms.degradation_cost)
        policy = DailyStrategies(self.store, {day.number: one for day, one in zip(self.days, daily, strict=True)})
        run = replay(plant, timetable, policy, self.span, self.store.initial_energy)
        cash = ledger(plant, timetable, self.span, run).sum(axis=1).to_numpy()
        impact = np.array([price_impact(fitted, one.offers) for fitted, one in zip(self.fits, daily, strict=True)])
        was_cut = np.abs(run.schedule.charge - run.schedule.discharge - policy.wanted)[tested] > ROUNDING_MW
        saturation = self._sums(was_cut) / np.diff(self.ends, prepend=0)
        return self._profits(cash[tested], run.schedule.level[tested]) - impact, saturation

    def _profits(self, cash: Vector, level: Vector) -> Vector:
        gained = level[self.ends - 1] - self.store.initial_energy
        return self._sums(cash) + np.diff(gained * [one.terms.energy_value for one in self.fits], prepend=0)

    def _sums(self, values: np.ndarray) -> Vector:
        return np.add.reduceat(values.astype(float), np.append(0, self.ends[:-1]))
