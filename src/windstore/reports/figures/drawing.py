"""The few kinds of plot that reports use. Matplotlib's object interface keeps this free of global state."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, StrMethodFormatter
from numpy.typing import ArrayLike

Figures = dict[str, Figure]

# Okabe and Ito's colours, which the colour-blind can tell apart. Dashes tell lines apart where they coincide.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#555555", "#000000")
_DASHES = ("-", "--", "-.", ":")
_MOST_MARKED_POINTS = 15
_MOST_NAMED_BARS = 12


def panels(count: int = 1, columns: int = 1, *, sharex: bool = False) -> tuple[Figure, list[Axes]]:
    rows = -(-count // columns)
    figure = Figure(figsize=(8, 1 + 2.6 * rows if columns > 1 or rows == 1 else 0.8 + 2 * rows), layout="constrained")
    axes = figure.subplots(rows, columns, sharex=sharex, squeeze=False).ravel()
    for spare in axes[count:]:
        spare.remove()
    for one in axes[:count]:
        one.spines[["top", "right"]].set_visible(False)
        one.grid(alpha=0.25)
        one.set_axisbelow(True)
    return figure, list(axes[:count])


def label(axes: Axes, across: str = "", up: str = "") -> None:
    """Label the axes, mark thousands, and add a legend if there are several things to tell apart."""
    axes.set_xlabel(across, parse_math=False)
    axes.set_ylabel(up, parse_math=False)
    for axis, limits in ((axes.xaxis, axes.get_xlim()), (axes.yaxis, axes.get_ylim())):
        largest, is_plain = np.abs(limits).max(), axis.get_scale() == "linear" and not axis.have_units()
        if is_plain and largest >= 1000 and np.ptp(limits) > 10:
            axis.set_major_formatter(_in_millions if largest >= 3e6 else StrMethodFormatter("{x:,.0f}"))
            axis.set_major_locator(MaxNLocator(5))
    names = axes.get_legend_handles_labels()[1]
    earlier = axes.figure.axes[: axes.figure.axes.index(axes)]
    if len(names) > 1 and all(other.get_legend_handles_labels()[1] != names for other in earlier):
        legend_above(axes, ncols=5, borderpad=0, columnspacing=1)


def legend_above(axes: Axes, **spacing: float) -> None:
    """There it can hide no line."""
    legend = axes.legend(fontsize="small", frameon=False, loc="lower left", bbox_to_anchor=(0, 1), **spacing)
    for text in legend.get_texts():
        text.set_parse_math(False)


def narrow(figure: Figure) -> Figure:
    """Lay a figure out again for a phone, on which a wide one's words would be too small to read."""
    figure.set_figwidth(4.4)
    for axes in figure.axes:
        if axes.get_legend():
            legend_above(axes, ncols=2, borderpad=0, columnspacing=1)
        if axes.patches and sum(len(name.get_text()) for name in axes.get_xticklabels()) > 24:
            axes.tick_params("x", labelrotation=90)
    return figure


def _in_millions(value: float, _place: float) -> str:
    return f"{value / 1e6:,g} million" if value else "0"


def lines(
    axes: Axes, x: ArrayLike, series: Mapping[str, ArrayLike], across: str = "", up: str = "", *, steps: bool = False
) -> None:
    """`steps` is for values that hold through a period."""
    if isinstance(x, pd.Series | pd.Index) and isinstance(x.dtype, pd.DatetimeTZDtype):
        x = pd.DatetimeIndex(x).tz_localize(None)
    x = np.asarray(x)
    stepped = "steps-post" if x.dtype.kind == "M" else "steps-mid"  # a time starts its period, and a number names it
    few = len(x) <= _MOST_MARKED_POINTS
    for number, (name, values) in enumerate(series.items()):
        axes.plot(
            x,
            np.asarray(values, dtype=float),
            label=name,
            color=COLOURS[number % len(COLOURS)],
            linestyle=_DASHES[number % len(_DASHES)] if len(x) < 150 else "-",
            linewidth=1.6 if len(x) < 150 else 1,
            marker="o" if few else "",
            markersize=3.5,
            drawstyle=stepped if steps else "default",
        )
    if x.dtype.kind == "M":
        axes.xaxis.set_major_formatter(ConciseDateFormatter(locator := AutoDateLocator()))
        axes.xaxis.set_major_locator(locator)
    elif x.dtype.kind == "i":
        axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    label(axes, across, up)


