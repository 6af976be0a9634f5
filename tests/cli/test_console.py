import pytest
from click.testing import CliRunner
from support import run_program

from windstore.cli.app import app

code_pages = pytest.mark.parametrize("encoding", ["cp1252", "cp437", "ascii"])


def shown(encoding, *words):
    """The exit status and all that was printed, which must be valid in the encoding."""
    result = CliRunner(charset=encoding).invoke(app, words, catch_exceptions=False)
    return result.exit_code, (result.stdout_bytes + result.stderr_bytes).decode(encoding)


def test_help_crashes_in_cp1252(tmp_path, monkeypatch):
    monkeypatch.setenv("PYTHONIOENCODING", "cp1252")
    done = run_program("windstore", "value", "--help", folder=tmp_path)
    assert done.returncode == 0
    assert "paper's eta" in " ".join(done.stdout.split())


@code_pages
def test_every_help_prints(encoding):
    for command in ("", *app.commands):
        status, text = shown(encoding, *command.split(), "--help")
        assert status == 0
        assert text.startswith("Usage:")
        assert "?" not in text, "a character of this help has no stand-in"


@code_pages
@pytest.mark.parametrize(
    "words", ["η風", "--η風", "value --η風", "value --rating η風", "list η風", "inspect η風", "copy η風"]
)
def test_errors_print(encoding, words):
    status, text = shown(encoding, *words.split())
    assert status == 2
    assert "eta?" in text


def test_a_stream_that_has_a_character_gets_it():
    assert "η" in shown("utf-8", "value", "--help")[1]
    assert "€.csv" in shown("cp1252", "inspect", "€.csv")[1]
    assert "EUR.csv" in shown("cp437", "inspect", "€.csv")[1]
