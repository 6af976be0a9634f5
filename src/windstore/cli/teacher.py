"""The commands for a teacher."""

import json
from pathlib import Path
from typing import Any

import click

import windstore
from windstore.cli.common import (
    gap_option,
    json_option,
    option,
    override_option,
    parallel_options,
    reporting_errors,
    seed_option,
    solver_options,
    study_command,
)
from windstore.cli.console import echo
from windstore.cli.helps import GroupedCommand
from windstore.errors import InputError
from windstore.runtime.catalog import bundled_file
from windstore.runtime.files import write_all
from windstore.runtime.lessons import starter_file

CHECK_FAILED = "windstore.check_failed"
_lesson_option = option("--lesson", required=True, metavar="NAME", help="The lesson: first, or a model's name.")


@click.command("list", cls=GroupedCommand)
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


@click.command(cls=GroupedCommand)
@click.argument("names", nargs=-1)
@option(
    "--lesson",
    "lessons",
    multiple=True,
    metavar="NAME",
    help="A lesson (first, scenarios or a model's name): its notebook, one with answers, and its starter file.",
)
@option("--tutorial", is_flag=True, help="The tutorial's two data files.")
def copy(names: tuple[str, ...], lessons: tuple[str, ...], tutorial: bool) -> None:
    """Copy bundled models, instances or lessons into this folder.

    \b
    windstore copy sizing sizing_classroom
    windstore copy --lesson prescient
    """
    with reporting_errors():
        files = {source.name: source.read_text(encoding="utf-8") for source in map(bundled_file, names)}
        files |= _teaching_files(lessons, tutorial)
        if not files:
            raise InputError(
                "Name a model or an instance, or give --lesson or --tutorial. `windstore list` shows them."
            )
        if existing := [target for target in files if Path(target).exists()]:
            raise InputError(f"{existing[0]} is here already. Move it away first.")
        write_all({Path(target): text for target, text in files.items()})
    echo("\n".join(files))


def _teaching_files(lessons: tuple[str, ...], tutorial: bool) -> dict[str, str]:
    # Late, since pandas would slow every other command's start.
    from windstore.data.bundled import tutorial_files
    from windstore.reports.notebooks import lesson_notebooks

    notebooks = {name: text for lesson in lessons for name, text in lesson_notebooks(lesson).items()}
    starters = {
        f"{path.stem}_starter.py": path.read_text(encoding="utf-8")
        for path in map(starter_file, lessons)
        if path.exists()
    }
    return notebooks | starters | (tutorial_files() if tutorial else {})


@study_command
@click.argument("file")
@_lesson_option
@option("--time-limit", default=30.0, metavar="SECONDS", section="solving", help="Stop each file after this long.")
def check(**arguments: Any) -> "windstore.Result":
    """Check a student's model, or a folder of them.

    Solves the model in FILE on the lesson's small instances, and hints at the cause of the first wrong optimum. The
    exit status is 0 if all pass, and 1 if not. This executes the code in FILE with your own rights.

    \b
    windstore check first_starter.py --lesson first
    windstore check submissions --lesson prescient --out marks
    """
    result = windstore.check(**arguments)
    click.get_current_context().meta[CHECK_FAILED] = not result.passed
    return result


@study_command
@_lesson_option
@option("--count", default=10, help="How many instances to draw.")
@seed_option
def exercises(**arguments: Any) -> "windstore.Result":
    """Draw fresh instances of a lesson, with their answers.

    --out writes a .dat file for each, and the answers as CSV.

    \b
    windstore exercises --lesson prescient --count 30 --seed 7 --out homework
    """
    return windstore.exercises(**arguments)


@study_command
@click.argument("model")
@click.argument("data")
@override_option
@solver_options
@gap_option
def solve(**arguments: Any) -> "windstore.Result":
    """Solve MODEL on DATA, and print the objective and the decisions.

    \b
    windstore solve sizing isone
    windstore solve sizing sizing_classroom --solver glpk --set cost_segments=20
    """
    from windstore.methods.head_start import head_start  # late, to keep `--help` quick
    from windstore.solvers.program import Settings

    settings = Settings(arguments["solver"], arguments["time_limit"], arguments["gap"])
    with head_start(arguments["model"], [arguments["data"]], arguments["overrides"], settings):
        return windstore.solve(**arguments)


@study_command
@option("--quick", is_flag=True, help="Use the smallest data: seconds, not minutes.")
@parallel_options
def papers(quick: bool) -> "windstore.Result":
    """Run all five papers' studies on bundled data.

    --out writes each study's report, and index.html to lead to them.

    \b
    windstore papers --out reports --jobs 2
    """
    return windstore.papers(quick=quick)
