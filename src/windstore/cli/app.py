"""The command group. Commands import their studies when they run, which keeps `--help` quick."""

import click

from windstore import __version__
from windstore.cli import offer, owner, planner, series, teacher
from windstore.cli.helps import GroupedApp

_COMMANDS = {
    "For an owner": [owner.value, owner.trade, owner.invest, offer.offer, offer.backtest, series.inspect],
    "For a system planner": [planner.size, planner.site, planner.prices, planner.bid, planner.balance, planner.convert],
    "For a teacher": [
        teacher.list_command,
        teacher.copy,
        teacher.check,
        teacher.exercises,
        teacher.solve,
        teacher.papers,
    ],
}


@click.group(
    cls=GroupedApp,
    groups=_COMMANDS,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100, "show_default": True},
)
@click.version_option(__version__, prog_name="windstore")
def app() -> None:
    """Decide about energy storage beside wind.

    DATA is a .dat file, a workbook, a folder of CSV files, or a bundled instance; `windstore list` shows those.

    Exit status: 0 done, 1 a failed check, 2 bad input, 3 no optimum.
    """


@app.result_callback()
@click.pass_context
def _exit(context: click.Context, _returned: None) -> None:
    """A failed check is no error, so its status waits until its result is printed and written."""
    if context.meta.get(teacher.CHECK_FAILED):
        context.exit(1)
