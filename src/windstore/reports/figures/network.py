"""A network with its prices, full lines and stores."""

import networkx as nx
import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from windstore.reports.figures.drawing import COLOURS, Figures, legend_above
from windstore.studies.network import NetworkPicture

_MOST_NAMED, _MOST_DRAWN = 40, 800


def network_figures(network: NetworkPicture | None) -> Figures:
    """Nothing for one bus, or for more than a page can show."""
    if network is None or not network.lines or len(network.prices) > _MOST_DRAWN:
        return {}
    graph: nx.Graph = nx.Graph()
    graph.add_nodes_from(network.prices)
    graph.add_edges_from(network.lines.values())
    places, is_small = nx.kamada_kawai_layout(graph), len(graph) <= _MOST_NAMED
    figure = Figure(figsize=(8, 6), layout="constrained")
    axes = figure.subplots()
    axes.set_axis_off()
    for name, lines, colour, width in (
        ("line", network.lines, "#999999", 0.8),
        ("full at times", network.full_lines, COLOURS[1], 3),
    ):
        if lines:
            ends = [[places[bus] for bus in network.lines[line]] for line in lines]
            axes.add_collection(LineCollection(ends, colors=colour, linewidths=width, label=name, zorder=1))
    prices = np.round(list(network.prices.values()), 2)
    x, y = np.array([places[bus] for bus in graph]).T
    dots = axes.scatter(x, y, s=130 if is_small else 28, c=prices, zorder=3)
    figure.colorbar(dots, shrink=0.6).set_label("Mean price [$/MWh]", parse_math=False)
    if network.stores:
        x, y = np.array([places[bus] for bus in network.stores]).T
        axes.scatter(
            x, y, s=330 if is_small else 130, c="none", marker="s", edgecolors="black", label="store", zorder=2
        )
    for bus in graph if is_small else network.stores:
        text = f"{bus}: {network.stores[bus]:,.0f} MW" if bus in network.stores else str(bus)
        across, up = places[bus]
        axes.annotate(text, (across, up), (10, 8), textcoords="offset points", fontsize="small", parse_math=False)
    legend_above(axes, ncols=3, markerscale=0.6)
    return {"The network, laid out by its connections and not by geography": figure}
