"""Trading in real time within the awards: a stochastic dynamic program on the levels that keep them."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from windstore.methods.trading.duties import Duties, corridor
from windstore.plant.plant import Plant
from windstore.policies.store_or_sell.surprises import GapModel
from windstore.runtime.arrays import Vector

_GRID = np.linspace(0, 1, 17)


class Plan(NamedTuple):
    """After each stage: a grid of the levels that keep the awards, and the worth of a MWh by gap class and cell."""

    levels: Vector
    worth: Vector


class Outlook(NamedTuple):
    """For each stage, the day-ahead price and the wind expected.

    After the last, a MWh is worth `energy_value`, if it can be sold in the `hours_left` of the replay.
    """

    day_ahead: Vector
    wind: Vector
    energy_value: float
    hours_left: float


def plan(plant: Plant, stage_hours: float, duties: Duties, outlook: Outlook, gap: GapModel) -> Plan:
    plant = replace(plant, step_hours=stage_hours)
    store, (low, high) = plant.store, corridor(plant, duties)
    levels, widths = low[:, None] + np.outer(high - low, _GRID), (high - low).clip(1e-9) / (len(_GRID) - 1)
    prices, drift = gap.prices(outlook.day_ahead), duties.drift(plant)
    (costs, gains), (fall, rise) = _break_even(plant, prices), _willing_changes(plant, duties, outlook.wind)
    classes = np.arange(len(gap.means))[:, None]
    worth = np.empty((len(prices), len(classes), len(_GRID) - 1))
    saleable = outlook.hours_left * min(store.discharge_limit, plant.export_limit) / plant.discharge_efficiency
    value = np.tile(outlook.energy_value * np.minimum(levels[-1], saleable), (len(classes), 1))
    for stage in reversed(range(len(prices))):
        expected, grid, idle = gap.moves @ value, levels[stage + 1], levels[stage] + drift[stage]
        worth[stage] = (expected[:, 1:] - expected[:, :-1]) / widths[stage + 1]
        fill_to, drain_to = (grid[point] for point in _break_even_points(worth[stage], costs[stage], gains[stage]))
        wanted = np.maximum(np.minimum(idle, drain_to[:, None]), fill_to[:, None])
        after = wanted.clip(idle + fall[stage], idle + rise[stage]).clip(grid[0], grid[-1])
        cell = np.minimum((after - grid[0]) / widths[stage + 1], len(_GRID) - 2).astype(int)
        flow, price = store.flow_for(after - idle), prices[stage][:, None]
        export = duties.at(stage).export(plant, price, outlook.wind[stage], flow)
        earned = stage_hours * (price * export + plant.degradation_cost * np.minimum(flow, 0))
        value = earned + expected[classes, cell] + worth[stage][classes, cell] * (after - grid[cell])
    return Plan(levels[1:], worth)


def targets(
    plant: Plant, planned: Plan, stages: np.ndarray, classes: np.ndarray, price: Vector
) -> tuple[Vector, Vector]:
    """For some periods, the level to fill up to and the level to drain down to."""
    worth, (cost, gain) = planned.worth[stages, classes], _break_even(plant, price)
    fill_to, drain_to = _break_even_points(worth, cost, gain)
    return planned.levels[stages, fill_to], planned.levels[stages, drain_to]


def operate(
    plant: Plant, duties: Duties, wind: Vector, in_doubt: np.ndarray, heading: tuple[Vector, Vector], level: float
) -> Vector:
    """The level after each period of the wind. The duties go on beyond those, as far as they are known."""
    now = slice(len(wind))
    low, high = (bound[1:][now] for bound in corridor(plant, duties))
    falls = _willing_changes(plant, duties.at(now), wind)[0]
    rises = _willing_changes(plant, duties.at(now), np.where(in_doubt, 0.0, wind))[1]
    columns = *heading, duties.at(now).drift(plant), falls, rises, low, high
    levels = []
    for fill_to, drain_to, drift, fall, rise, lowest, highest in zip(
        *(column.tolist() for column in columns), strict=True
    ):
        idle = level + drift
        wanted = min(max(min(idle, drain_to), fill_to, idle + fall), idle + rise)
        level = min(max(wanted, lowest), highest)
        levels.append(level)
    return np.array(levels)


def _break_even(plant: Plant, price: Vector) -> tuple[Vector, Vector]:
    """What a stored MWh costs, and what it earns."""
    cost = price / plant.charge_efficiency
    return cost, np.minimum(cost, (price - plant.degradation_cost) * plant.discharge_efficiency)


def _break_even_points(worth: Vector, cost: Vector, gain: Vector) -> tuple[np.ndarray, np.ndarray]:
    """Where on the grid charging stops paying, and where discharging does. A tie leaves the store idle."""
    return (worth > cost[:, None] + 1e-7).sum(axis=1), (worth > gain[:, None] - 1e-7).sum(axis=1)


def _willing_changes(plant: Plant, duties: Duties, wind: Vector) -> tuple[Vector, Vector]:
    """The range of the store's own change of level. Unless an award needs it, it never pushes wind off the line."""
    least, most = duties.flow_limits(plant, wind)
    least = np.minimum(np.maximum(least, wind + duties.up - plant.export_limit), most)
    return plant.store.level_change(least), plant.store.level_change(most)
