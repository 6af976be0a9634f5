"""The commands for a system planner."""

from typing import Any

import click

import windstore
from windstore.cli.common import (
    NUMBERS,
    gap_option,
    option,
    options,
    override_option,
    parallel_options,
    printing_command,
    seed_option,
    solver_options,
    study_command,
    sweep_option,
)
from windstore.cli.series import series_options
from windstore.errors import InputError
from windstore.runtime.catalog import list_models
from windstore.runtime.limits import MOST_RESAMPLES

_discount_option = option("--discount-rate", type=float, help="A fraction a year; by default nothing is discounted.")
_pair_option = option(
    "--pair-days",
    is_flag=True,
    section="time",
    help="Pair the load's days with the wind's in order, whatever their dates.",
)


def _parse_farms(
    _context: click.Context, _parameter: click.Parameter, pairs: tuple[str, ...]
) -> dict[int | str, float]:
    farms: dict[int | str, float] = {}
    for pair in pairs:
        name, _, rating = (part.strip() for part in pair.rpartition("="))
        bus = int(name) if name.isdecimal() else name
        try:
            farms[bus] = farms.get(bus, 0) + float(rating if name else "")
        except ValueError:
            raise click.BadParameter(f"write BUS=MW, as in 17=300, not {pair!r}.") from None
    return farms


_farm_option = option(
    "--farm",
    "farms",
    multiple=True,
    metavar="BUS=MW",
    callback=_parse_farms,
    section="plant",
    help="A wind farm. May be repeated.",
)
_network_series_options = options(
    series_options(load=("load", "Load, to spread over the buses."), wind=("wind", "The wind of every farm.")),
    _pair_option,
    _farm_option,
    option("--peak-load", type=float, metavar="MW", help="Scale the load to this peak; by default the network's own."),
)


@study_command
@click.argument("data", required=False)
@option("--clusters", type=int, metavar="N", help="Size on N days, then dispatch all with the size found.")
@option(
    "--reduce-by",
    type=click.Choice(["value", "paper", "paper-raw", "net-load"]),
    default="value",
    help="How to choose those days: by the marginal value of storage, as the paper does, or by net load.",
)
@option("--keep-peaks", default=0, metavar="K", help="Keep the K days of highest net load among them.")
@option(
    "--method",
    type=click.Choice(["auto", "single", "decomposition"]),
    default="auto",
    help="One program, or day by day. auto decomposes large problems.",
)
@option("--analyse", is_flag=True, help="Add the values of the stochastic solution and of perfect information.")
@option(
    "--bootstrap",
    default=0,
    metavar="N",
    help=f"An interval for the size, from N resamples of the days; at most {MOST_RESAMPLES:,}.",
)
@sweep_option("clusters or wind_share, or with values a cost, lifetime_days or discount_rate")
@series_options(load=("load", "Load, in place of DATA."), wind=("wind", "Wind to go with it."))
@_pair_option
@option("--fleet", metavar="FILE", section="files", help="A table of generators; by default the paper's.")
@option("--wind-share", type=float, help="Scale wind to this share of the load; 0.2 with the paper's fleet.")
@option("--mean-load", type=float, metavar="MW", help="Scale the load to this mean; 1900 with the paper's fleet.")
@_discount_option
@override_option
@seed_option
@solver_options
@gap_option
@parallel_options
def size(**arguments: Any) -> "windstore.Result":
    """How large to build the store, and what it saves.

    The decomposition stops at a gap of 1e-5 by default.

    \b
    windstore size isone --clusters 30
    windstore size --load load.csv --wind wind.csv --wind-share 0.3 --jobs 2
    """
    if arguments["data"] is not None and click.get_current_context().params["timezone"]:
        raise InputError("--timezone goes with --load and --wind. Give those, or leave it out for DATA.")
    return windstore.size(**arguments)


@study_command
@click.argument("data")
@option("--clusters", type=int, metavar="N", help="Choose the stores on N days, then dispatch all with them.")
@option(
    "--reduce-by",
    type=click.Choice(["value", "net-load"]),
    default="value",
    help="How to choose those days: by the marginal value of storage, or by net load.",
)
@option("--keep-peaks", default=0, metavar="K", help="Keep the K days of highest net load among them.")
@_network_series_options
@_discount_option
@override_option
@solver_options
@gap_option
@parallel_options
def site(**arguments: Any) -> "windstore.Result":
    """Where on a network to build storage, and how much.

    DATA may be a MATPOWER case, with --load or --wind. The gap is 1e-6 of the cost by default.

    \b
    windstore site rts24_siting --out results
    windstore site case118.m --load load.csv --wind wind.csv --farm 10=400 --clusters 20
    """
    return windstore.site(**arguments)


