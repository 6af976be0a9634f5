"""The `windstore` command, and the hook into `pyomo solve`."""

from typing import Any

__all__ = ["main"]


def main(**click_options: Any) -> None:
    """Run the `windstore` command."""
    # Late, because every `pyomo` command imports this package on its way to the hook.
    from windstore.cli.app import app

    app(**click_options)
