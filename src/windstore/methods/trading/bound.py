"""The optimum of `trading` over a long history that is foreseen, by a rolling horizon whose result is proven.

Each window is solved with a day or so to spare. It hands on its levels at the joint, and their dual prices. If the
next window could not gain by buying other levels at those prices, then the two solutions join into one that keeps
complementary slackness, which is optimal. If it could, the joint is given up and a longer window covers it.
"""

import math
import time
from typing import NamedTuple

import numpy as np

from windstore.data import load_instance
from windstore.methods.subhorizons import suits_interior_point
from windstore.methods.trading.period import Setup, terms
from windstore.methods.trading.problem import Prices, Rules, trading_data
from windstore.methods.trading.tiling import Horizon, opens_bids, tiled
from windstore.plant.plant import Plant, half_full, usable_energy
from windstore.runtime.arrays import Vector
from windstore.runtime.progress import announce
from windstore.solvers.highs import Resolver
from windstore.solvers.program import Optimum, Outcome, Settings
from windstore.solvers.solve import MATRIX_SOLVERS, no_optimum, optimise

_LEAST_SPARE_HOURS, _SPARE_FILLS = 24, 4  # a window looks past its joint by a day, or the time to fill so often
_KEPT_PER_SPARE = 3
_SLOW_FILL_HOURS, _FEW_PERIODS = 12, 9000  # such a store gives up so many joints that one small LP is faster
_MOST_SOLVERS = 2
_GAP = 1e-9  # of a window's profit


def best_profit(
    plant: Plant, rules: Rules, prices: Prices, per_bid: int, with_position: bool, settings: Settings
) -> float:
    """From half full. The plan counts on no wind, or the farm's own bets would be credited to the store."""
    if settings.solver not in (None, "highs"):
        data = trading_data(plant, rules, prices, half_full(plant)) | {"bid_hours": per_bid * plant.step_hours}
        instance = load_instance("trading", data, plan_wind=0, trade_day_ahead=int(with_position))
        return optimise(instance, settings)[0].objective
    setup = Setup(plant, tuple(rules.products), with_position, bool(prices.wind.any()))
    history = _History(setup, rules, prices, per_bid, settings)
    gains_nothing = _fill_hours(plant) > _SLOW_FILL_HOURS and len(rules.clock) <= _FEW_PERIODS
    return history.in_one_piece() if math.isfinite(plant.cycles_per_year) or gains_nothing else history.by_windows()


def _fill_hours(plant: Plant) -> float:
    return usable_energy(plant) / (plant.store.charge_limit or math.inf)


class _Joint(NamedTuple):
    """Before a period: the profit so far, each schedule's level, and what a further MWh in it is worth."""

    period: int
    profit: float
    levels: Vector | float
    worth: Vector | None = None


class _History:
    def __init__(self, setup: Setup, rules: Rules, prices: Prices, per_bid: int, settings: Settings) -> None:
        self.setup, self.rules, self.prices, self.per_bid, self.settings = setup, rules, prices, per_bid, settings
        self.terms, self.end, self.began = terms(setup.plant, prices), len(rules.clock), time.monotonic()
        self.cuts = np.append(np.flatnonzero(opens_bids(rules, per_bid).all(axis=1)), self.end)
        self.solver_name = settings.solver or ("piqp" if suits_interior_point(setup.plant, self.end) else "highs")
        self._solvers: dict[tuple[bytes, bytes], tuple[Horizon, Resolver]] = {}  # in the order of their last use

    def in_one_piece(self) -> float:
        """The only way under a cycle budget, which ties all the periods together."""
        horizon, plant = tiled(self.setup, self.rules, self.per_bid), self.setup.plant
        program = horizon.priced(self.terms, self.prices.wind)
        program.lower[horizon.levels[0]] = program.upper[horizon.levels[0]] = half_full(plant)
        return -self._optimum(MATRIX_SOLVERS[self.solver_name](program, self.settings)).objective + 0.0

    def by_windows(self) -> float:
        plant = self.setup.plant
        spare_hours = max(_LEAST_SPARE_HOURS, _SPARE_FILLS * _fill_hours(plant))
        usual = _KEPT_PER_SPARE * math.ceil(spare_hours / plant.step_hours)
        joints, beyond = [_Joint(0, 0.0, half_full(plant))], 0
        while (start := joints[-1].period) < self.end:
            announce(f"Proving the bound: {start / self.end:.0%}")
            if joint := self._next_joint(joints[-1], self._cut_from(max(start + usual, beyond))):
                joints.append(joint)
            else:
                joints.pop()
                beyond = max(beyond, 2 * start - joints[-1].period)
        return joints[-1].profit + 0.0

    def _next_joint(self, last: _Joint, period: int) -> _Joint | None:
        """None if this window shows that the `last` one ended at the wrong levels, or priced them wrongly."""
        kept = period - last.period
        window = slice(last.period, self._cut_from(period + kept // _KEPT_PER_SPARE))
        horizon, solver = self._solver_for(self.rules.at(window))
        if (found := self._solved_from(last, window, horizon, solver)) is None:
            return None
        costs, levels = self.terms[last.period : period] @ horizon.period.unit_costs, horizon.levels[kept]
        profit = -float(np.sum(costs * found.x[horizon.places[:kept]]))
        worth = np.where(horizon.row_periods >= kept, found.duals, 0) @ horizon.program.matrix
        return _Joint(period, last.profit + profit, found.x[levels], worth[levels])

    def _solved_from(self, joint: _Joint, window: slice, horizon: Horizon, solver: Resolver) -> Optimum | None:
        """The point starts at the joint's levels, and the duals are those of a window that may buy any."""
        plant, levels, costs = self.setup.plant, horizon.levels[0], horizon.costs(self.terms[window])
        costs[levels] += 0 if joint.worth is None else joint.worth
        solver.set_costs(costs)
        solver.set_columns(horizon.columns("wind_used"), *horizon.wind_limits(self.prices.wind[window]))
        solver.set_columns(levels, plant.energy_min, plant.energy_capacity)
        free = None if joint.worth is None else self._optimum(solver.solve())
        solver.set_columns(levels, joint.levels, joint.levels)
        fixed = self._optimum(solver.solve())
        if free is None:
            return fixed
        is_proven = fixed.objective - free.objective <= _GAP * (1 + abs(free.objective))
        return fixed._replace(duals=free.duals) if is_proven else None

    def _solver_for(self, rules: Rules) -> tuple[Horizon, Resolver]:
        """Windows of one shape share a solver, which starts from the last one's basis."""
        shape = opens_bids(rules, self.per_bid).tobytes(), rules.durations.tobytes()
        if shape not in self._solvers:
            horizon, left = tiled(self.setup, rules, self.per_bid), self.settings.after(time.monotonic() - self.began)
            self._solvers[shape] = horizon, Resolver(horizon.program, left)
        self._solvers[shape] = self._solvers.pop(shape)
        self._solvers = dict(list(self._solvers.items())[-_MOST_SOLVERS:])
        return self._solvers[shape]

    def _cut_from(self, period: int) -> int:
        """The first period from this one on before which all bids end."""
        return int(self.cuts[np.searchsorted(self.cuts, min(period, self.end))])

    def _optimum(self, outcome: Outcome) -> Optimum:
        if outcome.status == "time_limit":
            named = Settings(self.solver_name, self.settings.time_limit)
            raise no_optimum(Outcome("time_limit"), named, "LP", -1, None, "")
        return outcome.optimum("The bound could not be found")
