"""`windstore invest`."""

import functools
from typing import Any

import click

import windstore
from windstore.cli.common import NUMBERS, Command, options, parallel_options, study_command
from windstore.cli.helps import GroupedCommand
from windstore.cli.series import series_options
from windstore.cli.trade import RESERVE_SERIES
from windstore.cli.value import import_limit_option
from windstore.errors import InputError


def _with_project(command: Command) -> Command:
    @functools.wraps(command)
    def loaded(project: str | None, project_file: str | None, **arguments: Any) -> "windstore.Result":
        if project and project_file:
            raise InputError("Give one project file, either as the argument or with --project.")
        path = project or project_file
        return command(project=windstore.load_project(path) if path else None, **arguments)

    return options(
        click.argument("project_file", required=False),
        click.option(
            "--project", metavar="FILE", help="A TOML file of all these settings, which the options override."
        ),
    )(loaded)


def _number(name: str, about: str, metavar: str = "NUMBER") -> Command:
    """With no default of its own, so that a project's value stands."""
    return click.option(name, type=float, metavar=metavar, help=about)


@click.command(cls=GroupedCommand)
@study_command
@_with_project
@series_options(
    prices=("price", "The prices that the plant is paid, or the day-ahead ones beside --realtime-prices."),
    wind=("wind", "The farm's output. Without it, the store stands alone."),
    forecast=("forecast", "The wind, as forecast a day ahead."),
    day_ahead_prices=("day-ahead-price", "Published prices that forecast --prices."),
    **RESERVE_SERIES,
)
@click.option("--example", is_flag=True, default=None, help="Use the bundled Danish year, beside a 100 MW farm.")
@click.option(
    "--published-at", metavar="HH:MM", help="When tomorrow's prices come out. Alone, it says that --prices are those."
)
@click.option("--products", metavar="ercot|FILE", help="The reserve products and their rules.")
@click.option("--gate", metavar="HH:MM", help="When bids close; 10:00 by default.")
@_number("--train-days", "Days at the start that are only learnt from; 28 by default.")
@_number("--rating", "The farm's size, and by default the grid connection.", "MW")
@_number("--export-limit", "The grid connection, if it is not the rating.", "MW")
@import_limit_option
@click.option("--power-rating", type=NUMBERS, help="MW to try; by default a search up to the connection.")
@click.option("--hours", type=NUMBERS, help="Durations to try; by default a search from 1 to 8 hours on.")
@click.option("--capacity", type=NUMBERS, help="MWh to try, in place of --hours.")
@_number("--round-trip", "Efficiency there and back; 0.85 by default.")
@_number("--self-discharge", "Fraction of the level lost each hour.")
@_number("--cycles-per-year", "The most full cycles in a year.")
@_number("--degradation-cost", "Cost of each MWh discharged.")
@_number("--fade", "Fraction of the capacity lost each year to age.")
@_number("--cycle-fade", "Fraction of the capacity lost in 1,000 full cycles.")
@_number("--power-cost", "Capital for each MW; 372,000 by default.")
@_number("--energy-cost", "Capital for each MWh; 241,000 by default.")
@_number("--upkeep-share", "Of the capital, each year; 0.04, or 0.025 with fade or a replacement.")
@click.option("--replacement-year", type=int, help="The year at whose end the cells are replaced.")
@_number("--replacement-share", "What that costs, as a fraction of the capacity's first cost.")
@click.option("--lifetime-years", type=int, help="Years in which the store earns; 15 by default.")
@_number("--discount-rate", "As a fraction; 0.08 by default.")
@_number("--inflation", "Yearly rise of the upkeep, as a fraction.")
@_number("--tax-rate", "Tax on profit, as a fraction.")
@_number("--investment-credit", "Fraction of the capital that comes back in year 1.")
@_number("--production-credit", "Paid on each MWh of wind that is not spilt.")
@click.option(
    "--depreciation", type=NUMBERS, help="Fractions written off each year; by default the US five-year schedule."
)
@click.option(
    "--revenue-path", type=NUMBERS, help="Each year's revenue as a multiple of the measured one. The last goes on."
)
@parallel_options
def invest(**arguments: Any) -> "windstore.Result":
    """Whether to build a store, how large, and its NPV.

    \b
    windstore invest --example
    windstore invest --prices day_ahead.csv --published-at 13:00 --rating 50 --energy-cost 150000
    windstore invest project.toml --discount-rate 0.06
    """
    return windstore.invest(**arguments)
