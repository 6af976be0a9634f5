"""`windstore offer` and `windstore backtest`."""

import functools
from dataclasses import replace
from typing import Any

import click

import windstore
from windstore.cli.common import (
    Command,
    option,
    options,
    override_option,
    parallel_options,
    seed_option,
    solver_options,
    spare_core_options,
    study_command,
    sweep_option,
)
from windstore.cli.series import series_options
from windstore.errors import InputError, require_rating
from windstore.runtime.limits import MOST_SCENARIOS

_FILES = {
    "prices": ("price", "Day-ahead prices."),
    "wind": ("wind", "The farm's output."),
    "balancing_prices": ("balancing-price", "Balancing prices, under one-price settlement."),
    "up_prices": ("up-price", "Prices of a shortfall, under two-price settlement."),
    "down_prices": ("down-price", "Prices of a surplus, under two-price settlement."),
    "forecast_prices": ("forecast-price", "Day-ahead forecasts of the price; optional."),
    "forecast": ("forecast", "Day-ahead forecasts of the wind; optional."),
}
_FIELDS = "price", "wind", "balancing_price", "up_price", "down_price", "price_forecast", "wind_forecast"


def _history_options(command: Command) -> Command:
    """Turn the files, or --example, into one `history`, which is None if neither is given."""

    @functools.wraps(command)
    def with_history(
        example: bool,
        two_prices: bool,
        allow_bets: bool,
        rating: float | None,
        alignment: "windstore.Alignment",
        **arguments: Any,
    ) -> "windstore.Result":
        files = {field: arguments.pop(name) for field, name in zip(_FIELDS, _FILES, strict=True)}
        history, has_files = None, any(files.values())
        if example == has_files and (example or two_prices or rating is not None):
            raise InputError("Give either files or --example. --rating and --two-prices go with those.")
        if two_prices and not example:
            raise InputError(
                "--two-prices is for --example. To settle your own files at two prices, give --up-prices and "
                "--down-prices, and neither --two-prices nor --balancing-prices."
            )
        if allow_bets and not (example or has_files):
            raise InputError(
                "--allow-bets is for a history: files or --example. With DATA, set offer_floor and offer_ceiling."
            )
        if example:
            whole = windstore.History.example(rating=100 if rating is None else rating, two_prices=two_prices)
            history = replace(whole, alignment=alignment, allow_bets=allow_bets)
        elif has_files:
            history = windstore.History(
                rating=require_rating(rating), alignment=alignment, allow_bets=allow_bets, **files
            )
        return command(history=history, **arguments)

    return options(
        series_options(**_FILES),
        option("--example", is_flag=True, section="files", help="Use the bundled Danish year as the history."),
        option("--two-prices", is_flag=True, section="market", help="Settle the example at its up and down prices."),
        option(
            "--allow-bets",
            is_flag=True,
            section="market",
            help="Let offers stray from the likely wind, to bet on price spreads.",
        ),
        option(
            "--realtime-delay",
            type=float,
            metavar="MINUTES",
            section="market",
            help="A balancing price is known so long after its period starts: a period if its file calls it an "
            "imbalance or balancing price, and otherwise 0.",
        ),
        option("--rating", type=float, metavar="MW", section="plant", help="The farm's size; 100 for the example."),
    )(with_history)


@study_command
@click.argument("data", required=False)
@option("--test", metavar="DATA", section="files", help="Test scenarios; by default drawn like the model's own.")
@option("--scenarios", default=10_000, help=f"How many test scenarios to draw; at most {MOST_SCENARIOS:,}.")
@option("--choose-bandwidth", is_flag=True, help="Choose the bandwidth on a separate validation set.")
@sweep_option(
    "expectation_weight, bandwidth, day_ahead_sigma, balancing_sigma, wind_correlation, energy_max or initial_energy"
)
@option("--day", metavar="DATE", section="time", help="With a history in place of DATA: the day to offer for.")
@_history_options
@override_option
@seed_option
@solver_options
@parallel_options
def offer(data: str | None, history: "windstore.History | None", **arguments: Any) -> "windstore.Result":
    """Day-ahead offers for wind with storage, judged on scenarios that they have not seen.

    \b
    windstore offer dk1_day
    windstore offer --example --day 2021-06-15
    """
    source = history or data
    if source is None or (history and data is not None):
        raise InputError("Give DATA, or else a history (files or --example) with --day.")
    return windstore.offer(source, **arguments)


@study_command
@option("--first-day", metavar="DATE", section="time", help="By default the first with enough history.")
@option("--last-day", metavar="DATE", section="time", help="By default the last.")
@option("--every", default=1, metavar="N", section="time", help="Take only every N-th day.")
@_history_options
@override_option
@solver_options
@spare_core_options
def backtest(history: "windstore.History | None", **arguments: Any) -> "windstore.Result":
    """Run `offer` day after day on the past alone, and settle at the real prices.

    \b
    windstore backtest --example --first-day 2021-06-01 --last-day 2021-06-07
    """
    if history is None:
        raise InputError("Give a history: --prices, --wind and balancing prices, or --example.")
    return windstore.backtest(history, **arguments)
