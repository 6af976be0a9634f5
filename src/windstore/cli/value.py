"""`windstore value`."""

from typing import Any

import click

import windstore
from windstore.cli.common import NUMBERS, parallel_options, seed_option, solver_options, study_command
from windstore.cli.series import series_options


@click.command()
@study_command
@series_options(prices=("price", "Prices."), wind=("wind", "The farm's output."))
@click.option("--example", is_flag=True, help="Use the bundled Danish year, with a rating of 100 MW by default.")
@click.option("--rating", type=float, metavar="MW", help="The grid connection, and by default the converter.")
@click.option(
    "--capacity",
    type=NUMBERS,
    help="MWh, as in 0,5,10,unlimited. By default 0, 1, 2, 4 and 10 h of the rating.",
)
@click.option("--efficiency", default=1.0, help="Discharge efficiency, the paper's η.")
@click.option("--charge-efficiency", default=1.0, help="Charge efficiency.")
@click.option("--power-rating", type=float, metavar="MW", help="The converter's size.")
@click.option("--import-limit", default=0.0, metavar="MW", help="Let the store buy this much from the grid.")
@click.option("--curtailment/--no-curtailment", default=True, help="Whether wind may be spilt.")
@click.option("--degradation-cost", default=0.0, help="Cost of each MWh discharged.")
@click.option("--self-discharge", default=0.0, help="Fraction of the level lost each hour.")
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
    """
    return windstore.value(**arguments)
