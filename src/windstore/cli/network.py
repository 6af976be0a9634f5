"""`windstore site` and `windstore convert`."""

from typing import Any

import click

import windstore
from windstore.cli.common import (
    gap_option,
    override_option,
    parallel_options,
    printing_command,
    solver_options,
    study_command,
)
from windstore.cli.helps import GroupedCommand
from windstore.cli.series import series_options


@click.command(cls=GroupedCommand)
@click.argument("data")
@study_command
@override_option
@solver_options
@gap_option
@parallel_options
def site(**arguments: Any) -> "windstore.Result":
    """Where on a network to build storage, and how much.

    The gap is 1e-6 of the cost by default.

    \b
    windstore site rts24_siting --out results
    """
    return windstore.site(**arguments)


def _parse_farms(_context: click.Context, _parameter: click.Parameter, pairs: tuple[str, ...]) -> dict[int, float]:
    farms: dict[int, float] = {}
    for pair in pairs:
        bus, _, rating = pair.partition("=")
        try:
            farms[int(bus)] = farms.get(int(bus), 0) + float(rating)
        except ValueError:
            raise click.BadParameter(f"write BUS=MW, as in 17=300, not {pair!r}.") from None
    return farms


@click.command(cls=GroupedCommand)
@click.argument("case")
@printing_command
@click.option(
    "--model", type=click.Choice(["unit_commitment", "siting"]), default="unit_commitment", help="The model to feed."
)
@click.option("--out", required=True, metavar="FILE.dat", help="The file to write.")
@series_options(
    load=("load", "A load profile, whose peak becomes the case's loads."), wind=("wind", "The wind of every farm.")
)
@click.option(
    "--farm", "farms", multiple=True, metavar="BUS=MW", callback=_parse_farms, help="A wind farm. May be repeated."
)
@click.option("--segments", default=10, help="Straight pieces for a curved cost.")
def convert(**arguments: Any) -> "windstore.Result":
    """Turn a MATPOWER case into a .dat file to edit.

    \b
    windstore convert case118.m --model siting --load load.csv --wind wind.csv --farm 10=400 --out days.dat
    """
    return windstore.convert(**arguments)
