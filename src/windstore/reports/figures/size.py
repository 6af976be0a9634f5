"""The figures of `windstore size`."""

import numpy as np

from windstore.reports.figures.drawing import (
    COLOURS,
    Figures,
    histogram_figure,
    label,
    line_figure,
    lines,
    named,
    panels,
    stacked_figure,
    sweep_panels,
)
from windstore.studies.size.result import SizeResult

_SWEPT = {
    "clusters": "Days kept",
    "wind_share": "Wind's share of the energy",
    "energy_cost": "Capital for capacity [$/MWh]",
    "power_cost": "Capital for power [$/MW]",
}


def draw(result: SizeResult) -> Figures:
    day, days = result.peak_day, result.days
    rows = (("Net load [MW]", "net_load"), ("Price [$/MWh]", "price"), ("Level [MWh]", "level"))
    drawn = {}
    if (curve := result.saving_curve) is not None:
        title = "The saving against the size, with the power in proportion"
        drawn[title] = line_figure(
            curve.energy_capacity, named(curve, "saving"), "Capacity [MWh]", "Saving in a day [$]"
        )
    drawn["The day of highest net load"] = stacked_figure(
        day.hour, "Hour", *((up, named(day, name)) for up, name in rows)
    )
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
        drawn["Best capacity in each sweep"], parts = sweep_panels(result.sweep)
        for axes, name, swept in parts:
            curves = {"stochastic": swept.energy_capacity}
            if name == "clusters":
                curves["weighted mean of the days' own"] = swept.mean_own_energy_capacity
            lines(axes, swept["value"], curves, _SWEPT.get(name, name), "Capacity [MWh]")
    if result.bootstrap is not None:
        drawn["Best capacity on resampled days"] = histogram_figure(
            named(result.bootstrap, "energy_capacity"), "Capacity [MWh]"
        )
    return drawn
