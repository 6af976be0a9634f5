"""Each study's figures."""

from functools import singledispatch
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from windstore.reports.drawing import COLOURS, histogram_figure, label, line_figure, lines, panels, stacked_figure
from windstore.studies.balance import BalanceResult
from windstore.studies.bid import BidResult
from windstore.studies.inspect import InspectResult
from windstore.studies.offer import BacktestResult, OfferResult
from windstore.studies.offer.strategies import BASELINES
from windstore.studies.prices import PricesResult
from windstore.studies.result import Result
from windstore.studies.size import SizeResult
from windstore.studies.solve import SolveResult, with_unit
from windstore.studies.value import POLICIES, ValueResult

Figures = dict[str, Figure]

_DAYS_SHOWN = 7
_SWEPT = {
    "expectation_weight": "Weight on the mean, γ",
    "bandwidth": "Bandwidth",
    "day_ahead_sigma": "σ of the day-ahead price",
    "balancing_sigma": "σ of the balancing price",
    "wind_correlation": "Wind's correlation in time",
    "energy_max": "Highest level [MWh]",
    "initial_energy": "Starting level [MWh]",
    "clusters": "Days kept",
    "wind_share": "Wind's share of the energy",
    "energy_cost": "Capital for capacity [$/MWh]",
    "power_cost": "Capital for power [$/MW]",
}


@singledispatch
def figures(result: Result) -> Figures:
    """The Matplotlib figures of a result's report, by title."""
    return {}


def _named(table: pd.DataFrame, *columns: str) -> dict[str, Any]:
    return {name.replace("_", " "): table[name] for name in columns}


def _sweep_panels(sweep: pd.DataFrame) -> tuple[Figure, list[tuple[Any, str, pd.DataFrame]]]:
    groups = list(sweep.groupby("parameter", sort=False))
    figure, axes = panels(len(groups), min(2, len(groups)))
    return figure, [(one, str(name), rows) for one, (name, rows) in zip(axes, groups, strict=True)]


@figures.register
def _solve(result: SolveResult) -> Figures:
    tables = list(result.tables().values())
    for name, title, combine in (
        ("level", "Level through time", "mean"),
        ("offer", "Offers", "mean"),
        ("energy", "Scheduled energy", "sum"),
        ("frequency", "Time spent in each state", "sum"),
    ):
        for table in (table for table in tables if name in table):
            along = "period" if "period" in table else table.columns[0]
            values, unit = (
                table.groupby(along)[name].agg(combine),
                with_unit(name, result._declarations.component(name)),
            )
            about = f"{title}, as a mean of the scenarios" if "scenario" in table else title
            return {about: line_figure(values.index, {name: values}, along.capitalize(), unit[0].upper() + unit[1:])}
    return {}


@figures.register
def _inspect(result: InspectResult) -> Figures:
    up = f"Value [{result.unit or 'no stated unit'}]"
    return {"The series": line_figure(result.values.index, {"value": result.values}, "Time [UTC]", up)}


