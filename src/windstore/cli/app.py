"""The command group. Commands import their studies when they run, which keeps `--help` quick."""

import click

from windstore import __version__
from windstore.cli import balance, network, offer, owner, papers, reserve, series, size, solve
from windstore.cli.helps import GroupedApp


@click.group(
    cls=GroupedApp,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100, "show_default": True},
)
@click.version_option(__version__, prog_name="windstore")
def app() -> None:
    """Decide about energy storage beside wind.

    DATA is a .dat file or the name of a bundled instance; `windstore list` shows those.

    Exit status: 0 done, 2 bad input, 3 no optimum.
    """


for command in (
    solve.list_command,
    solve.copy,
    solve.solve,
    owner.value,
    owner.trade,
    owner.invest,
    series.inspect,
    reserve.prices,
    reserve.bid,
    offer.offer,
    offer.backtest,
    balance.balance,
    size.size,
    network.site,
    network.convert,
    papers.papers,
):
    app.add_command(command)
