"""Replay the policy and its rivals, and solve the bounds beside them."""

from functools import partial

import pandas as pd

from windstore.errors import listing
from windstore.plant.plant import HOURS_PER_YEAR, Plant
from windstore.policies.trading import views
from windstore.policies.trading.bidders import Bidder
from windstore.policies.trading.market import Market
from windstore.policies.trading.replay import Trades, replay
from windstore.runtime.execution import run_all
from windstore.solvers.program import Settings
from windstore.studies.trade import accounts
from windstore.studies.trade.inputs import scored_span
from windstore.studies.trade.result import TradeResult

_VIEWS = {"policy": views.forecasts, "last_day": views.last_day, "energy_only": None}
_BOUNDS = {"bound": True, "bound_without_position": False}
_BURNING = "To keep its awards, the policy burnt {:,.3g} MWh by charging and discharging in turn within a period."


def backtest(plant: Plant, market: Market, train_days: float, settings: Settings) -> TradeResult:
    first_day, end = scored_span(market, train_days)
    scored = slice(market.days[first_day].periods.start, end)
    actual, times = market.actual.at(scored), market.times[scored]
    trades = run_all(partial(_replay, plant, market, first_day, end), {name: name for name in _VIEWS}, "Strategies")
    earned = {name: accounts.earnings(plant, actual, one) for name, one in zip(_VIEWS, trades, strict=True)}
    profit = {name: float(table.sum().sum()) for name, table in earned.items()}
    bounds = run_all(partial(accounts.bound, plant, market, scored, settings), _BOUNDS, "Bounds")
    # Foresight may also do without a position, and so without the plan that ties its awards.
    profit |= {"bound": max(bounds), "bound_without_position": bounds[1]}
    fallback_days = sorted({day for one in trades for day in one.fallback_days})
    alone, years = (
        float(accounts.farm_alone(plant, market, scored).sum()),
        len(times) * plant.step_hours / HOURS_PER_YEAR,
    )
    cycles, burnt = accounts.withdrawn(plant, trades[0]) / plant.energy_capacity, accounts.burnt(plant, trades[0])
    products = accounts.by_product(plant, market, actual, trades[0])
    ledger = pd.DataFrame({name: table.sum(axis=1) for name, table in earned.items()}).join(earned["policy"])
    return TradeResult(
        profit=profit,
        farm_alone=alone,
        per_kw_year={
            name: (total - alone) / (1000 * plant.store.charge_limit * years) for name, total in profit.items()
        },
        by_market={str(name): float(total) for name, total in earned["policy"].sum().items()},
        by_product={str(name): float(total) for name, total in products.sum().items()},
        months=_summed(ledger.join(products.add_prefix("reserve_")), times, "month"),
        days=_summed(ledger, times, "day"),
        cycles=cycles,
        cycles_per_year=cycles / years,
        energy_burnt=burnt,
        train_days=train_days,
        schedule=_schedule(market, scored, trades[0]),
        fallback_days=fallback_days,
        notes=(*([_BURNING.format(burnt)] if burnt > 1e-6 else []), *fallback_notes(fallback_days)),
    )


def fallback_notes(days: list[str]) -> list[str]:
    note = f"No bids could be found for {listing(days)}, so the store traded in real time alone then."
    return [note] if days else []


def _replay(plant: Plant, market: Market, first_day: int, end: int, name: str) -> Trades:
    view = _VIEWS[name]
    return replay(plant, market, Bidder(plant, market, view) if view else None, first_day, end)


def _summed(table: pd.DataFrame, times: pd.DatetimeIndex, span: str) -> pd.DataFrame:
    """By "day" or "month" of the market's clock."""
    labels = times.tz_localize(None).to_period(span[0].upper()).astype(str)
    return table.groupby(labels).sum().rename_axis(span).reset_index()


def _schedule(market: Market, scored: slice, trades: Trades) -> pd.DataFrame:
    actual = market.actual.at(scored)
    flows = {name: getattr(trades.schedule, name) for name in ("wind_used", "charge", "discharge", "level")}
    awards = {product.name: column for product, column in zip(market.products, trades.awards.T, strict=True)}
    prices = {"day_ahead_price": actual.day_ahead, "realtime_price": actual.realtime}
    return pd.DataFrame({"time": market.times[scored], "position": trades.position} | flows | awards | prices)
