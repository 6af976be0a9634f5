"""What every command shares: options, output and failure."""

import functools
import gc
import json
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, redirect_stdout
from pathlib import Path
from typing import Any

import click

import windstore
from windstore.cli.console import echo
from windstore.cli.helps import GroupedCommand, GroupedOption
from windstore.cli.progress import showing_progress
from windstore.errors import NoOptimumError, WindstoreError
from windstore.runtime.execution import on_spare_cores, parallel
from windstore.runtime.files import one_run
from windstore.runtime.limits import MOST_JOBS, MOST_POINTS
from windstore.runtime.startup import import_scipy_alone

Command = Callable[..., Any]
option = functools.partial(click.option, cls=GroupedOption)


def options(*decorators: Command) -> Command:
    """Several click options as one decorator, in the order given."""
    return lambda command: functools.reduce(lambda inner, add: add(inner), reversed(decorators), command)


class _Numbers(click.ParamType):
    name = "N,N,..."

    def convert(self, value: str, param: click.Parameter | None, ctx: click.Context | None) -> list[float]:
        try:
            return [float(word.replace("unlimited", "inf")) for word in value.split(",")]
        except ValueError:
            self.fail(f"{value!r} is not a list of numbers such as 0,5,10.", param, ctx)


NUMBERS = _Numbers()


def _parse_overrides(_context: click.Context, _parameter: click.Parameter, pairs: tuple[str, ...]) -> dict[str, object]:
    overrides: dict[str, object] = {}
    for pair in pairs:
        name, _, text = (part.strip() for part in pair.partition("="))
        if not name or not text:
            raise click.BadParameter(f"write NAME=VALUE, not {pair!r}.")
        try:
            overrides[name] = int(text) if text.lstrip("+-").isdigit() else float(text)
        except ValueError:
            overrides[name] = text
    return overrides


def _parse_sweeps(
    context: click.Context, parameter: click.Parameter, texts: tuple[str, ...]
) -> dict[str, list[float] | None]:
    sweeps: dict[str, list[float] | None] = {}
    for name, equals, values in (text.partition("=") for text in texts):
        if name in sweeps:
            raise click.BadParameter(f"{name} is there twice. Give all its values at once, as in {name}=1,2,3.")
        if name == "all" and equals:
            raise click.BadParameter("all takes no values. Give them to one name, as in NAME=1,2,3.")
        sweeps[name] = NUMBERS.convert(values, parameter, context) if equals else None
    return sweeps


def sweep_option(names: str) -> Command:
    about = f"Vary {names}; or all. Values are optional, and at most {MOST_POINTS:,}. May be repeated."
    return option("--sweep", multiple=True, metavar="NAME[=N,N,...]", callback=_parse_sweeps, help=about)


override_option = option(
    "--set",
    "overrides",
    multiple=True,
    metavar="NAME=VALUE",
    callback=_parse_overrides,
    section="files",
    help="Replace a parameter, or one entry as in 'power_max[gas1]=300'. May be repeated.",
)
_solving_option = functools.partial(option, section="solving")
solver_options = options(
    _solving_option("--solver", metavar="NAME", help="Any Pyomo solver. By default HiGHS, or PIQP for a QP."),
    _solving_option("--time-limit", type=float, metavar="SECONDS", help="Give up on a solve after this long."),
)
seed_option = _solving_option("--seed", type=click.IntRange(0), default=0, help="Seed of everything random.")
gap_option = _solving_option("--gap", type=float, help="Relative gap at which the problem counts as solved.")
_scheduler_option = _solving_option("--scheduler", metavar="ADDRESS", help="Run them on this Dask cluster.")
json_option = option(
    "--json", "as_json", is_flag=True, section="output", help="Print one JSON document, and nothing else."
)
_out_option = option(
    "--out",
    type=click.Path(file_okay=False, path_type=Path),
    metavar="DIR",
    section="output",
    help="Write CSV tables and report.html here, in place of an earlier run's.",
)


def parallel_options(study: Command) -> Command:
    """`--jobs` and `--scheduler`, for a command with independent solves."""

    @functools.wraps(study)
    def in_parallel(jobs: int, scheduler: str | None, **arguments: object) -> "windstore.Result":
        with parallel(jobs, scheduler):
            return study(**arguments)

    about = f"Run independent solves on this many processes; at most {MOST_JOBS}."
    return options(_solving_option("--jobs", default=1, help=about), _scheduler_option)(in_parallel)


def spare_core_options(study: Command, long_study: str | None = None) -> Command:
    """The same, for a command that uses spare cores unless it is told otherwise. See `on_spare_cores`."""

    @functools.wraps(study)
    def in_parallel(jobs: int | None, scheduler: str | None, **arguments: object) -> "windstore.Result":
        is_told = jobs is not None or scheduler
        with parallel(1 if jobs is None else jobs, scheduler) if is_told else on_spare_cores(long_study):
            return study(**arguments)

    about = f"Run independent solves on this many processes; at most {MOST_JOBS}. By default a long run uses up to 4."
    return options(_solving_option("--jobs", type=int, help=about), _scheduler_option)(in_parallel)


@contextmanager
def reporting_errors(as_json: bool = False) -> Iterator[None]:
    """One message on standard error, and the error's own exit status."""
    try:
        yield
    except WindstoreError as error:
        if as_json and isinstance(error, NoOptimumError):
            click.echo(json.dumps({"status": error.status, "message": str(error)}))
        echo(f"Error: {error}", to_errors=True)
        sys.exit(error.exit_status)


def study_command(study: Command) -> click.Command:
    """Make a command of a function that returns a Result, with `--json`, `--out`, progress and exit statuses."""

    @functools.wraps(study)
    def command(as_json: bool, out: Path | None, **arguments: object) -> None:
        with _running(as_json):
            if out is None:
                result = study(**arguments)
            else:
                from windstore.cli.outputs import run_into  # late, to keep `--help` quick

                result = run_into(out.expanduser(), study, arguments)
        _show(result, as_json, "" if out is None else f"\n\nWritten to {out}")

    return click.command(cls=GroupedCommand)(options(json_option, _out_option)(command))


def printing_command(study: Command) -> click.Command:
    """The same, for a command that writes no report."""

    @functools.wraps(study)
    def command(as_json: bool, **arguments: object) -> None:
        with _running(as_json):
            result = study(**arguments)
        _show(result, as_json)

    return click.command(cls=GroupedCommand)(json_option(command))


@contextmanager
def _running(as_json: bool) -> Iterator[None]:
    import_scipy_alone()
    # Pyomo logs to standard output, which would spoil --json.
    with reporting_errors(as_json), redirect_stdout(sys.stderr), showing_progress(), one_run():
        yield


def _show(result: "windstore.Result", as_json: bool, ending: str = "") -> None:
    from windstore.reports.text import render  # late, to keep `--help` quick

    echo(json.dumps(result.to_dict(), indent=2) if as_json else render(result) + ending)
    gc.freeze()  # Python would spend seconds collecting a large model on its way out
