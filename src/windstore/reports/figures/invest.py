"""The figures of `windstore invest`."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from windstore.reports.figures.drawing import COLOURS, Figures, bar_figure, label, lines, named, panels
from windstore.studies.invest.result import InvestResult


def draw(result: InvestResult) -> Figures:
    table, years, size = result.cash_flow.table, result.years, result.size_shown
    flows = [name for name in ("capital", "revenue", "upkeep", "tax", "credit") if table[name].any()]
    by_source = {} if len(years) == 1 and len(years.columns) <= 5 else _revenue(years)  # one bar would say nothing
    return {
        "NPV by duration and power": _npv(result),
        f"Yearly cash flow of {size}": bar_figure(
            table.year, named(table, *flows), "Year", "Cash flow [$]", stacked=True
        ),
        **by_source,
        "What moves its NPV most": _tornado(result),
    }


def _revenue(years: pd.DataFrame) -> Figures:
    sources = named(years, *years.columns[4:])
    up = "Revenue in a year [$]" if len(sources) > 1 else "Revenue from energy [$]"
    return {
        "Its revenue by source, in each year of the data": bar_figure(years.year, sources, "Year", up, stacked=True)
    }


def _npv(result: InvestResult) -> Figure:
    figure, (axes,) = panels()
    grid = result.npv_grid
    axes.axhline(0, color="black", linewidth=0.6)
    lines(axes, grid.index, {f"{power:,g} MW": grid[power] for power in grid}, "Duration [h]", "NPV [$]")
    shown = result.shown
    hours = shown["energy_capacity"] / shown["power_rating"]
    axes.plot(hours, shown["npv"], "k*", markersize=11)
    axes.annotate(result.size_shown, (hours, shown["npv"]), (0, 8), textcoords="offset points", ha="center")
    return figure


def _tornado(result: InvestResult) -> Figure:
    figure, (axes,) = panels()
    table, base = result.swings[::-1], result.shown["npv"]
    for end, colour in zip(("low", "high"), COLOURS, strict=False):
        axes.barh(
            np.arange(len(table)), table[f"npv_at_{end}"] - base, 0.6, base, label=f"at the {end} end", color=colour
        )
    axes.axvline(base, color="black", linewidth=0.6)
    axes.use_sticky_edges = False
    label(axes, "NPV [$]")
    axes.set_yticks(np.arange(len(table)), table.input, parse_math=False)
    return figure
