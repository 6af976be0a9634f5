"""Help in groups: commands by who asks, and options by what they describe."""

import sys
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

import click

from windstore.cli.console import printable

# In the order of the help. A section that is not here goes by its own name, at the end.
_TITLES = {
    "files": "Data",
    "time": "Time and gaps",
    "market": "The market",
    "plant": "The plant",
    "costs": "Costs",
    "terms": "Terms",
    "study": "The study",
    "solving": "Solving",
    "output": "Output",
}
_SHORT_LIST = 14


class GroupedOption(click.Option):
    def __init__(self, *flags: Any, section: str = "study", **settings: Any) -> None:
        super().__init__(*flags, **settings)
        self.section = section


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
        shown = [option for option in self.get_params(ctx) if isinstance(option, click.Option) and not option.hidden]
        if len(shown) <= _SHORT_LIST:
            super().format_options(ctx, formatter)
            return
        sections: dict[str, list[tuple[str, str]]] = {name: [] for name in _TITLES}
        for option in shown:
            if record := option.get_help_record(ctx):
                sections.setdefault(getattr(option, "section", "output"), []).append(record)  # --help has none
        for name, records in sections.items():
            if records:
                with formatter.section(_TITLES.get(name, name.capitalize())):
                    formatter.write_dl(records)


class GroupedApp(_Printable, click.Group):
    def __init__(self, groups: Mapping[str, Sequence[click.Command]], **settings: Any) -> None:
        super().__init__(commands=[command for group in groups.values() for command in group], **settings)
        self.groups = groups

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        for title, commands in self.groups.items():
            with formatter.section(title):
                formatter.write_dl([(str(command.name), command.get_short_help_str(200)) for command in commands])
