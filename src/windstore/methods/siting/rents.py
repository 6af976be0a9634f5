"""What a small store would earn at a bus's prices, as a share of its cost. Above 1, building there lowers the total.

For 1 MW, the earnings are concave in the store's hours. So a solve at some hours gives a tangent, and where two
tangents meet lies a bound on the best share.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from windstore.methods.siting.compiling import Part
from windstore.methods.siting.problem import SitingProblem
from windstore.runtime.arrays import Vector
from windstore.solvers.highs import Resolver
from windstore.solvers.program import Program

_MOST_STEPS = 40
_DAYS_AT_ONCE = 30


class Rent(NamedTuple):
    """The best share found, a bound on it, and the hours that gave it."""

    share: float
    bound: float
    hours: float


class _Appraiser:
    def __init__(self, problem: SitingProblem) -> None:
        self.problem, self.costs, self.hours = problem, problem.costs.clip(1e-9), 2.0
        store, days = problem.day.part(np.zeros(1, dtype=int)), np.arange(len(problem.probability))
        self.batches = []
        for batch in np.split(days, days[_DAYS_AT_ONCE::_DAYS_AT_ONCE]):
            stores = _side_by_side(store, len(batch))
            self.batches.append((batch, stores, Resolver(stores.program)))

    def rent(self, prices: Vector, enough: float) -> Rent:
        """At one bus's prices, by day and period. The search stops early if the share is sure to be below `enough`."""
        for days, stores, solver in self.batches:
            costs, paid = np.zeros(len(stores.program.cost)), self.problem.step_hours * prices[days].T
            costs[stores.columns["charge"]], costs[stores.columns["discharge"]] = paid, -paid
            solver.set_costs(costs)
        hours, best, sides = self.hours, Rent(0.0, np.inf, self.hours), {}
        for _ in range(_MOST_STEPS):
            tangent = self._tangent(hours)
            share, (by_power, by_energy) = float(tangent @ [1, hours] / (self.costs @ [1, hours])), tangent / self.costs
            best = best._replace(share=share, hours=hours) if share > best.share else best
            sides[bool(by_energy > by_power)] = tangent
            bound, hours = max(by_power, by_energy), hours * (2 if by_energy > by_power else 0.5)
            if len(sides) == 2:
                hours = float((sides[False][0] - sides[True][0]) / (sides[True][1] - sides[False][1]))
                bound = sides[True] @ [1, hours] / (self.costs @ [1, hours])
            best = best._replace(bound=min(best.bound, float(bound)))
            if best.bound < enough or best.bound - best.share <= 1e-7 + 1e-3 * abs(1 - best.share):
                break
        self.hours = float(np.clip(best.hours, 0.25, 24))
        return best

    def _tangent(self, hours: float) -> Vector:
        """What the MW and each MWh earn in a day."""
        earned = np.zeros(2)
        for days, stores, solver in self.batches:
            stores.resize(solver, np.array([1, hours]))
            optimum = solver.solve().optimum("A bus could not be appraised")
            earned -= self.problem.probability[days] @ stores.slopes(optimum)
        return earned


def _side_by_side(store: Part, count: int) -> Part:
    """A copy of a store for each of some days."""
    one, identity = store.program, sparse.eye(count, format="csr")
    matrix, injections = (sparse.kron(identity, rows, format="csr") for rows in (one.matrix, store.injections))
    cost, lower, upper = np.tile([one.cost, one.lower, one.upper], count)
    row_lower, row_upper = np.tile([one.row_lower, one.row_upper], count)
    columns = {name: places + len(one.cost) * np.arange(count) for name, places in store.columns.items()}
    return Part(Program(cost, matrix, row_lower, row_upper, lower, upper), columns, injections)


def rents(problem: SitingProblem, prices: Vector, buses: np.ndarray, enough: float = 0.0) -> dict[int, Rent]:
    """Buses with the same prices share an answer. Like prices follow each other, which keeps the solves short."""
    appraiser, found, answers = _Appraiser(problem), {}, {}
    for bus in buses[np.argsort(prices[..., buses].std(axis=(0, 1)), kind="stable")].tolist():
        pattern = hash(prices[..., bus].round(6).tobytes())
        if pattern not in answers:
            answers[pattern] = appraiser.rent(prices[..., bus], enough)
        found[bus] = answers[pattern]
    return found
