"""The graph of a network of BUSES, LINES and DC_LINES."""

import networkx as nx
import pyomo.environ as pyo

from windstore.data.components import Label
from windstore.errors import InputError, listing


def graph_of(parameters: pyo.Block) -> nx.MultiGraph:
    graph: nx.MultiGraph = nx.MultiGraph()
    graph.add_nodes_from(parameters.BUSES)
    for line in parameters.LINES:
        graph.add_edge(parameters.from_bus[line], parameters.to_bus[line], key=line)
    for line in parameters.DC_LINES:
        graph.add_edge(parameters.dc_from_bus[line], parameters.dc_to_bus[line], key=("DC", line))
    return graph


def check(parameters: pyo.Block) -> None:
    """Name the buses that are cut off. Unless the data allow islands, one is most likely a slip in a line's ends."""
    optional = parameters.component("use_network")
    if (optional is None or optional.value) and not parameters.allow_islands.value:
        islands = sorted(nx.connected_components(graph_of(parameters)), key=len)[:-1]
        if islands:
            buses = listing(bus for bus in parameters.BUSES if bus in islands[0])
            remedy = "Add one, or set allow_islands to 1" + ("." if optional is None else " or use_network to 0.")
            raise InputError(f"LINES leave an island: no line joins bus {buses} to the rest. {remedy}")


def radial_lines(parameters: pyo.Block) -> set[Label]:
    """Lines that are the only way between two parts of the network."""
    graph = graph_of(parameters)
    return {next(iter(graph[one][other])) for one, other in nx.bridges(graph)}
