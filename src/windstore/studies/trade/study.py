"""Read the market, and then either replay its history beside the bounds, or bid for one day."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial

import pandas as pd

from windstore.errors import InputError
from windstore.markets.replay import Policy, Run
from windstore.methods.trading.bound import best_profit
from windstore.plant.operation import require_operable
from windstore.plant.plant import Plant, half_full, has_contract, usable_energy
from windstore.policies.auction.bidder import AuctionBidder
from windstore.policies.auction.forecast import Forecasts, last_day
from windstore.policies.trading import views
from windstore.policies.trading.bidders import Bidder
from windstore.policies.trading.outlook import Outlook
from windstore.policies.trading.trader import Trader
from windstore.runtime.arrays import Vector
from windstore.runtime.execution import run_all
from windstore.solvers.program import Settings
from windstore.studies.facts import named_facts
from windstore.studies.keywords import with_alignment_keywords
from windstore.studies.owner.basis import auction_basis, clock_time, trading_basis
from windstore.studies.owner.bidding import auction_notes, bidding_case, foresight
from windstore.studies.owner.cases import Case, fallback_notes, farm_size, rating_of
from windstore.studies.owner.currency import named_currency
from windstore.studies.owner.declaring import taking
from windstore.studies.owner.options import TradeOptions
from windstore.studies.owner.plants import described, plant_notes, plant_of
from windstore.studies.owner.reserves import cut_notes
from windstore.studies.trade.auction import blocks_table, energy_bound
from windstore.studies.trade.auction_day import auction_bids
from windstore.studies.trade.one_day import BidsResult, bids_for, case_until_gate
from windstore.studies.trade.result import TradeResult

_BOUND_NAMES = {True: "The bound with a position", False: "The bound"}
_VIEWS = {"policy": views.forecasts, "last_day": views.last_day}
_EXAMPLE_POWER, _EXAMPLE_HOURS = 10.0, 2


@with_alignment_keywords
@taking(TradeOptions)
def trade(options: TradeOptions) -> TradeResult | BidsResult:
    """Bid each day of a history on what was known at its gate, and settle at the real prices.

    Without `realtime_prices`, the store trades in the day-ahead auction alone.
    With a `day`, or "next", give that day's bids instead. Series are paths, pandas objects or SeriesFiles.
    The rest are the options of `windstore trade`.
    """
    if options.level is not None and options.day is None:
        raise InputError("--level goes with --day. A backtest starts half full.")
    settings, (power, capacity) = Settings(options.solver, options.time_limit), _size(options)
    rating = rating_of(replace(options, example=False), power)
    case = bidding_case(options, rating) if options.day is None else case_until_gate(options, rating)
    currency = named_currency(options, case)
    plant = plant_of(options, rating, case.step_hours, case.has_farm)
    plant = replace(plant, power_rating=power, energy_capacity=capacity)
    require_operable(plant, farm_size(options, case, rating))
    result = _run(plant, case, options, settings)
    cycles = result.cycles_per_year if isinstance(result, TradeResult) else 0.0
    market: dict[str, object] = {
        "gate": clock_time(case.timetable.rules.gate or 0),
        "published_at": clock_time(case.timetable.rules.publication),
    }
    if case.timetable.rules.is_auction_alone:
        market |= {"blocks": options.blocks or 1, "imbalance_penalty": options.imbalance_penalty}
    return replace(
        result,
        notes=(*case.notes, *plant_notes(plant, case.has_farm, cycles), *result.notes),
        currency=currency,
        inputs=tuple(named_facts(case.described | described(plant) | market)),
    )


def _size(options: TradeOptions) -> tuple[float, float]:
    power, capacity = options.power_rating, options.capacity
    if options.example:
        power = power or _EXAMPLE_POWER
        capacity = capacity or _EXAMPLE_HOURS * power
    if power is None or capacity is None:
        raise InputError("Give the store's size, with --power-rating in MW and --capacity in MWh.")
    if capacity <= options.energy_min:
        raise InputError(f"--energy-min is {options.energy_min:g}, and must be below the capacity of {capacity:g} MWh.")
    return power, capacity


def _run(plant: Plant, case: Case, options: TradeOptions, settings: Settings) -> TradeResult | BidsResult:
    if options.day is None:
        return _backtest(plant, case, options.blocks or 1, settings)
    if options.imbalance_penalty != TradeOptions.imbalance_penalty:
        raise InputError("--imbalance-penalty goes with a backtest, which learns how often positions are missed.")
    if case.timetable.rules.is_auction_alone:
        return auction_bids(plant, case, options.level, options.blocks or 1, settings)
    return bids_for(plant, case, options.level, settings)


def _backtest(plant: Plant, case: Case, blocks: int, settings: Settings) -> TradeResult:
    (bounds, runs), is_alone = _bounds_and_runs(plant, case, blocks, settings), case.timetable.rules.is_auction_alone
    totals = pd.DataFrame({name: case.ledger(plant, run).sum(axis=1) for name, run in runs.items()})
    profit = _sums(totals) | bounds
    run, money = runs["policy"], case.ledger(plant, runs["policy"])
    # The farm spills on the same knowledge with the store as without it, so that its gains are not the store's.
    alone, foreseeing = (_farm_alone(plant, case, price) for price in (run.expected_price, None))
    added = {name: total - (alone if name in runs else foreseeing) for name, total in profit.items()}
    products = money.filter(regex="^reserve_")
    markets = money[["day_ahead", "penalty" if is_alone else "realtime"]].assign(
        reserve=products.sum(axis=1), wear=money.wear
    )
    markets = markets.join(money.filter(["credit"] * bool(plant.production_credit or has_contract(plant)) + ["fees"]))
    cycles = float(run.delivered(plant).sum()) / plant.discharge_efficiency / usable_energy(plant)
    fallback_days = sorted({day for one in runs.values() for day in one.fallback_days})
    cuts = cut_notes(case.timetable.rules.products, case.times, run.awards)
    return TradeResult(
        profit=profit,
        farm_alone=alone,
        per_kw_year={name: total / (1000 * plant.store.charge_limit * case.years) for name, total in added.items()},
        by_market=_sums(markets),
        by_product={name.removeprefix("reserve_"): total for name, total in _sums(products).items()},
        months=case.summed(totals.join(markets).join(products), "month"),
        days=case.summed(totals.join(markets), "day"),
        cycles=cycles,
        cycles_per_year=cycles / case.years,
        train_days=case.train_days,
        basis=auction_basis(case, blocks) if is_alone else trading_basis(case),
        bids=blocks_table(case.timetable.calendar, run.offered) if is_alone else None,
        schedule=_schedule(case, run),
        fallback_days=fallback_days,
        notes=(*fallback_notes(fallback_days), *auction_notes(case, blocks, money), *cuts),
    )


def _farm_alone(plant: Plant, case: Case, expected_price: Vector | None) -> float:
    return sum(_sums(case.ledger(plant, case.farm_alone(plant, expected_price))).values())


def _policies(plant: Plant, case: Case, blocks: int) -> dict[str, Policy]:
    if case.timetable.rules.is_auction_alone:
        return {"policy": AuctionBidder(plant, Forecasts(), blocks), "last_day": AuctionBidder(plant, last_day)}
    bidders = {name: Bidder(plant, case.has_farm, view, half_full(plant)) for name, view in _VIEWS.items()}
    outlook = Outlook()
    return {name: Trader(plant, bidders.get(name), outlook) for name in (*bidders, "energy_only")}


def _bounds_and_runs(
    plant: Plant, case: Case, blocks: int, settings: Settings
) -> tuple[dict[str, float], dict[str, Run]]:
    """As one batch with the longest task first, so that it keeps all the cores busy."""
    policies, is_alone = _policies(plant, case, blocks), case.timetable.rules.is_auction_alone
    # At one price, a position changes nothing.
    bounds = {"bound": False} if is_alone else {"bound": True, "bound_without_position": False}
    tasks: dict[str, bool | str] = {_BOUND_NAMES[with_position]: with_position for with_position in bounds.values()}
    tasks |= {name: name for name in policies}
    answers = run_all(partial(_bound_or_run, plant, case, settings, policies), tasks, "Strategies and bounds")
    profits = dict(zip(bounds, (one for one in answers if not isinstance(one, Run)), strict=True))
    runs = dict(zip(policies, (one for one in answers if isinstance(one, Run)), strict=True))
    # Foresight may also do without a position, and so without the plan that ties its awards.
    return profits | {"bound": max(profits.values())}, runs


def _bound_or_run(
    plant: Plant, case: Case, settings: Settings, policies: Mapping[str, Policy], task: bool | str
) -> float | Run:
    """A task is a policy's name, or says whether a bound has a position."""
    if isinstance(task, str):
        return case.replay(plant, policies[task], half_full(plant))
    return _bound(plant, case, settings, with_position=task)


def _bound(plant: Plant, case: Case, settings: Settings, with_position: bool) -> float:
    if case.timetable.rules.is_auction_alone and not case.timetable.rules.products:
        return energy_bound(plant, case, settings)
    return best_profit(plant, *foresight(case), case.timetable.calendar.per_bid, with_position, settings)


def _sums(table: pd.DataFrame) -> dict[str, float]:
    return {str(name): float(total) for name, total in table.sum().items()}


def _schedule(case: Case, run: Run) -> pd.DataFrame:
    settled, products = case.timetable.settled, case.timetable.rules.products
    flows = {name: getattr(run.schedule, name) for name in ("wind_used", "charge", "discharge", "level")}
    awards = {product.name: column for product, column in zip(products, run.awards.T, strict=True)}
    prices = {"day_ahead_price": settled["day_ahead"][case.scored]}
    if not case.timetable.rules.is_auction_alone:
        prices["realtime_price"] = settled["price"][case.scored]
    return pd.DataFrame({"time": case.times, "position": run.position} | flows | awards | prices)
