"""Run the `console` blocks of the manual, and write what they print below each command. A test holds the pages to this.

python scripts/build_outputs.py [PAGE ...]

Output that ends in a line of three dots is cut to as many paragraphs as it has now.
"""

import contextlib
import re
import shlex
import sys
import tempfile
import textwrap
from pathlib import Path

from click.testing import CliRunner

from windstore.cli.app import app

BLOCK = re.compile(r"(?ms)^```console\n\$ (windstore .*?[^\\])\n(.*?)^```$")


def with_outputs(page: str) -> str:
    """The commands of one page share an empty folder."""
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        return BLOCK.sub(_run, page)


def _run(block: re.Match[str]) -> str:
    command, shown = block.groups()
    result = CliRunner().invoke(app, shlex.split(command.replace("\\\n", ""))[1:], catch_exceptions=False)
    printed = result.stdout or result.stderr[result.stderr.index("Error:") :]
    paragraphs = printed.strip("\n").split("\n\n")
    if shown.endswith("...\n"):
        paragraphs = [*paragraphs[: shown.count("\n\n")], "..."]
    lines = (
        line if line.startswith(" ") else textwrap.fill(line, 110, break_on_hyphens=False)
        for line in "\n\n".join(paragraphs).split("\n")
    )
    return "\n".join(["```console", f"$ {command}", *lines, "```"])


if __name__ == "__main__":
    for path in map(Path, sys.argv[1:]) if sys.argv[1:] else (Path(__file__).parents[1] / "docs").glob("*.md"):
        path.write_text(with_outputs(path.read_text(encoding="utf-8")), encoding="utf-8")
