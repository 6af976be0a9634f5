"""One day of `trading`, compiled once and solved again with each day's numbers."""

from typing import NamedTuple

import numpy as np

from windstore.data import load_instance
from windstore.data.components import as_array
from windstore.methods.trading.period import Setup, terms
from windstore.methods.trading.problem import Prices, Rules, trading_data, with_a_calm
from windstore.methods.trading.tiling import tiled
from windstore.plant.plant import Plant
from windstore.runtime.arrays import Vector
from windstore.solvers.highs import PRIMAL_SIMPLEX, Resolver
from windstore.solvers.program import Settings
from windstore.solvers.solve import optimise

_KEEPING = 100  # times the highest price
_TIE_BREAK = 1e-5  # $/MWh: of equal plans take the one that ends fullest, since the next day's awards count on it
# The last day's optimum is still nearly feasible, which suits the primal method. The rows need no scaling.
_WARM = PRIMAL_SIMPLEX | {"simplex_scale_strategy": 0, "primal_simplex_bound_perturbation_multiplier": 0.0}


class Question(NamedTuple):
    """The numbers of one day. The plan starts and ends at `plan_level`, which is None if there is no position.

    Under a cycle budget, `hurdle` adds to the wear, and `allowances` are the MWh that the store and the plan may
    withdraw in place of the day's even share. `running` are the awards of blocks that began the day before, by
    period and product, and NaN elsewhere.
    """

    prices: Prices
    level: float
    plan_level: float | None
    energy_value: float
    hurdle: float = 0.0
    allowances: tuple[float, float] | None = None
    running: Vector | None = None


class Answer(NamedTuple):
    """The position, the awards by period and product, and the level at which the day is expected to end."""

    position: Vector
    awards: Vector
    final_level: float


def day_data(plant: Plant, rules: Rules, question: Question) -> dict[str, object]:
    """The plan counts on no wind, so the position is the store's own. The awards must also hold in a calm."""
    data = trading_data(plant, rules, question.prices, question.level)
    data |= {"energy_value": question.energy_value, "plan_wind": 0}
    data["degradation_cost"] = plant.degradation_cost + question.hurdle
    data |= {"trade_day_ahead": 0} if question.plan_level is None else {"plan_energy": question.plan_level}
    return with_a_calm(data, question.prices) if question.prices.wind.any() else data


def solve_day(plant: Plant, rules: Rules, question: Question, settings: Settings) -> Answer:
    """Once, with any solver."""
    m = load_instance("trading", day_data(plant, rules, question))
    optimise(m, settings)
    return _answer(as_array(m.position), as_array(m.award), as_array(m.level))


def _answer(position: Vector, awards: Vector, levels: Vector) -> Answer:
    """The expected scenario's levels come first."""
    return Answer(position, awards.reshape(len(position), -1).clip(0), float(levels.ravel()[len(position)]))


class CompiledDay:
    """All the days that have the same plant, rules, scenarios and `plan_level`."""

    def __init__(self, plant: Plant, rules: Rules, first: Question) -> None:
        self.plant, self.has_wind, self.is_sold = plant, bool(first.prices.wind.any()), ~np.isnan(rules.durations)
        setup = Setup(plant, tuple(rules.products), first.plan_level is not None, self.has_wind, self.has_wind)
        horizon = self.horizon = tiled(setup, rules)
        self.solver, self.scenarios = Resolver(horizon.program, Settings(options=_WARM)), 1 + setup.has_calm
        self.positions, self.awards = horizon.columns("position")[:, 0], horizon.columns("award")
        if first.plan_level is not None:
            self.solver.set_columns(horizon.levels[[0, -1], -1], first.plan_level, first.plan_level)

    def solve(self, question: Question) -> Answer:
        horizon, solver = self.horizon, self.solver
        prices = question.prices if question.running is None else self._keeping(question.prices, question.running)
        final_worth = question.energy_value + _TIE_BREAK
        solver.set_costs(horizon.costs(terms(self.plant, prices, question.hurdle, final_worth)))
        solver.set_columns(horizon.levels[0, : self.scenarios], question.level, question.level)
        if self.has_wind:
            solver.set_columns(horizon.columns("wind_used"), *horizon.wind_limits(prices.wind))
        if question.allowances is not None:
            allowances = np.repeat(question.allowances, [self.scenarios, len(horizon.budgets) - self.scenarios])
            solver.set_rows(horizon.budgets, np.full(len(allowances), -np.inf), allowances)
        x = solver.solve().optimum("The bids for a day could not be found").x
        return _answer(x[self.positions], x[self.awards], x[horizon.levels[:, 0]])

    def _keeping(self, prices: Prices, running: Vector) -> Prices:
        """A running award is paid so well that it is kept if it can be, and it may not grow."""
        is_free = np.isnan(running)
        most = np.full(self.awards.max() + 1, np.inf)  # a block has one column, which the least of its periods limits
        np.minimum.at(most, self.awards, np.where(self.is_sold, np.where(is_free, np.inf, running), 0))
        columns = np.unique(self.awards)
        self.solver.set_columns(columns, 0, most[columns])
        pay = _KEEPING * (1 + max(np.abs(series).max() for series in prices[:3]))
        return prices._replace(reserve=np.where(is_free, prices.reserve, pay))
