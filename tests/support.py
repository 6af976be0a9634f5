import json
import subprocess
import sys
from pathlib import Path

import pytest
from click.testing import CliRunner

from windstore.cli.app import app

ROOT = Path(__file__).parents[1]
CASES = Path(__file__).with_name("cases")
EXPECTED = json.loads((CASES / "expected.json").read_text())


def cases_of(model):
    """Each case file of a model, with its optimum from hand calculation or from separate solvers."""
    return [
        pytest.param(
            CASES / name, pytest.approx(case["objective"], rel=case["relative_tolerance"], abs=1e-7), id=name
        )
        for name, case in EXPECTED.items()
        if case["model"] == model
    ]


def cli(*arguments):
    return CliRunner().invoke(app, [str(word) for word in arguments], catch_exceptions=False)


def cli_json(*arguments):
    result = cli(*arguments, "--json")
    assert result.exit_code == 0, result.stderr
    return json.loads(result.stdout)


def refusal(*arguments, status=2):
    """The one message with which a command refuses."""
    result = cli(*arguments)
    assert result.exit_code == status, result.output
    assert result.stdout == ""
    assert result.stderr.count("Error:") == 1
    return result.stderr


def run_program(program, *arguments, folder):
    command = [str(Path(sys.executable).with_name(program)), *map(str, arguments)]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=200)
