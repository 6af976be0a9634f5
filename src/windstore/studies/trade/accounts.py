"""Money from trades, and the bounds that foresight sets on it."""

import numpy as np
import pandas as pd

from windstore.data import load_instance
from windstore.methods.trading.problem import Prices, Rules, trading_data
from windstore.plant.plant import Plant
from windstore.policies.trading.market import Market
from windstore.policies.trading.replay import Trades
from windstore.runtime.arrays import Vector
from windstore.solvers.program import Settings
from windstore.solvers.solve import optimise


def earnings(plant: Plant, actual: Prices, trades: Trades) -> pd.DataFrame:
    """What each period earns in each market, and its wear as a loss."""
    duties, schedule = trades.duties, trades.schedule
    hourly = {
        "day_ahead": actual.day_ahead * trades.position,
        "realtime": actual.realtime * (schedule.export + duties.given - duties.taken - trades.position),
        "reserve": (actual.reserve * trades.awards).sum(axis=1),
        "wear": -plant.degradation_cost * (schedule.discharge + duties.given),
    }
    return plant.step_hours * pd.DataFrame(hourly) + 0.0


def by_product(plant: Plant, market: Market, actual: Prices, trades: Trades) -> pd.DataFrame:
    """What each period's awards are paid."""
    return pd.DataFrame(
        plant.step_hours * actual.reserve * trades.awards, columns=[product.name for product in market.products]
    )


def farm_alone(plant: Plant, market: Market, scored: slice) -> Vector:
    """What the wind earns in each period at real-time prices with no store."""
    actual, is_sold = market.actual.at(scored), market.seen.realtime[scored] >= 0
    return plant.step_hours * actual.realtime * is_sold * actual.wind.clip(0, plant.export_limit)


def withdrawn(plant: Plant, trades: Trades) -> float:
    """The MWh taken out of the store, calls included."""
    return (
        plant.step_hours * float((trades.schedule.discharge + trades.duties.given).sum()) / plant.discharge_efficiency
    )


def burnt(plant: Plant, trades: Trades) -> float:
    """The MWh lost by charging and discharging within one period."""
    round_trip, schedule = plant.charge_efficiency * plant.discharge_efficiency, trades.schedule
    return (
        plant.step_hours
        * float(np.minimum(schedule.charge * round_trip, schedule.discharge).sum())
        * (1 / round_trip - 1)
    )


def rules_in(market: Market, scored: slice) -> Rules:
    """For each scored period."""
    days = [market.rules(day) for day in market.days]
    clock = np.concatenate([24 * number + rules.clock for number, rules in enumerate(days)])
    durations = np.concatenate([rules.durations for rules in days])
    by_period = (values.repeat(market.per_bid, axis=0)[scored] for values in (clock, durations))
    return Rules(market.products, *by_period)


def foresight_data(plant: Plant, market: Market, scored: slice) -> dict[str, object]:
    """`trading` on the real prices of all the scored periods, under the rules that the policies kept.

    The plan counts on no wind, or the farm's own bets would be credited to the store.
    """
    data = trading_data(plant, rules_in(market, scored), market.actual.at(scored), plant.energy_capacity / 2)
    return data | {"bid_hours": market.bid_hours, "plan_wind": 0}


def bound(plant: Plant, market: Market, scored: slice, settings: Settings, with_position: bool) -> float:
    instance = load_instance("trading", foresight_data(plant, market, scored), trade_day_ahead=int(with_position))
    return optimise(instance, settings)[0].objective
