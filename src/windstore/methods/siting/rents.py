"""What a small store would earn at a bus's prices, as a share of its cost. Above 1, building there lowers the total.

For 1 MW, the earnings are concave in the store's hours. So a solve at some hours gives a tangent, and where two
tangents meet lies a bound on the best share.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from windstore.errors import NoOptimumError
from windstore.methods.siting.system import System, storage_rows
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


class Appraiser:
    def __init__(self, system: System) -> None:
        self.system, self.costs, self.hours = system, system.costs.clip(1e-9), 2.0
        days, periods = system.demand.shape[:2]
        self.parts = [slice(first, min(days, first + _DAYS_AT_ONCE)) for first in range(0, days, _DAYS_AT_ONCE)]
        self.solvers = [self._store_for(part.stop - part.start, periods) for part in self.parts]

    def rent(self, prices: Vector, enough: float) -> Rent:
        """At one bus's prices, by day and period. The search stops early if the share is sure to be below `enough`."""
        for part, solver in zip(self.parts, self.solvers, strict=True):
            paid = self.system.store.step_hours * prices[part]
            solver.set_costs(np.hstack([paid, -paid, 0 * paid]).ravel())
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
        periods, earned = self.system.demand.shape[1], np.zeros(2)
        for part, solver in zip(self.parts, self.solvers, strict=True):
            levels = np.arange(len(solver.program.cost)).reshape(-1, 3, periods)[:, 2].ravel()
            solver.set_columns(levels, np.zeros(len(levels)), np.full(len(levels), hours))
            outcome = solver.solve()
            if outcome.duals is None:
                raise NoOptimumError(f"A bus could not be appraised: {outcome.detail}.", outcome.status)
            laws, converters = outcome.duals.reshape(-1, 2, periods).swapaxes(0, 1)
            by_day = np.c_[-converters.sum(axis=1), (laws - np.roll(laws, -1, axis=1)).clip(0).sum(axis=1)]
            earned += self.system.probability[part] @ by_day
        return earned

    def _store_for(self, days: int, periods: int) -> Resolver:
        matrix = sparse.kron(sparse.eye(days), storage_rows(self.system.store, periods), format="csr")
        row_lower, row_upper = (np.tile(np.repeat([0, end], periods), days) for end in (-np.inf, 1.0))
        cost = np.zeros(matrix.shape[1])
        return Resolver(Program(cost, matrix, row_lower, row_upper, cost, cost + np.inf))


def rents(system: System, prices: Vector, buses: np.ndarray, enough: float = 0.0) -> dict[int, Rent]:
    """Buses with the same prices share an answer. Like prices follow each other, which keeps the solves short."""
    appraiser, found, answers = Appraiser(system), {}, {}
    for bus in buses[np.argsort(prices[..., buses].std(axis=(0, 1)), kind="stable")].tolist():
        pattern = hash(prices[..., bus].round(6).tobytes())
        if pattern not in answers:
            answers[pattern] = appraiser.rent(prices[..., bus], enough)
        found[bus] = answers[pattern]
    return found
