"""Solve the days of `sizing` one by one. The model is compiled once, and only its numbers change.

This file knows matrices and not Pyomo, so that worker processes start quickly.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from enum import IntEnum
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy import sparse

from windstore.errors import NoOptimumError
from windstore.runtime.arrays import Vector
from windstore.runtime.execution import run_all
from windstore.solvers import piqp
from windstore.solvers.program import Outcome, Program, Settings

Solve = Callable[[Program], Outcome]

NO_STORE = np.zeros(3)
_DAYS_IN_A_TASK = 8
_STRAINED = 0.5  # as a share of a ramp's limit
_LOW_SHARE, _HIGH_SHARE = 0.15, 0.25  # of a supply's range, from its lower and its upper bound
_TRACE = 1e-7  # a surplus this small, as a share of the most power on the day, is a solver's tolerance


class Position(IntEnum):
    """Where a supply is between its bounds."""

    LEAST, LOW, MIDDLE, HIGH, MOST = -2, -1, 0, 1, 2


@dataclass(frozen=True)
class DayModel:
    """One day's program without the store's capital, and where its parts are.

    A *size* is (energy_capacity, power_rating, initial_energy), and costs `capital` @ size a day.
    """

    program: Program
    settings: Settings
    capital: Vector
    size_columns: np.ndarray
    balance_rows: np.ndarray
    ramp_rows: np.ndarray  # by period after the first, and generator with a limit
    supply_columns: np.ndarray  # by period: each generator's output, spill and unserved load
    columns: dict[str, np.ndarray]
    step_hours: float
    round_trip: float
    column_kinds: np.ndarray  # which of the model's variables each column is of, counted in their order
    row_kinds: np.ndarray

    def trim(self, size: Vector, level: Vector, flow: Vector | float) -> Vector:
        """Cut a capacity or rating that costs nothing, and so could be anything, down to what a dispatch uses."""
        energy, power, start = size
        if self.capital[0] == 0:
            energy, start = np.ptp(level), start - level.min()
        return np.array([energy, np.max(flow) if self.capital[1] == 0 else power, start])


@dataclass(frozen=True)
class Days:
    model: DayModel
    labels: list[object]
    probability: Vector
    demand: Vector
    wind: Vector

    def subset(self, rows: np.ndarray | slice, probability: Vector | None = None) -> "Days":
        labels = [self.labels[row] for row in np.arange(len(self.labels))[rows]]
        weights = self.probability[rows] if probability is None else probability
        return Days(self.model, labels, weights, self.demand[rows], self.wind[rows])


class Dispatched(NamedTuple):
    """For each day: its operating cost, the cost's slope in the size, the size, prices and levels.

    `burnt` is the MWh lost by charging and discharging at once, and `flow` the most MW in or out. `strained` says
    which ramp rows came near their limits. `positions` has each supply's `Position` by period.

    Least outputs can leave more power than the load and a small store take. Such a day is not *met*. `surplus` is then
    the least MW, summed over the periods, that must be thrown away, and the other figures are those with it gone.
    """

    cost: Vector
    slope: Vector
    size: Vector
    price: Vector
    level: Vector
    burnt: Vector
    flow: Vector
    strained: np.ndarray
    positions: np.ndarray
    surplus: Vector
    surplus_slope: Vector

    @property
    def meets_all_days(self) -> bool:
        return not self.surplus.any()

    def subset(self, rows: np.ndarray) -> "Dispatched":
        return Dispatched(*(by_day[rows] for by_day in self))


def dispatch(days: Days, size: Vector | None, stage: str) -> Dispatched:
    """Dispatch every day with a given size or, if that is None, with the size that is best for that day alone."""
    parts = (
        days.subset(slice(first, first + _DAYS_IN_A_TASK)) for first in range(0, len(days.labels), _DAYS_IN_A_TASK)
    )
    tasks = {f"Days {part.labels[0]!r} to {part.labels[-1]!r}": part for part in parts}
    rows = [row for part in run_all(partial(_solve_days, size), tasks, stage) for row in part]
    return Dispatched(*(np.array(column) for column in zip(*rows, strict=True)))


def _solve_days(size: Vector | None, days: Days) -> list[Dispatched]:
    solve = _solver(days.model.settings)
    each_day = zip(days.labels, days.demand, days.wind, strict=True)
    return [_solve_day(solve, days.model, size, *day) for day in each_day]


def _solver(settings: Settings) -> Solve:
    if settings.solver == "piqp":
        return piqp.Session(settings).solve
    from windstore.solvers import highs  # late, since it brings in Pyomo

    return partial(highs.solve, settings=settings)


def _day_program(model: DayModel, size: Vector | None, demand: Vector, wind: Vector) -> Program:
    base, columns = model.program, model.size_columns
    names = "cost", "lower", "upper", "row_lower", "row_upper"
    day = replace(base, **{name: getattr(base, name).copy() for name in names})
    day.row_lower[model.balance_rows] = day.row_upper[model.balance_rows] = demand - wind
    day.upper[model.columns["spill"]] = wind
    if size is None:
        day.cost[columns] = model.capital
    else:
        day.lower[columns] = day.upper[columns] = size
    return day


def _least_surplus(model: DayModel, day: Program) -> tuple[Vector, Vector]:
    """The least MW to throw away in each period for a day to be feasible, and the slope of their sum in the size."""
    from windstore.solvers import highs, verdicts  # late, since they bring in Pyomo

    thrown = sparse.identity(len(day.row_lower), format="csr")[:, model.balance_rows]
    _, x, duals = highs.solve(verdicts.elastic(day, -thrown), Settings()).optimum("a day's surplus could not be found")
    return x[len(day.cost) :].clip(0), -(duals @ day.matrix)[model.size_columns]


def _solve_with_surplus(solve: Solve, model: DayModel, day: Program) -> tuple[Outcome, float, Vector]:
    """A relaxation of the day, so that its cost and slope still give a true cut."""
    surplus, slope = _least_surplus(model, day)
    trace = _TRACE * (1 + np.abs(day.row_upper[model.balance_rows]).max() + day.lower[model.supply_columns[0]].sum())
    total = float(surplus.sum()) if surplus.sum() > trace else 0.0
    for room in (0.01 * trace, trace, 100 * trace):  # a QP solver needs some; the least changes the cost least
        row_upper = day.row_upper.copy()
        row_upper[model.balance_rows] += surplus + room
        if (outcome := solve(replace(day, row_upper=row_upper))).status == "optimal":
            break
    return outcome, total, slope


def _solve_day(
    solve: Solve, model: DayModel, size: Vector | None, label: object, demand: Vector, wind: Vector
) -> Dispatched:
    base, columns, day = model.program, model.size_columns, _day_program(model, size, demand, wind)
    outcome, surplus, surplus_slope = solve(day), 0.0, np.zeros(3)
    if outcome.status != "optimal" and size is not None:
        outcome, surplus, surplus_slope = _solve_with_surplus(solve, model, day)
    if outcome.status != "optimal" or outcome.x is None or outcome.duals is None:
        store = "any store" if size is None else f"{size[0]:.4g} MWh and {size[1]:.4g} MW"
        ending = f"{outcome.status} ({outcome.detail})" if outcome.detail else outcome.status
        raise NoOptimumError(f"the day {label} has no optimum with {store}: {ending}.", outcome.status)
    x = outcome.x
    level, (burnt, flow) = x[model.columns["level"]], burnt_and_flow(model, x, demand, wind)
    return Dispatched(
        cost=np.array(base.evaluate(x)),
        slope=-(outcome.duals @ base.matrix)[columns],
        size=model.trim(x[columns], level, flow) if size is None else x[columns],
        price=outcome.duals[model.balance_rows] / model.step_hours,
        level=level,
        burnt=burnt,
        flow=flow,
        strained=np.abs(base.matrix @ x)[model.ramp_rows] > _STRAINED * base.row_upper[model.ramp_rows],
        positions=_positions(day, x, model.supply_columns),
        surplus=np.array(surplus),
        surplus_slope=surplus_slope,
    )


def _positions(day: Program, x: Vector, columns: np.ndarray) -> np.ndarray:
    above, below = (x - day.lower)[columns], (day.upper - x)[columns]
    noise, width = 1e-8 * (1 + x.max()), above + below
    cases = [above < noise, below < noise, above < _LOW_SHARE * width, below < _HIGH_SHARE * width]
    return np.select(cases, [Position.LEAST, Position.MOST, Position.LOW, Position.HIGH]).astype(np.int8)


def burnt_and_flow(model: DayModel, x: Vector, demand: Vector, wind: Vector) -> tuple[Vector, Vector]:
    """A day's MWh lost by charging and discharging at once, and its most MW in or out."""
    lost = 1 - model.round_trip
    # Overlap that spilling more wind could cancel is no decision, as in the model's own review.
    charge, discharge = (x[model.columns[name]] for name in ("charge", "discharge"))
    overlap = np.minimum(charge, discharge / model.round_trip)
    burning = (lost * overlap - (wind - x[model.columns["spill"]])).clip(0)
    cancelled = overlap - burning / lost if lost else overlap
    flow = max((charge - cancelled).max(), (discharge - cancelled * model.round_trip).max())
    return model.step_hours * burning[burning > 1e-6 * lost * demand.max()].sum(), flow