@figures.register
def _value(result: ValueResult) -> Figures:
    rows = result.rows.sort_values("capacity")
    finite, names = rows[np.isfinite(rows.capacity)], ("prescient", *POLICIES[::-1])
    drawn = {}
    if len(finite):
        revenues = _named(finite, *names, "no_storage")
        drawn["Revenue against capacity"] = line_figure(finite.capacity, revenues, "Capacity [MWh]", "Revenue [$]")
    capacity = rows.capacity.iloc[-1]
    schedules = {name: result.schedule(capacity, name) for name in names}
    bound = schedules["prescient"]
    # The week around the highest price, since that is where the policies differ.
    width = int((bound.time < bound.time.iloc[0] + pd.Timedelta(days=_DAYS_SHOWN)).sum())
    first = int(np.clip(bound.price.to_numpy().argmax() - width // 2, 0, len(bound) - width))
    week = bound.iloc[first : first + width]
    drawn[f"Level through time at {capacity:g} MWh, around the highest price"] = stacked_figure(
        week.time,
        f"Time [{week.time.dt.tz}]",
        ("Price [$/MWh]", {"price": week.price}),
        ("Wind [MW]", {"wind": week.wind}),
        ("Level [MWh]", {name: schedule.level[week.index] for name, schedule in schedules.items()}),
    )
    return drawn


@figures.register
def _prices(result: PricesResult) -> Figures:
    ahead = result.day_ahead[result.day_ahead.bus == result.bus]
    later = result.realtime[result.realtime.bus == result.bus].groupby("period").realtime_price
    figure, (axes,) = panels()
    axes.bar(
        ahead.period, later.max() - later.min(), 1, later.min(), color=COLOURS[5], alpha=0.3, label="range of real-time"
    )
    axes.use_sticky_edges = False
    prices = {"day-ahead": ahead.day_ahead_price, "reserve": ahead.reserve_price}
    lines(axes, ahead.period, prices, "Hour", "Price [$/MWh]", steps=True)
    drawn = {f"Prices by hour at bus {result.bus}": figure}
    if len(result.commitment):
        total = result.commitment.groupby("period")[["energy", "reserve"]].sum()
        committed = {"energy": total.energy, "energy and reserve": total.energy + total.reserve}
        drawn["The day-ahead schedule"] = line_figure(total.index, committed, "Hour", "Power [MW]", steps=True)
    return drawn


@figures.register
def _bid(result: BidResult) -> Figures:
    bids = result.bids
    rows = [
        (up, {"stochastic": bids[name], "deterministic": bids[f"baseline_{name}"]})
        for name, up in (("level", "Level [MWh]"), ("energy", "Energy bid [MW]"), ("reserve", "Reserve bid [MW]"))
    ]
    drawn = {"Level and bids through the day": stacked_figure(bids.period, "Hour", *rows, steps=True)}
    if result.sweep is not None:
        sweep = result.sweep.sort_values("capacity")
        gains = {"on its own scenarios": 100 * sweep.relative_gain}
        if result.test is not None:
            gains["on the test scenarios, with 95% interval"] = 100 * sweep.test_relative_gain
        profit = ("Profit [$]", _named(sweep, "stochastic", "deterministic"))
        drawn["Profit against capacity"] = figure = stacked_figure(
            sweep.capacity, "Capacity [MWh]", profit, ("Gain [%]", gains)
        )
        if result.test is not None:
            band = 100 * sweep.test_relative_gain_low, 100 * sweep.test_relative_gain_high
            figure.axes[1].fill_between(sweep.capacity, *band, color=COLOURS[1], alpha=0.15, linewidth=0)
    return drawn


@figures.register
def _offer(result: OfferResult) -> Figures:
    profits, offers = _named(result.profits, "rules", *BASELINES, "perfect_foresight"), result.offers
    drawn = {
        "Profit on the test scenarios": histogram_figure(profits, "Profit [$]", result.profits.probability),
        "Offers": line_figure(offers.period, _named(offers, *offers.columns[1:]), "Period", "Offer [MW]", steps=True),
    }
    if result.validation is not None:
        curves = _named(result.validation, "simulated", "objective")
        drawn["Choosing the bandwidth"] = line_figure(result.validation.bandwidth, curves, "Bandwidth", "Objective [$]")
    if result.sweep is None:
        return drawn
    frontier = result.sweep[result.sweep.parameter == "expectation_weight"].sort_values("value")
    if len(frontier):
        drawn["The frontier of mean against CVaR, with γ rising from the bottom up"], (axes,) = panels()
        for colour, (name, risk, mean) in zip(
            COLOURS, [("simulated", "rules_cvar", "rules"), ("in the model", "cvar", "expected_profit")], strict=False
        ):
            axes.plot(frontier[risk], frontier[mean], "o-", color=colour, label=name, markersize=4)
        label(axes, "CVaR [$]", "Mean profit [$]")
    drawn["Simulated profit for each MWh of wind"], parts = _sweep_panels(result.sweep)
    for axes, name, rows in parts:
        per_mwh = {strategy: rows[f"{strategy}_per_mwh"] for strategy in ("rules", *BASELINES)}
        lines(axes, rows["value"], per_mwh, _SWEPT.get(name, name), "Profit [$/MWh]")
    return drawn


@figures.register
def _backtest(result: BacktestResult) -> Figures:
    days = result.days
    gains = {f"over {name}": (days.rules - days[name]).cumsum() for name in BASELINES}
    return {
        "The rules' running gain": line_figure(pd.to_datetime(days.day), gains, "Day", "Gain so far [$]"),
        "Profit on the real days": histogram_figure(_named(days, "rules", *BASELINES), "Profit [$ a day]"),
    }


@figures.register
def _size(result: SizeResult) -> Figures:
    day, days = result.peak_day, result.days
    rows = (("Net load [MW]", "net_load"), ("Price [$/MWh]", "price"), ("Level [MWh]", "level"))
    drawn = {
        "The day of highest net load": stacked_figure(day.hour, "Hour", *((up, _named(day, name)) for up, name in rows))
    }
    if {"price_variance", "own_energy_capacity"} <= set(days.columns):
        clustered = "represented_by" in days
        title = "Each day's own best size against its price variance" + (", by cluster" if clustered else "")
        drawn[title], (axes,) = panels()
        x, y = days.price_variance, days.own_energy_capacity
        if clustered:
            position = {name: row for row, name in enumerate(days.day)}
            centres = np.array([position[name] for name in days.represented_by])
            axes.plot([x, x[centres]], [y, y[centres]], color="#BBBBBB", linewidth=0.6, zorder=1)
            kept = np.unique(centres)
            axes.scatter(
                x[kept], y[kept], 60, facecolors="none", edgecolors=COLOURS[1], label="representative", zorder=3
            )
        axes.scatter(x, y, 12, COLOURS[0], label="day", zorder=2)
        axes.set_xscale("symlog", linthresh=10)
        axes.set_xlim(left=0.7 * x.min())
        label(axes, "Variance of the price without a store [($/MWh)²]", "Own best capacity [MWh]")
    if result.sweep is not None:
        drawn["Best capacity in each sweep"], parts = _sweep_panels(result.sweep)
        for axes, name, swept in parts:
            curves = {"stochastic": swept.energy_capacity}
            if name == "clusters":
                curves["weighted mean of the days' own"] = swept.mean_own_energy_capacity
            lines(axes, swept["value"], curves, _SWEPT.get(name, name), "Capacity [MWh]")
    if result.bootstrap is not None:
        drawn["Best capacity on resampled days"] = histogram_figure(
            _named(result.bootstrap, "energy_capacity"), "Capacity [MWh]"
        )
    return drawn


@figures.register
def _balance(result: BalanceResult) -> Figures:
    table, first = result.policy_table, result.first_slots
    unit = "MW" if result.policies["paper"].unit == 1 else "AWP"
    policy = (f"Offset [{unit}]", _named(table, "offset")), ("Share of slots", _named(table, "probability"))
    costs = _named(first, "exact", "paper", "target", "none")
    drawn = {
        "The paper's policy": stacked_figure(table.level, f"Forecast level [{unit}·h]", *policy, steps=True),
        "The first hours from an empty store": line_figure(
            first.hours, costs, "Hours", f"Mean cost of a slot [{unit}·h]"
        ),
    }
    if result.sweep is not None:
        drawn["Discarding against fast generation, for γ from 0.01 to 100"], parts = _sweep_panels(result.sweep)
        for axes, name, rows in parts:
            for number, (value, curve) in enumerate(rows.groupby("value")):
                chances = curve.discard_probability.clip(1e-12), curve.fast_probability.clip(1e-12)
                axes.loglog(*chances, ".-", color=COLOURS[number % len(COLOURS)], label=f"{value:.4g}", linewidth=1)
            label(axes, "P(discard)", "P(fast)")
            axes.legend(title=name, fontsize="x-small", title_fontsize="small", ncols=2, edgecolor="none")
    return drawn
