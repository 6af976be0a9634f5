"""One day of `trading`, compiled once and solved again with each day's numbers."""

from typing import NamedTuple

import numpy as np
import pyomo.environ as pyo

from windstore.data import load_instance
from windstore.data.components import as_array
from windstore.methods.trading.problem import Prices, Rules, trading_data
from windstore.models.trading import PLAN
from windstore.plant.plant import Plant, contract_credit, has_contract
from windstore.runtime.arrays import Vector
from windstore.solvers.compiler import compile_instance, current_costs
from windstore.solvers.highs import Resolver
from windstore.solvers.program import Settings
from windstore.solvers.solve import optimise

_KEEPING = 100  # times the highest price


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
    return _with_a_calm(data, question.prices) if question.prices.wind.any() else data


def _with_a_calm(data: dict[str, object], prices: Prices) -> dict[str, object]:
    """A second scenario, which must be feasible and counts for nothing."""
    credit = {"credit": np.repeat(np.asarray(data["credit"]), 2, axis=0)} if "credit" in data else {}
    return (
        data
        | credit
        | {
            "SCENARIOS": ["expected", "calm"],
            "probability": [1, 0],
            "day_ahead_price": np.array([prices.day_ahead] * 2),
            "realtime_price": np.array([prices.realtime] * 2),
            "reserve_price": np.array([prices.reserve] * 2),
            "wind": np.array([prices.wind, 0 * prices.wind]),
        }
    )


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
        m = self.instance = load_instance("trading", day_data(plant, rules, first))
        self.compiled = compile_instance(m)
        self.plant, self.solver = plant, Resolver(self.compiled.program)
        self.is_sold = ~np.isnan(rules.durations)
        self.budgets = self.compiled.rows(m.cycle_budget)
        self.starts = self.compiled.rows(m.initial_level)[: len(m.SCENARIOS)]
        self.columns = {
            name: self.compiled.columns(m.component(name)) for name in ("position", "award", "wind_used", "level")
        }

    def solve(self, question: Question) -> Answer:
        self._set_prices(question if question.running is None else self._keeping(question, question.running))
        schedules = self.instance.SCHEDULES
        wind = np.concatenate([question.prices.wind * (schedule == "expected") for schedule in schedules])
        self.solver.set_columns(self.columns["wind_used"], wind * (not self.plant.curtailment), wind)
        self.solver.set_rows(self.starts, *np.full((2, len(self.starts)), question.level))
        if question.allowances is not None:
            allowances = np.array([question.allowances[schedule == PLAN] for schedule in schedules])
            self.solver.set_rows(self.budgets, np.full(len(allowances), -np.inf), allowances)
        x = self.solver.solve().optimum("The bids for a day could not be found").x
        return _answer(*(x[self.columns[name]] for name in ("position", "award", "level")))

    def _keeping(self, question: Question, running: Vector) -> Question:
        """A running award is paid so well that it is kept if it can be, and it may not grow."""
        is_free, prices = np.isnan(running), question.prices
        most = np.where(self.is_sold, np.where(is_free, np.inf, running), 0)
        self.solver.set_columns(self.columns["award"], 0, most.ravel())
        pay = _KEEPING * (1 + max(np.abs(series).max() for series in prices[:3]))
        return question._replace(prices=prices._replace(reserve=np.where(is_free, prices.reserve, pay)))

    def _set_prices(self, question: Question) -> None:
        m, prices = self.instance, question.prices
        _set_first(m.day_ahead_price, prices.day_ahead)
        _set_first(m.realtime_price, prices.realtime)
        _set_first(m.reserve_price, prices.reserve)
        if has_contract(self.plant):
            _set_first(m.credit, np.asarray(contract_credit(self.plant, prices.day_ahead)))
        m.energy_value.set_value(question.energy_value)
        m.degradation_cost.set_value(self.plant.degradation_cost + question.hurdle)
        self.solver.set_costs(current_costs(self.compiled, m.utility))


def _set_first(parameter: pyo.Param, values: Vector) -> None:
    """The entries of the expected scenario, which come before any others."""
    for entry, value in zip(parameter.values(), values.ravel().tolist(), strict=False):
        entry.set_value(value)
