"""Offer day after day, each time on the past alone, and settle at the real prices."""

from collections.abc import Mapping
from functools import partial
from typing import Any, NamedTuple

import pandas as pd

from windstore.errors import InputError, NoOptimumError, listing, require_whole
from windstore.methods.offering.days import Days
from windstore.runtime.execution import run_all
from windstore.scenario_tools import compare
from windstore.solvers.program import Settings
from windstore.studies.backtest.inputs import days_to_test
from windstore.studies.backtest.result import BacktestResult
from windstore.studies.facts import named_facts
from windstore.studies.offer.fitting import fit, safe_plan
from windstore.studies.offer.history import Day, History, Past
from windstore.studies.offer.result import price_note
from windstore.studies.offer.strategies import BASELINES, score
from windstore.studies.offer.tuning import tuned
from windstore.studies.result import Fact


class _Settled(NamedTuple):
    """One day's figures and inputs. `failure` says how its solve ended, if that was without an optimum."""

    row: dict[str, float]
    inputs: tuple[Fact, ...]
    failure: str


def backtest(
    history: History,
    *,
    first_day: Day | None = None,
    last_day: Day | None = None,
    every: int = 1,
    overrides: Mapping[str, Any] | None = None,
    solver: str | None = None,
    time_limit: float | None = None,
) -> BacktestResult:
    """Run `offer` for every day, or every `every`-th, that has enough history. Each starts at `initial_energy`.

    On a day with no optimum, the mean wind is offered and the store rests. `fallback_days` names such days.
    """
    if not isinstance(history, History):
        raise InputError("backtest takes a History, as in History(price, wind, rating=100, balancing_price=...).")
    require_whole(1, every=every)
    past = Past(history)
    dates = days_to_test(past, first_day, last_day)[::every]
    tasks = {str(date): (past.data_for(date) | dict(overrides or {}), past.actual(date)) for date in dates}
    settled = run_all(partial(_one_day, Settings(solver, time_limit)), tasks, "Backtesting")
    rows, inputs, endings = zip(*settled, strict=True)
    failures = {date: ending for date, ending in zip(tasks, endings, strict=True) if ending}
    days = pd.DataFrame([{"day": date} | row for date, row in zip(tasks, rows, strict=True)])
    profits = {name: days[name] for name in ("rules", *BASELINES, "perfect_foresight")}
    shared = [fact for fact in inputs[0] if all(fact in others for others in inputs)]
    return BacktestResult(
        comparison=compare(profits, "rules"),
        days=days,
        fallback_days=tuple(failures),
        currency=past.currency,
        notes=(
            *_fallback_notes(failures),
            *past.notes,
            price_note(int((overrides or {}).get("price_delay", 0))),
            "The intervals treat the days as independent, so they are somewhat narrow.",
        ),
        inputs=(*named_facts(past.described), *shared),
    )


def _fallback_notes(failures: Mapping[str, str]) -> list[str]:
    named = listing(f"{date} ({status.replace('_', ' ')})" for date, status in failures.items())
    note = f"No optimum was found for {named}. There the rules offer the mean wind, and the store rests."
    return [note] if failures else []


def _one_day(settings: Settings, task: tuple[dict[str, Any], Days]) -> _Settled:
    data, actual = task
    try:
        fitted, failure = tuned(fit(data, settings)), ""
    except NoOptimumError as error:
        fitted, failure = safe_plan(data, settings), error.status
    profits, gain_from, saturated = score(fitted, actual)
    figures = profits | {f"gain_from_{part}": gain for part, gain in gain_from.items()}
    row = {name: float(figure[0]) for name, figure in figures.items()}
    row |= {"objective": fitted.objective, "saturation": float(saturated.mean())}
    return _Settled(row, fitted.inputs, failure)
