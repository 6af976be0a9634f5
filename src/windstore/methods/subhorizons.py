"""A long history as subhorizons that are solved apart, each an LP whose store can be resized.

A subhorizon may start and end at any level. It pays one price for the energy that it starts with, and is paid the same
for what it leaves. Along any real schedule those payments cancel, so the subhorizons' sum is a bound on the whole.
"""

import math
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from windstore.plant.plant import Plant
from windstore.runtime.arrays import Vector
from windstore.runtime.progress import announce
from windstore.solvers import piqp
from windstore.solvers.highs import Resolver
from windstore.solvers.program import Program, Settings

_LONG = 1000  # periods


def suits_interior_point(plant: Plant, periods: int) -> bool:
    """A cycle budget is one row over all periods. On a year, simplex then needs minutes, and PIQP seconds."""
    return math.isfinite(plant.cycles_per_year) and periods > _LONG


class Subhorizon:
    """`size` holds the program's columns for the power rating and the capacity."""

    def __init__(self, program: Program, size: np.ndarray, by_interior_point: bool = False) -> None:
        self.program, self.size = program, size
        self.solver = piqp.Session(Settings()) if by_interior_point else Resolver(program)

    def revenue(self, size: Vector) -> tuple[float, Vector]:
        """The best revenue at a size, and its slopes."""
        if isinstance(self.solver, Resolver):
            self.solver.set_columns(self.size, size, size)
            outcome = self.solver.solve()
        else:
            self.program.lower[self.size] = self.program.upper[self.size] = size
            outcome = self.solver.solve(self.program)
        objective, x, duals = outcome.optimum("The ceiling could not be found")
        return -objective, -self.program.reduced_costs(x, duals)[self.size]


class Span(NamedTuple):
    """Some periods, what each weighs, and the weighted price of the energy at their start and at their end."""

    periods: slice
    weights: Vector
    start_price: float
    end_price: float

    def weigh(self, program: Program, columns: np.ndarray) -> None:
        """Weigh the costs of a variable whose columns are a table with a row for each period."""
        program.cost[columns] *= self.weights[:, None]

    def price_ends(self, program: Program, first_level: int, last_level: int) -> None:
        program.cost[first_level] += self.start_price
        program.cost[last_level] -= self.end_price


def spans(plant: Plant, price: Vector, weights: Vector, most: int) -> Iterator[Span]:
    """Of `most` periods at most. A cycle budget ties all periods together, and so keeps them in one piece."""
    most = most if math.isinf(plant.cycles_per_year) else len(price)
    edges = np.linspace(0, len(price), 1 + math.ceil(len(price) / most)).astype(int).tolist()
    at_joins = [float(weights[edge] * np.median(price[max(0, edge - 24) : edge + 24])) for edge in edges[1:-1]]
    for (first, end), prices in zip(pairwise(edges), pairwise([0.0, *at_joins, 0.0]), strict=True):
        announce(f"Building the ceiling: {first / len(price):.0%}")
        yield Span(slice(first, end), weights[first:end], *prices)
