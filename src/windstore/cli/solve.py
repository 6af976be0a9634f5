"""`windstore list`, `windstore copy` and `windstore solve`."""

import json
from pathlib import Path
from typing import Any

import click

import windstore
from windstore.catalog import bundled_file
from windstore.cli.common import (
    echo,
    gap_option,
    json_option,
    override_option,
    reporting_errors,
    solver_options,
    study_command,
)
from windstore.errors import InputError
from windstore.files import write_all


@click.command("list")
@json_option
def list_command(as_json: bool) -> None:
    """Show the bundled models and instances."""
    models, instances = windstore.list_models(), windstore.list_instances()
    if as_json:
        described = {
            name: entry._asdict() | {"path": str(windstore.instance_path(name))} for name, entry in instances.items()
        }
        echo(json.dumps({"models": models, "instances": described}, indent=2))
        return
    width = max(map(len, instances))
    for model, question in models.items():
        echo(f"{model}: {question}")
        for name, entry in instances.items():
            if entry.model == model:
                echo(f"  {name:{width}}  {entry.description}")


@click.command()
@click.argument("names", nargs=-1, required=True)
def copy(names: tuple[str, ...]) -> None:
    """Copy bundled models and instances into this folder, to edit or to teach from.

    \b
    windstore copy sizing sizing_classroom
    """
    with reporting_errors():
        files = {Path(source.name): source for source in map(bundled_file, names)}
        for target in (target for target in files if target.exists()):
            raise InputError(f"{target} is here already. Move it away first.")
        write_all({target: source.read_text(encoding="utf-8") for target, source in files.items()})
    echo("\n".join(map(str, files)))


@click.command()
@click.argument("model")
@click.argument("data")
@study_command
@override_option
@solver_options
@gap_option
def solve(**arguments: Any) -> "windstore.Result":
    """Solve MODEL on DATA, and print the objective and the decisions.

    \b
    windstore solve sizing isone
    windstore solve sizing sizing_classroom --solver glpk --set cost_segments=20
    """
    return windstore.solve(**arguments)
