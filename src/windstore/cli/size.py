"""`windstore size`."""

from typing import Any

import click

import windstore
from windstore.cli.common import (
    gap_option,
    override_option,
    parallel_options,
    seed_option,
    solver_options,
    study_command,
    sweep_option,
)
from windstore.cli.helps import GroupedCommand
from windstore.cli.series import series_options
from windstore.errors import InputError
from windstore.runtime.limits import MOST_RESAMPLES


@click.command(cls=GroupedCommand)
@click.argument("data", required=False)
@study_command
@click.option("--clusters", type=int, metavar="N", help="Size on N days, then dispatch all with the size found.")
@click.option(
    "--reduce-by",
    type=click.Choice(["value", "paper", "paper-raw", "net-load"]),
    default="value",
    help="How to choose those days: by the marginal value of storage, as the paper does, or by net load.",
)
@click.option("--keep-peaks", default=0, metavar="K", help="Keep the K days of highest net load among them.")
@click.option(
    "--method",
    type=click.Choice(["auto", "single", "decomposition"]),
    default="auto",
    help="One program, or day by day. auto decomposes large problems.",
)
@click.option("--analyse", is_flag=True, help="Add the values of the stochastic solution and of perfect information.")
@click.option(
    "--bootstrap",
    default=0,
    metavar="N",
    help=f"An interval for the size, from N resamples of the days; at most {MOST_RESAMPLES:,}.",
)
@sweep_option("clusters or wind_share, or with values energy_cost, power_cost, lifetime_days or unserved_cost")
@series_options(load=("load", "Load, in place of DATA."), wind=("wind", "Wind to go with it."))
@click.option("--pair-days", is_flag=True, help="Pair the load's days with the wind's in order, whatever their dates.")
@click.option("--fleet", metavar="FILE", help="A table of generators; by default the paper's.")
@click.option("--wind-share", type=float, help="Scale wind to this share of the load; 0.2 with the paper's fleet.")
@click.option("--mean-load", type=float, metavar="MW", help="Scale the load to this mean; 1900 with the paper's fleet.")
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
