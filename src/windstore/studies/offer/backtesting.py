"""Offer day after day, each time on the past alone, and settle at the real prices."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import Any, ClassVar

import pandas as pd

from windstore.errors import InputError, require_whole
from windstore.execution import run_all
from windstore.scenario_tools import compare
from windstore.solvers.program import Settings
from windstore.studies.offer.days import Days
from windstore.studies.offer.history import LEAST_DAYS, History, Past, as_date
from windstore.studies.offer.strategies import fit, score
from windstore.studies.offer.study import against_best_baseline, for_screen
from windstore.studies.result import Fact, Result


@dataclass(frozen=True, kw_only=True)
class BacktestResult(Result):
    """`days` has each strategy's real profit on each day, and `comparison` their means with intervals."""

    _title: ClassVar[str] = "What would those offers really have earned?"

    comparison: pd.DataFrame
    days: pd.DataFrame = field(repr=False)

    @property
    def answer(self) -> str:
        return f"Over {len(self.days):,} real days, {against_best_baseline(self.comparison)}"

    def tables(self) -> dict[str, pd.DataFrame]:
        return {"comparison": self.comparison, "days": self.days}

    def _summary(self) -> dict[str, Any]:
        realised = dict(zip(self.comparison.strategy, self.comparison["mean"], strict=True))
        return {"realised": realised, "comparison": self.comparison, "days": self.days}

    def _facts(self) -> list[Fact]:
        return [
            Fact("days", f"{self.days.day.iloc[0]} to {self.days.day.iloc[-1]}"),
            Fact("saturation", 100 * float(self.days.saturation.mean()), "%", "Of periods"),
        ]

    def _highlights(self) -> dict[str, pd.DataFrame]:
        return {"Profit [$ a day], with 95% intervals": for_screen(self.comparison)}


def backtest(
    history: History,
    *,
    first_day: Any = None,
    last_day: Any = None,
    every: int = 1,
    overrides: Mapping[str, Any] | None = None,
    solver: str | None = None,
    time_limit: float | None = None,
) -> BacktestResult:
    """Run `offer` for every day, or every `every`-th, that has enough history. Each starts at `initial_energy`."""
    if not isinstance(history, History):
        raise InputError("backtest takes a History, as in History(price, wind, rating=100, balancing_price=...).")
    require_whole(1, every=every)
    past = Past(history)
    first = past.dates[0] if first_day is None else as_date(first_day, "--first-day")
    last = past.dates[-1] if last_day is None else as_date(last_day, "--last-day")
    dates = [date for date in past.dates if first <= date <= last and len(past.usable_days(date)) >= LEAST_DAYS]
    if not dates:
        raise InputError(f"No day from {first} to {last} has {LEAST_DAYS} usable days before it.")
    tasks = {str(date): (past.data_for(date) | dict(overrides or {}), past.actual(date)) for date in dates[::every]}
    rows, inputs = zip(*run_all(partial(_one_day, Settings(solver, time_limit)), tasks, "Backtesting"), strict=True)
    days = pd.DataFrame([{"day": date} | row for date, row in zip(tasks, rows, strict=True)])
    profits = {name: days[name] for name in days.columns.drop(["day", "objective", "saturation"])}
    shared = [fact for fact in inputs[0] if all(fact in others for others in inputs)]
    return BacktestResult(
        comparison=compare(profits, "rules"),
        days=days,
        notes=(*past.notes, "The intervals treat the days as independent, so they are somewhat narrow."),
        _inputs=(*(Fact(role, how) for role, how in past.described.items()), *shared),
    )


def _one_day(settings: Settings, task: tuple[dict[str, Any], Any]) -> tuple[dict[str, float], tuple[Fact, ...]]:
    actual: Days = task[1]
    fitted = fit(task[0], settings)
    profits, saturated = score(fitted, actual)
    row = {name: float(profit[0]) for name, profit in profits.items()}
    return row | {"objective": fitted.objective, "saturation": float(saturated.mean())}, fitted.inputs
