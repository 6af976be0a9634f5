"""`windstore inspect`, and the options of every command that reads series."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial, wraps
from typing import Any, TypeVar

import click

import windstore
from windstore.cli.common import Command, option, options, study_command
from windstore.errors import InputError, listing
from windstore.studies.owner.declaring import flag_of

Value = TypeVar("Value")


def _parse_where(_context: click.Context, _parameter: click.Parameter, pairs: tuple[str, ...]) -> dict[str, list[str]]:
    where: dict[str, list[str]] = {}
    for pair in pairs:
        column, equals, value = pair.partition("=")
        if not equals:
            raise click.BadParameter(f"write COLUMN=VALUE, not {pair!r}.")
        where.setdefault(column, []).append(value)
    return where


def _one_or_all(_context: click.Context, _parameter: click.Parameter, paths: tuple[str, ...]) -> object:
    return paths if len(paths) > 1 else next(iter(paths), None)


_READING = {
    "column": partial(option, metavar="NAME", help="The column of values."),
    "where": partial(
        option,
        metavar="COLUMN=VALUE",
        multiple=True,
        callback=_parse_where,
        help="Keep only these rows. May be repeated.",
    ),
    "timezone": partial(
        option, metavar="ZONE", section="time", help="The zone of local stamps, as in Europe/Berlin or UTC+1."
    ),
    "stamps": partial(option, type=click.Choice(["start", "end"]), help="What a stamp marks in its period."),
    "time_column": partial(option, metavar="NAME", help="The column of time stamps."),
    "date_order": partial(option, type=click.Choice(["dmy", "mdy", "ymd"]), help="The order within a date."),
    "decimal": partial(option, type=click.Choice([".", ","]), help="The decimal mark."),
    "unit": partial(option, metavar="UNIT", help="The unit, as in kW, MWh, pu or EUR/MWh."),
    "member": partial(
        option, metavar="PATTERN", help="Which files of a zip or folder, or which sheets, as in '*zone*'."
    ),
    "encoding": partial(option, metavar="NAME", help="The text's encoding, as in cp1252, mac-roman or shift-jis."),
    "hub_height": partial(
        option, type=float, metavar="METRES", help="Turn a wind speed into power, for turbines this high."
    ),
    "speed_height": partial(
        option, type=float, metavar="METRES", help="Where the speed was measured, if its name does not say."
    ),
}
_ALIGNMENT = {
    "fill": partial(option, type=click.Choice(["interpolate", "previous", "zero"]), help="Fill gaps by this rule."),
    "overlap": partial(option, is_flag=True, help="Use only the time that all series cover."),
    "start": partial(option, metavar="TIME", help="Leave out what comes before this time."),
    "end": partial(option, metavar="TIME", help="Leave out this time and what follows."),
    "step_minutes": partial(option, type=float, help="Length of a period; by default the first series' own."),
    "clip": partial(option, is_flag=True, help="Cut off wind below 0 or above the rating."),
}
_FOR_THE_EXAMPLE = ("start", "end", "step_minutes", "fill")


def _given(values: Mapping[str, Value]) -> dict[str, Value]:
    return {name: value for name, value in values.items() if value not in (None, {}) and value is not False}


def _series_file(
    argument: str, role: str, path: str | None, saved: "windstore.SeriesFile | None", chosen: Mapping[str, object]
) -> "windstore.SeriesFile | None":
    """The file of the command line or else of the project, with the options that were chosen for it."""
    file = saved or (None if path is None else windstore.SeriesFile(path))
    if file is None and chosen:
        raise InputError(f"The --{role}-... options need a file, given with {flag_of(argument)}.")
    return file and replace(file, **_given({"source": path, **chosen}))  # type: ignore[arg-type]


def _require_use_with_files(given: Mapping[str, object], roles: list[str], zone_is_spare: bool) -> None:
    if zone_is_spare:
        raise InputError(f"Every file has its own zone, as in --{roles[0]}-timezone, so leave out --timezone.")
    if "overlap" in given and len(roles) < 2:
        raise InputError("--overlap needs two series or more. To use a part of one, give --start and --end.")
    if "clip" in given and all(role.endswith(("price", "reserve")) for role in roles):
        raise InputError("--clip cuts off wind, and never prices. Give --wind, or leave it out.")


def _require_use_without_files(given: Mapping[str, object], is_example: bool, remedy: str) -> None:
    for name in given:
        flag = flag_of(name)
        if not is_example:
            raise InputError(f"{flag} is for series from files, and none is given. Give {remedy}, or leave it out.")
        if name not in _FOR_THE_EXAMPLE:
            raise InputError(
                f"{flag} is for your own files. The example is on the Danish clock, "
                f"and takes only {listing(map(flag_of, _FOR_THE_EXAMPLE))}."
            )


def series_options(**files: tuple[str, str]) -> Command:
    """For each `argument=(role, help)`, a FILE option with `--role-column` and the rest; then the alignment.

    The command gets a SeriesFile, or None, for each argument, and one `alignment`. If it has a `project`, the
    options amend that project's files.
    """
    first_flag = flag_of(next(iter(files)))

    def decorate(command: Command) -> Command:
        @wraps(command)
        def with_series(**arguments: Any) -> "windstore.Result":
            timezone, project = arguments.pop("timezone"), arguments.get("project")
            joining = _given({name: arguments.pop(name) for name in _ALIGNMENT})
            roles, zones = [], []
            for argument, (role, _) in files.items():
                chosen = _given({name: arguments.pop(f"{role}_{name}".replace("-", "_")) for name in _READING})
                file = _series_file(argument, role, arguments[argument], getattr(project, argument, None), chosen)
                if file is not None:
                    arguments[argument] = replace(file, timezone=chosen.get("timezone") or timezone or file.timezone)
                    roles.append(role)
                    zones.append(chosen.get("timezone"))
            if roles:
                _require_use_with_files(joining, roles, zone_is_spare=timezone is not None and all(zones))
            else:
                is_example = bool(arguments.get("example") or getattr(project, "example", False))
                _require_use_without_files(joining | _given({"timezone": timezone}), is_example, first_flag)
            alignment = replace(getattr(project, "alignment", None) or windstore.Alignment(), **joining)
            return command(alignment=alignment, **arguments)

        declared = []
        for argument, (role, about) in files.items():
            text = f"{about} See also --{role}-column and the other options of `inspect`."
            several: dict[str, Any] = {"multiple": True, "callback": _one_or_all} if role == "reserve" else {}
            declared.append(option(flag_of(argument), metavar="FILE", section="files", help=text, **several))
            declared += [make(flag_of(f"{role}_{name}"), hidden=True) for name, make in _READING.items()]
        declared.append(_READING["timezone"]("--timezone"))
        declared += [make(flag_of(name), section="time") for name, make in _ALIGNMENT.items()]
        return options(*declared)(with_series)

    return decorate


@study_command
@click.argument("file")
@options(*(make(flag_of(name)) for name, make in _READING.items()))
def inspect(file: str, **choices: Any) -> "windstore.Result":
    """Read a series from a market download, and say how it was read.

    FILE is a CSV or other text file, a workbook, JSON, Parquet, ENTSO-E's XML, a zip or a folder. Options are
    needed only where the file leaves a choice, and the message then names them.

    \b
    windstore inspect 20240101damlbmp_zone.csv --where Name=NORTH
    """
    return windstore.inspect(file, **choices)