def line_figure(x: ArrayLike, series: Mapping[str, ArrayLike], across: str, up: str, *, steps: bool = False) -> Figure:
    figure, (axes,) = panels()
    lines(axes, x, series, across, up, steps=steps)
    return figure


def stacked_figure(
    x: ArrayLike, across: str, *rows: tuple[str, Mapping[str, ArrayLike]], steps: bool = False
) -> Figure:
    """Panels over one axis, each given as its label and its series."""
    figure, axes = panels(len(rows), sharex=True)
    for one, (up, series) in zip(axes, rows, strict=True):
        lines(one, x, series, across if one is axes[-1] else "", up, steps=steps)
    return figure


def bar_figure(
    names: ArrayLike, series: Mapping[str, ArrayLike], across: str, up: str, *, stacked: bool = False
) -> Figure:
    """Bars side by side, or stacked: gains upward and losses downward."""
    figure, (axes,) = panels()
    labels = np.asarray(names).astype(str)
    places, (above, below) = np.arange(len(labels)), np.zeros((2, len(labels)))
    width = 0.8 if stacked else 0.8 / len(series)
    for number, (name, values) in enumerate(series.items()):
        heights = np.asarray(values, dtype=float)
        shift, base = (0, np.where(heights < 0, below, above)) if stacked else ((number + 0.5) * width - 0.4, None)
        axes.bar(places + shift, heights, width, base, label=name, color=COLOURS[number % len(COLOURS)])
        above, below = above + heights.clip(0), below + heights.clip(None, 0)
    every = -(-len(labels) // _MOST_NAMED_BARS)
    axes.set_xticks(places[::every], labels[::every].tolist(), fontsize="small", parse_math=False)
    axes.axhline(0, color="black", linewidth=0.6)
    axes.use_sticky_edges = False
    axes.set_xlim(-0.7, max(len(labels), 4) - 0.3)
    label(axes, across, up)
    return figure


def histogram_figure(series: Mapping[str, pd.Series], across: str, weights: ArrayLike | None = None) -> Figure:
    figure, (axes,) = panels()
    values = np.concatenate(list(series.values()))
    low, high = values.min(), values.max()
    pad = 0 if high - low > 1e-6 * (1 + abs(high)) else 1 + 0.01 * abs(high)
    edges = np.linspace(low - pad, high + pad, int(np.clip(np.sqrt(len(values) / len(series)) * 1.5, 10, 60)))
    for number, (name, draws) in enumerate(series.items()):
        shares = np.full(len(draws), 100 / len(draws)) if weights is None else 100 * np.asarray(weights)
        axes.hist(
            draws,
            edges.tolist(),
            weights=shares,
            histtype="step",
            label=name,
            color=COLOURS[number % len(COLOURS)],
            linestyle=_DASHES[number % len(_DASHES)],
            linewidth=1.5,
        )
    label(axes, across, "Share [%]")
    return figure


def named(table: pd.DataFrame, *columns: str) -> dict[str, pd.Series]:
    return {name.replace("_", " "): table[name] for name in columns}


def sweep_panels(sweep: pd.DataFrame) -> tuple[Figure, list[tuple[Axes, str, pd.DataFrame]]]:
    groups = list(sweep.groupby("parameter", sort=False))
    figure, axes = panels(len(groups), min(2, len(groups)))
    return figure, [(one, str(name), rows) for one, (name, rows) in zip(axes, groups, strict=True)]
