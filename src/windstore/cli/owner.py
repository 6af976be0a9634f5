"""`windstore value`, `trade` and `invest`, whose options come from their declarations."""

import functools
import math
from typing import Any

import click

import windstore
from windstore.cli.common import NUMBERS, Command, options, parallel_options, study_command
from windstore.cli.helps import GroupedCommand
from windstore.cli.series import series_options
from windstore.errors import InputError
from windstore.studies.owner.declaring import Option, declared, flag_of
from windstore.studies.owner.options import Project, TradeOptions, ValueOptions

_TYPES = {"number": click.FLOAT, "numbers": NUMBERS, "whole": click.INT, "text": click.STRING}


def _options_of(study: type) -> Command:
    """None has a default here, so that the declared one or a project's value stands."""
    all_options = declared(study)
    files = {name: (option.role, option.help) for name, option in all_options.items() if option.kind == "series"}
    others = (_flag(name, option) for name, option in all_options.items() if option.kind in (*_TYPES, "flag"))
    return options(series_options(**files), *others)


def _flag(name: str, option: Option) -> Command:
    if option.kind == "flag":
        flags = f"{flag_of(name)}/{flag_of(f'no_{name}')}" if option.default else flag_of(name)
        return click.option(flags, is_flag=True, default=None, help=option.help)
    kind = click.Choice(option.choices) if option.choices else _TYPES[option.kind]
    bare: dict[str, Any] = {"is_flag": False, "flag_value": option.if_bare} if option.if_bare else {}
    return click.option(flag_of(name), type=kind, metavar=option.unit or None, help=_with_default(option), **bare)


def _with_default(option: Option) -> str:
    if option.default in (None, 0, math.inf):
        return option.help
    values = option.default if isinstance(option.default, tuple) else [option.default]
    return f"{option.help} By default {','.join(map(str, values))}."


def _given(arguments: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in arguments.items() if value is not None}


@click.command(cls=GroupedCommand)
@study_command
@_options_of(ValueOptions)
@parallel_options
def value(**arguments: Any) -> "windstore.Result":
    """What storage would have earned, and what a policy could have captured.

    \b
    windstore value --example
    windstore value --prices lmp.csv --wind farm.csv --rating 50 --capacity 0,100,200
    windstore value --prices day_ahead.csv --published-at 13:00 --rating 10 --round-trip 0.85
    """
    return windstore.value(**_given(arguments))


@click.command(cls=GroupedCommand)
@study_command
@_options_of(TradeOptions)
@parallel_options
def trade(**arguments: Any) -> "windstore.Result":
    """What a store earns from energy and reserve together.

    \b
    windstore trade --example --round-trip 0.85
    windstore trade --prices dam.csv --realtime-prices rtm.csv --reserves as.csv --products ercot \\
        --power-rating 100 --capacity 200 --round-trip 0.85
    """
    return windstore.trade(**_given(arguments))


def _with_project(command: Command) -> Command:
    @functools.wraps(command)
    def loaded(project: str | None, project_file: str | None, **arguments: Any) -> "windstore.Result":
        if project and project_file:
            raise InputError("Give one project file, either as the argument or with --project.")
        path = project or project_file
        return command(project=windstore.load_project(path) if path else None, **arguments)

    about = "A TOML file of all these settings, which the options override."
    file_option = click.option("--project", metavar="FILE", help=about)
    return options(click.argument("project_file", required=False), file_option)(loaded)


@click.command(cls=GroupedCommand)
@study_command
@_with_project
@_options_of(Project)
@parallel_options
def invest(**arguments: Any) -> "windstore.Result":
    """Whether to build a store, how large, and its NPV.

    \b
    windstore invest --example
    windstore invest --prices day_ahead.csv --published-at 13:00 --rating 50 --energy-cost 150000
    windstore invest project.toml --discount-rate 0.06
    """
    return windstore.invest(**arguments)
