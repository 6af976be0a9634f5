"""`windstore prices` and `windstore bid`."""

from typing import Any

import click

import windstore
from windstore.cli.common import NUMBERS, gap_option, override_option, parallel_options, solver_options, study_command
from windstore.cli.helps import GroupedCommand
from windstore.errors import InputError


@click.command(cls=GroupedCommand)
@click.argument("data")
@study_command
@click.option("--bus", help="Where the store stands; by default the first bus.")
@click.option("--test", metavar="DATA", help="The same system with other wind, to price as a test set for `bid`.")
@override_option
@solver_options
@gap_option
def prices(**arguments: Any) -> "windstore.Result":
    """Commit units under uncertain wind, and price energy and reserve at each bus.

    DATA may be a MATPOWER case, for the prices of one hour. The gap is 0.001 by default. --out also writes
    reserve_bidding.dat, ready for `windstore bid`.

    \b
    windstore prices rts24 --bus 21 --out results
    """
    return windstore.prices(**arguments)


@click.command(cls=GroupedCommand)
@click.argument("data")
@study_command
@click.option("--test", metavar="DATA", help="Fresh scenarios on which to settle the bids.")
@click.option("--sweep", is_flag=True, help="Repeat for the paper's capacities, 2 to 50 MWh.")
@click.option("--capacity", type=NUMBERS, help="Repeat for these capacities in MWh.")
@click.option("--fixed-power", is_flag=True, help="In a sweep, do not scale the power limits with the capacity.")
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
