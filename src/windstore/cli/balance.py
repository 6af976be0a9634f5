"""`windstore balance`."""

from typing import Any

import click

import windstore
from windstore.cli.common import override_option, parallel_options, seed_option, study_command, sweep_option
from windstore.cli.helps import GroupedCommand
from windstore.cli.series import series_options


@click.command(cls=GroupedCommand)
@click.argument("data")
@study_command
@click.option("--target", type=float, help="The level that the simple rule steers to; by default half full.")
@click.option("--first-hours", default=6.0, help="How long to follow the policies from an empty store.")
@click.option(
    "--net-demand",
    type=float,
    help="Demand less forecast wind less fixed generation. Adds the balance generators' set point to the table.",
)
@sweep_option("energy_capacity, limit, round_trip, laplace_rate or level_step, each for fast weights 0.01 to 100")
@series_options(
    wind=("wind", "Actual wind, from which to measure the errors."),
    forecast=("forecast", "Its forecast; by default the slot before."),
)
@click.option("--empirical", is_flag=True, help="Use the errors' own law, not a fitted Laplace law.")
@click.option("--in-mw", is_flag=True, help="DATA is in MW and MWh, not in units of the average wind.")
@click.option("--train-days", type=float, help="Fit on this many days, by default half, and replay the rest.")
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
