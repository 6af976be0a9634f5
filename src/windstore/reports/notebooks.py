"""A lesson as Jupyter notebooks, made from the text of its page."""

import doctest
import json
import re
from collections.abc import Iterator

from windstore.runtime.catalog import list_models
from windstore.runtime.lessons import lesson_page

_ANSWERS = re.compile(r"(?ms)^Answers:.*?(?=^## |\Z)")
_SOLUTION = re.compile(r"(?ms)^Solution:\s*^```pycon\n.*?^```\n")
# A notebook shows a figure under the cell that draws it, and so needs neither the file nor the page's copy.
_PICTURE = re.compile(r"(?m)^(?:!\[[^\]]*\]\(pictures/.*\)|>>> (?:figure\.savefig|plt\.close)\(.*\))\n")
_CODE = re.compile(r"(?ms)^```pycon\n(.*?)^```\n")
_LOCAL_LINK = re.compile(r"\[([^\]]+)\]\((?!https?:)[\w./#-]+\)")
_DATA_LINK = re.compile(r"instances/(\w+)\.dat\)")
_ROOM_TO_WORK = "```pycon\n```\n\n"


def lesson_notebooks(name: str) -> dict[str, str]:
    """The notebook for students and the one with the answers, by file name."""
    page = _PICTURE.sub("", _with_data_shown(lesson_page(name), name))
    page = _LOCAL_LINK.sub(r"\1", page)  # a notebook has no pages beside it
    for_students = _SOLUTION.sub(_ROOM_TO_WORK, _ANSWERS.sub(_ROOM_TO_WORK, page))
    return {f"{name}.ipynb": _notebook(for_students), f"{name}_answers.ipynb": _notebook(page)}


def _with_data_shown(page: str, model: str) -> str:
    """A model's page links to its instance, which the exercises need. A notebook shows it."""
    if model not in list_models():
        return page
    code = f'>>> import windstore\n>>> windstore.read_data("{model}", "{_DATA_LINK.findall(page)[0]}")'
    return page.replace("## Exercises\n", f"## Exercises\n\nThese are the lesson's data.\n\n```pycon\n{code}\n```\n")


def _notebook(page: str) -> str:
    cells = [cell | {"id": f"cell-{number}", "metadata": {}} for number, cell in enumerate(_cells(page))]
    kernel = {"kernelspec": {"name": "python3", "display_name": "Python 3", "language": "python"}}
    notebook = {"cells": cells, "metadata": kernel, "nbformat": 4, "nbformat_minor": 5}
    return json.dumps(notebook, indent=1, ensure_ascii=False) + "\n"


def _cells(page: str) -> Iterator[dict[str, object]]:
    """The page is prose and code by turns. Each heading starts a cell."""
    for number, part in enumerate(_CODE.split(page)):
        if number % 2:
            for code in _code_cells(part):
                yield {"cell_type": "code", "source": code, "outputs": [], "execution_count": None}
        else:
            for text in filter(str.strip, re.split(r"(?m)^(?=## )", part)):
                yield {"cell_type": "markdown", "source": text.strip()}


def _code_cells(block: str) -> Iterator[str]:
    """A notebook shows only a cell's last value, so a cell ends wherever the page shows one."""
    code, examples = "", doctest.DocTestParser().get_examples(block)
    for example in examples:
        code += example.source
        if example.want:
            yield code.rstrip()
            code = ""
    if code or not examples:
        yield code.rstrip()
