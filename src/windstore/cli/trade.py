"""`windstore trade`."""

from typing import Any

import click

import windstore
from windstore.cli.common import parallel_options, solver_options, study_command
from windstore.cli.helps import GroupedCommand
from windstore.cli.series import series_options
from windstore.cli.value import import_limit_option

RESERVE_SERIES = {
    "realtime_prices": ("realtime-price", "Real-time or imbalance prices."),
    "reserves": ("reserve", "Reserve prices for a MW and hour, with a column for each product."),
}


@click.command(cls=GroupedCommand)
@study_command
@series_options(
    prices=("price", "Day-ahead prices."),
    **RESERVE_SERIES,
    wind=("wind", "The farm's output, if there is a farm."),
    forecast=("forecast", "The wind, as forecast before each gate."),
)
@click.option("--example", is_flag=True, help="Use the bundled Danish year, with made-up reserve prices.")
@click.option("--products", metavar="ercot|FILE", help="The reserve products and their rules.")
@click.option("--gate", default="10:00", metavar="HH:MM", help="When bids close, on the day before delivery.")
@click.option("--published-at", default="13:00", metavar="HH:MM", help="When the day-ahead prices come out.")
@click.option("--power-rating", type=float, metavar="MW", help="The converter's size; 10 for the example.")
@click.option("--capacity", type=float, metavar="MWH", help="The store's size; two hours for the example.")
@click.option("--rating", type=float, metavar="MW", help="The farm's size, and by default its grid connection.")
@click.option("--export-limit", type=float, metavar="MW", help="The grid connection, if it is not the rating.")
@import_limit_option
@click.option("--round-trip", type=float, help="Efficiency there and back, split evenly, as in 0.85.")
@click.option("--degradation-cost", default=0.0, help="Cost of each MWh discharged.")
@click.option(
    "--train-days",
    type=float,
    help="Days at the start that are only learnt from; 28 by default. With --day, the last days to learn from.",
)
@click.option(
    "--day",
    is_flag=False,
    flag_value="next",
    metavar="[DATE]",
    help="Give one day's bids, and no backtest. With no date, the day after the last day-ahead prices.",
)
@click.option("--level", type=float, metavar="MWH", help="The level when that day starts; by default half full.")
@solver_options
@parallel_options
def trade(**arguments: Any) -> "windstore.Result":
    """What a store earns from energy and reserve together.

    \b
    windstore trade --example --round-trip 0.85
    windstore trade --prices dam.csv --realtime-prices rtm.csv --reserves as.csv --products ercot \\
        --power-rating 100 --capacity 200 --round-trip 0.85
    """
    return windstore.trade(**arguments)
