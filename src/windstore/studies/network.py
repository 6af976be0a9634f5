"""A network with its results, for a report to draw."""

from collections.abc import Mapping
from typing import NamedTuple

import pyomo.environ as pyo

from windstore.data.components import Label


class NetworkPicture(NamedTuple):
    """Each line's ends, each bus's mean price, the lines that are ever full, and the MW of storage at each site."""

    lines: Mapping[Label, tuple[Label, Label]]
    prices: Mapping[Label, float]
    full_lines: list[Label]
    stores: Mapping[Label, float]


def line_ends(parameters: pyo.Block) -> dict[Label, tuple[Label, Label]]:
    return {line: (parameters.from_bus[line], parameters.to_bus[line]) for line in parameters.LINES}
