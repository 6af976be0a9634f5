"""`windstore value`."""

import math
from typing import Any

import click

import windstore
from windstore.cli.common import NUMBERS, options, parallel_options, seed_option, solver_options, study_command
from windstore.cli.helps import GroupedCommand
from windstore.cli.series import series_options

owner_series = options(
    series_options(
        prices=("price", "The prices that the plant is paid."),
        wind=("wind", "The farm's output. Without it, the store stands alone."),
        day_ahead_prices=("day-ahead-price", "Published prices that forecast --prices."),
        forecast=("forecast", "The wind, as forecast when the prices were published."),
    ),
    click.option(
        "--published-at",
        metavar="HH:MM",
        help="The local time at which tomorrow's prices come out. Alone, it says that --prices are those prices.",
    ),
)


import_limit_option = click.option(
    "--import-limit",
    type=float,
    metavar="MW",
    help="What the store may buy. By default nothing beside a farm, and the whole connection alone.",
)


@click.command(cls=GroupedCommand)
@study_command
@owner_series
@click.option("--example", is_flag=True, help="Use the bundled Danish year, with a rating of 100 MW by default.")
@click.option("--rating", type=float, metavar="MW", help="The farm's size, and by default its grid connection.")
@click.option("--export-limit", type=float, metavar="MW", help="The grid connection, if it is not the rating.")
@click.option(
    "--capacity",
    type=NUMBERS,
    help="MWh, as in 0,5,10,unlimited. By default 0, 1, 2, 4 and 10 h of the rating.",
)
@click.option("--round-trip", type=float, help="Efficiency there and back, split evenly, as in 0.85.")
@click.option("--efficiency", default=1.0, help="Discharge efficiency, the paper's η.")
@click.option("--charge-efficiency", default=1.0, help="Charge efficiency.")
@click.option(
    "--power-rating", type=float, metavar="MW", help="The converter's size; by default the grid connection's."
)
@import_limit_option
@click.option("--curtailment/--no-curtailment", default=True, help="Whether wind may be spilt.")
@click.option("--degradation-cost", default=0.0, help="Cost of each MWh discharged.")
@click.option("--self-discharge", default=0.0, help="Fraction of the level lost each hour.")
@click.option("--energy-min", default=0.0, metavar="MWH", help="A floor on the level.")
@click.option("--production-credit", default=0.0, help="Paid on each MWh of wind that is not spilt.")
@click.option("--cycles-per-year", default=math.inf, help="The most full cycles in a year.")
@click.option(
    "--train-days",
    type=float,
    help="Days at the start that are only learnt from; by default a quarter. 0 fits on the scored period.",
)
@click.option("--refit-days", default=7.0, help="Refit the adaptive policy on the past this often, up to 5,000 times.")
@click.option(
    "--statistics",
    type=click.Choice(["markov", "counts"]),
    default="markov",
    help="For the threshold policy.",
)
@seed_option
@solver_options
@parallel_options
def value(**arguments: Any) -> "windstore.Result":
    """What storage would have earned, and what a policy could have captured.

    \b
    windstore value --example
    windstore value --prices lmp.csv --wind farm.csv --rating 50 --capacity 0,100,200
    windstore value --prices day_ahead.csv --published-at 13:00 --rating 10 --round-trip 0.85
    """
    return windstore.value(**arguments)
