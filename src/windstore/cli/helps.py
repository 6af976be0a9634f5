"""Help in groups: commands by who asks, and options by what they describe."""

import sys
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager

import click

from windstore.cli.console import printable

COMMANDS = {
    "For an owner": "value trade invest offer backtest inspect",
    "For a system planner": "size site prices bid balance convert",
    "For a teacher": "list copy solve papers",
}
_OPTIONS = {
    "Data": (
        "example project prices wind load forecast day_ahead_prices realtime_prices reserves balancing_prices "
        "up_prices down_prices forecast_prices fleet test overrides"
    ),
    "Time and gaps": (
        "timezone fill overlap start end step_minutes clip pair_days train_days day first_day last_day every"
    ),
    "The market": "published_at gate products two_prices allow_bets production_credit",
    "The plant": (
        "rating export_limit import_limit power_rating capacity hours round_trip efficiency charge_efficiency "
        "self_discharge energy_min curtailment level farms"
    ),
    "Ageing": "degradation_cost cycles_per_year fade cycle_fade replacement_year replacement_share",
    "Money": (
        "power_cost energy_cost upkeep_share lifetime_years discount_rate inflation tax_rate investment_credit "
        "depreciation revenue_path"
    ),
    "The study": "",
    "Solving": "solver time_limit gap seed jobs scheduler",
    "Output": "as_json out",
}
_GROUP_OF = {name: group for group, names in _OPTIONS.items() for name in names.split()}
_SHORT_LIST = 14


def _group_of(name: str) -> str:
    # Click's own name for its help option differs between versions.
    return "Output" if name.strip("_").endswith("help") else _GROUP_OF.get(name, "The study")


@contextmanager
def _printable_usage_errors() -> Iterator[None]:
    try:
        yield
    except click.UsageError as error:
        vars(error)["message"] = printable(error.message, sys.stderr)  # click declares it final
        raise


class _Printable(click.Command):
    """Click prints help and usage errors itself, without regard to what the stream can take."""

    def get_help(self, ctx: click.Context) -> str:
        return printable(super().get_help(ctx), sys.stdout)

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        with _printable_usage_errors():
            return super().parse_args(ctx, args)

    def invoke(self, ctx: click.Context) -> object:
        with _printable_usage_errors():
            return super().invoke(ctx)


class GroupedCommand(_Printable):
    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        records = {
            option.name: record
            for option in self.get_params(ctx)
            if isinstance(option, click.Option) and (record := option.get_help_record(ctx))
        }
        groups = defaultdict(list)
        for name, record in records.items():
            groups[_group_of(str(name)) if len(records) > _SHORT_LIST else "Options"].append(record)
        for title in (title for title in ("Options", *_OPTIONS) if title in groups):
            with formatter.section(title):
                formatter.write_dl(groups[title])


class GroupedApp(_Printable, click.Group):
    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        for title, names in COMMANDS.items():
            with formatter.section(title):
                formatter.write_dl([(name, self.commands[name].get_short_help_str(200)) for name in names.split()])
