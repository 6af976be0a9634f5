"""The figures of `windstore prices`."""

from windstore.reports.figures.drawing import COLOURS, Figures, line_figure, lines, panels
from windstore.reports.figures.network import network_figures
from windstore.studies.prices.result import PricesResult


def draw(result: PricesResult) -> Figures:
    if result.is_one_hour and (drawn := network_figures(result.network)):
        return drawn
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
    return drawn | network_figures(result.network)
