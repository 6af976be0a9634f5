"""`windstore value`, `trade` and `invest`, whose options come from their declarations."""

import functools
import math
from typing import Any

import click

import windstore
from windstore.cli.common import NUMBERS, Command, option, options, spare_core_options, study_command
from windstore.cli.series import series_options
from windstore.errors import InputError
from windstore.studies.owner.declaring import Option, declared, flag_of
from windstore.studies.owner.options import Project, TradeOptions, ValueOptions

_TYPES = {"number": click.FLOAT, "numbers": NUMBERS, "whole": click.INT, "text": click.STRING}


def _options_of(study: type) -> Command:
    """None has a default here, so that the declared one or a project's value stands."""
    settings = declared(study)
    files = {name: (one.role, one.help) for name, one in settings.items() if one.kind == "series"}
    others = (_flag(name, one) for name, one in settings.items() if one.kind in (*_TYPES, "flag"))
    return options(series_options(**files), *others)


def _flag(name: str, setting: Option) -> Command:
    if setting.kind == "flag":
        flags = f"{flag_of(name)}/{flag_of(f'no_{name}')}" if setting.default else flag_of(name)
        return option(flags, is_flag=True, default=None, section=setting.section, help=setting.help)
    kind = click.Choice(setting.choices) if setting.choices else _TYPES[setting.kind]
    bare: dict[str, Any] = {"is_flag": False, "flag_value": setting.if_bare} if setting.if_bare else {}
    about = _with_default(setting)
    return option(flag_of(name), type=kind, metavar=setting.unit or None, section=setting.section, help=about, **bare)


def _with_default(setting: Option) -> str:
    if setting.default in (None, 0, math.inf):
        return setting.help
    values = setting.default if isinstance(setting.default, tuple) else [setting.default]
    return f"{setting.help} By default {','.join(map(str, values))}."


def _given(arguments: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in arguments.items() if value is not None}


@study_command
@_options_of(ValueOptions)
@spare_core_options
def value(**arguments: Any) -> "windstore.Result":
    """What storage would have earned, and what a policy could have captured.

    \b
    windstore value --example
    windstore value --prices lmp.csv --wind farm.csv --rating 50 --capacity 0,100,200
    windstore value --prices day_ahead.csv --published-at 13:00 --rating 10 --round-trip 0.85
    """
    return windstore.value(**_given(arguments))


@study_command
@_options_of(TradeOptions)
@spare_core_options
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
    def loaded(project: str | None, project_file: str | None, **arguments: object) -> "windstore.Result":
        if project and project_file:
            raise InputError("Give one project file, either as the argument or with --project.")
        path = project or project_file
        return command(project=windstore.load_project(path) if path else None, **arguments)

    about = "A TOML file of all these settings, which the options override."
    file_option = option("--project", metavar="FILE", section="files", help=about)
    return options(click.argument("project_file", required=False), file_option)(loaded)


@study_command
@functools.partial(spare_core_options, long_study="windstore.studies.invest.study")  # before pandas is imported
@_with_project
@_options_of(Project)
def invest(**arguments: Any) -> "windstore.Result":
    """Whether to build a store, how large, and its NPV.

    \b
    windstore invest --example
    windstore invest --prices day_ahead.csv --published-at 13:00 --rating 50 --energy-cost 150000
    windstore invest project.toml --discount-rate 0.06
    """
    return windstore.invest(**arguments)