@study_command
@click.argument("data")
@option("--bus", help="Where the store stands; by default the first bus.")
@option("--test", metavar="DATA", help="The same system with other wind, to price as a test set for `bid`.")
@_network_series_options
@override_option
@solver_options
@gap_option
def prices(**arguments: Any) -> "windstore.Result":
    """Commit units under uncertain wind, and price energy and reserve at each bus.

    DATA may be a MATPOWER case, for the prices of one hour. The gap is 0.001 by default. --out also writes
    reserve_bidding.dat, ready for `windstore bid`. With series, the first day's load is priced, and each day of wind
    is a scenario.

    \b
    windstore prices rts24 --bus 21 --out results
    """
    return windstore.prices(**arguments)


@study_command
@click.argument("data")
@option("--test", metavar="DATA", help="Fresh scenarios on which to settle the bids.")
@option("--sweep", is_flag=True, help="Repeat for the paper's capacities, 2 to 50 MWh.")
@option("--capacity", type=NUMBERS, help="Repeat for these capacities in MWh.")
@option("--fixed-power", is_flag=True, help="In a sweep, do not scale the power limits with the capacity.")
@override_option
@solver_options
@parallel_options
def bid(sweep: bool, capacity: list[float] | None, **arguments: Any) -> "windstore.Result":
    """A store's day-ahead bids for energy and reserve.

    \b
    windstore bid rts24_bus21 --test rts24_bus21_test --sweep
    """
    if sweep and capacity:
        raise InputError("Give --sweep for the paper's capacities, or --capacity for your own, but not both.")
    return windstore.bid(sweep=capacity or sweep, **arguments)


@study_command
@click.argument("data")
@option("--target", type=float, help="The level that the simple rule steers to; by default half full.")
@option("--first-hours", default=6.0, help="How long to follow the policies from an empty store.")
@option(
    "--net-demand",
    type=float,
    help="Demand less forecast wind less fixed generation. Adds the balance generators' set point to the table.",
)
@sweep_option("energy_capacity, limit, round_trip, laplace_rate or level_step, each for fast weights 0.01 to 100")
@series_options(
    wind=("wind", "Actual wind, from which to measure the errors."),
    forecast=("forecast", "Its forecast; by default the slot before."),
)
@option("--empirical", is_flag=True, help="Use the errors' own law, not a fitted Laplace law.")
@option("--in-mw", is_flag=True, help="DATA is in MW and MWh, not in units of the average wind.")
@option("--train-days", type=float, section="time", help="Fit on this many days, by default half, and replay the rest.")
@override_option
@seed_option
@parallel_options
def balance(**arguments: Any) -> "windstore.Result":
    """Schedule generation around a store in real time.

    \b
    windstore balance balancing_paper
    windstore balance balancing_paper --wind wind.csv --empirical
    """
    return windstore.balance(**arguments)


@printing_command
@click.argument("case", metavar="DATA")
@option(
    "--model",
    type=click.Choice(list(list_models())),
    metavar="MODEL",
    help="By default the one that DATA names, or unit_commitment for a MATPOWER case.",
)
@option("--out", required=True, metavar="PATH", section="output", help="FILE.xlsx, FILE.dat, or a folder of CSV.")
@series_options(
    load=("load", "A load profile, whose peak becomes the case's loads."), wind=("wind", "The wind of every farm.")
)
@_farm_option
@option("--segments", default=10, help="Straight pieces for a curved cost.")
def convert(**arguments: Any) -> "windstore.Result":
    """Turn DATA or a MATPOWER case into a workbook, CSV or .dat.

    The series, the farms and --segments are for a MATPOWER case, which feeds unit_commitment or siting.

    \b
    windstore convert rts24 --out system.xlsx
    windstore convert case118.m --model siting --load load.csv --wind wind.csv --farm 10=400 --out days.dat
    """
    return windstore.convert(**arguments)
