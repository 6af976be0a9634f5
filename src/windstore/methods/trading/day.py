"""One day of `trading`, compiled once and solved again with each day's numbers."""

from typing import NamedTuple

import numpy as np

from windstore.arrays import Vector
from windstore.data import load_instance
from windstore.errors import NoOptimumError
from windstore.methods.trading.problem import Prices, Rules, trading_data
from windstore.plant import Plant
from windstore.solvers.compiler import compile_instance, current_costs
from windstore.solvers.highs import Resolver


class Question(NamedTuple):
    """The numbers of one day."""

    prices: Prices
    level: float
    energy_value: float


class Bids(NamedTuple):
    """The position, the awards by period and product, and the level at which the day is expected to end."""

    position: Vector
    awards: Vector
    final_level: float


def day_data(plant: Plant, rules: Rules, question: Question) -> dict[str, object]:
    """The plan counts on no wind. So the position is the store's own, and every award can be kept in a calm."""
    data = trading_data(plant, rules, question.prices, question.level)
    return data | {"energy_value": question.energy_value, "plan_wind": 0}


class CompiledDay:
    """All the days that have the same plant and rules."""

    def __init__(self, plant: Plant, rules: Rules, first: Question) -> None:
        m = self.instance = load_instance("trading", day_data(plant, rules, first))
        self.compiled = compile_instance(m)
        self.solver, self.starts = Resolver(self.compiled.program), self.compiled.rows(m.initial_level)
        self.columns = {
            name: self.compiled.columns(m.component(name)) for name in ("position", "award", "wind_used", "level")
        }

    def solve(self, question: Question) -> Bids:
        self._set_prices(question)
        m, periods = self.instance, len(question.prices.wind)
        wind = np.concatenate([question.prices.wind * (schedule == "expected") for schedule in m.SCHEDULES])
        self.solver.set_columns(self.columns["wind_used"], 0 * wind, wind)
        self.solver.set_rows(self.starts, *np.full((2, len(self.starts)), question.level))
        outcome = self.solver.solve()
        if outcome.status != "optimal" or outcome.x is None:
            raise NoOptimumError(f"The bids for a day could not be found: {outcome.detail}.", outcome.status)
        found = {name: outcome.x[columns] for name, columns in self.columns.items()}
        return Bids(found["position"], found["award"].reshape(periods, -1).clip(0), float(found["level"][periods]))

    def _set_prices(self, question: Question) -> None:
        m, prices = self.instance, question.prices
        for parameter, values in (
            (m.day_ahead_price, prices.day_ahead),
            (m.realtime_price, prices.realtime),
            (m.reserve_price, prices.reserve),
        ):
            for entry, value in zip(parameter.values(), values.ravel().tolist(), strict=True):
                entry.set_value(value)
        m.energy_value.set_value(question.energy_value)
        self.solver.set_costs(current_costs(self.compiled, m.utility))
