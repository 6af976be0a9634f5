"""`windstore papers`."""

import click

import windstore
from windstore.cli.common import parallel_options, study_command
from windstore.cli.helps import GroupedCommand


@click.command(cls=GroupedCommand)
@study_command
@click.option("--quick", is_flag=True, help="Use the smallest data: seconds, not minutes.")
@parallel_options
def papers(quick: bool) -> "windstore.Result":
    """Run all five papers' studies on bundled data.

    --out writes each study's report, and index.html to lead to them.

    \b
    windstore papers --out reports --jobs 2
    """
    return windstore.papers(quick=quick)
