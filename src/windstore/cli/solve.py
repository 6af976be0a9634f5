"""`windstore list` and `windstore solve`."""

import json
from typing import Any

import click

import windstore
from windstore.cli.common import echo, gap_option, json_option, override_option, solver_options, study_command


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
@click.argument("model")
@click.argument("data")
@study_command
@override_option
@solver_options
@gap_option
def solve(**arguments: Any) -> Any:
    """Solve MODEL on DATA, and print the objective and the decisions.

    \b
    windstore solve sizing isone
    windstore solve sizing sizing_classroom --solver glpk --set cost_segments=20
    """
    return windstore.solve(**arguments)
