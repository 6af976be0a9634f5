"""The figures of `windstore invest`. One that would have a single bar or point is left out."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from windstore.reports.figures.drawing import COLOURS, Figures, bar_figure, label, lines, named, panels, stacked_figure
from windstore.studies.invest import sections
from windstore.studies.invest.result import FLOWS_OF_NET, InvestResult
from windstore.studies.invest.wording import source_name


def draw(result: InvestResult) -> Figures:
    table, years, months = result.cash_flow.table, result.years, result.months
    sources = list(months.columns.drop(["month", "days"]))
    drawn = {}
    if len(months) > 1:
        drawn[sections.MONTHS_FIGURE] = _by_source(months, "month", sources)
    for name, week in result.weeks.groupby("week", sort=False):
        drawn[sections.WEEK_FIGURES[str(name)]] = _week(week, result.shown["energy_capacity"])
    if len(years) > 1 and years.columns.isin(sources).any():
        drawn[sections.YEARS_FIGURE] = _by_source(years, "year", [name for name in sources if name in years])
    flows = named(table, *(name for name in FLOWS_OF_NET if table[name].any()))
    title = sections.CASH_FIGURE.format(size=result.size_shown)
    drawn[title] = bar_figure(table.year, flows, "Year", "Cash flow [$]", stacked=True)
    if "cover" in table and table.cover.round(2).nunique() > 1:
        drawn[sections.COVER_FIGURE] = _cover(table.dropna(subset="cover"))
    drawn[sections.SWINGS_FIGURE] = _tornado(result)
    if result.npv_grid.size > 1:
        drawn[sections.SIZES_FIGURE] = _npv(result)
    return drawn


def _by_source(table: pd.DataFrame, span: str, sources: list[str]) -> Figure:
    up = "Revenue [$]" if len(sources) > 1 else "Revenue from energy [$]"
    amounts = {source_name(name): table[name] for name in sources}
    return bar_figure(table[span], amounts, span.capitalize(), up, stacked=True)


def _week(week: pd.DataFrame, capacity: float) -> Figure:
    powers = {"store's output": (week.discharge - week.charge).round(6)}
    if "generation" in week:
        powers["farm's output"] = week.generation
    if "reserve_up" in week:
        powers |= {"reserve held, up": week.reserve_up, "reserve held, down": -week.reserve_down}
    figure = stacked_figure(
        week.time,
        f"Time [{week.time.dt.tz}]",
        ("Price [$/MWh]", {"price": week.price}),
        ("Power [MW]" if len(powers) > 1 else "Output [MW]", powers),
        ("Level [MWh]", {"level": week.level}),
        steps=True,
    )
    figure.axes[-1].set_ylim(0, 1.05 * capacity)
    figure.set_figheight(4.6)  # so that two weeks share a printed page
    return figure


def _cover(table: pd.DataFrame) -> Figure:
    figure, (axes,) = panels()
    axes.axhline(1, color="black", linewidth=0.6)
    lines(axes, table.year, {"cover": table.cover}, "Year", "Cash over the payment")
    return figure


def _npv(result: InvestResult) -> Figure:
    figure, (axes,) = panels()
    grid, shown = result.npv_grid, result.shown
    axes.axhline(0, color="black", linewidth=0.6)
    hours = shown["energy_capacity"] / shown["power_rating"]
    axes.plot(hours, shown["npv"], "k*", markersize=11, zorder=3, label=result.size_shown)
    lines(axes, grid.index, {f"{power:,g} MW": grid[power] for power in grid}, "Duration [h]", "NPV [$]")
    return figure


def _tornado(result: InvestResult) -> Figure:
    figure, (axes,) = panels()
    table, base = result.swings[::-1], result.shown["npv"]
    for end, colour in zip(("low", "high"), COLOURS, strict=False):
        axes.barh(np.arange(len(table)), table[f"npv_at_{end}"] - base, 0.6, base, label=f"{end} end", color=colour)
    axes.axvline(base, color="black", linewidth=0.6)
    axes.use_sticky_edges = False
    label(axes, "NPV [$]")
    axes.set_yticks(np.arange(len(table)), table.input, parse_math=False)
    return figure
