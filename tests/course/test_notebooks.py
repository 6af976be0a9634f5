"""Every lesson runs in a real Jupyter kernel, and the students' copy gives nothing away."""

import re

import nbformat
import pytest
from nbclient import NotebookClient
from support import ROOT, cli, refusal

import windstore
from windstore.reports.notebooks import lesson_notebooks
from windstore.runtime.lessons import lesson_page, list_lessons, starter_file


def notebooks(lesson):
    """The students' and the one with answers."""
    return [nbformat.reads(text, as_version=4) for text in lesson_notebooks(lesson).values()]


def code_of(notebook):
    return [cell.source for cell in notebook.cells if cell.cell_type == "code"]


def test_every_notebook_with_answers_runs_in_a_kernel_and_shows_each_picture_once(tmp_path, monkeypatch):
    """One kernel runs them all, since starting it takes longer than a lesson. Each begins with no names."""
    monkeypatch.delenv("MPLBACKEND", raising=False)
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path / "ipython"))
    lessons = {lesson: notebooks(lesson)[1].cells for lesson in list_lessons()}
    whole = nbformat.v4.new_notebook()
    for lesson, cells in lessons.items():
        whole.cells += [nbformat.v4.new_code_cell("%reset -f"), *cells]
        for cell in cells:
            cell.id = f"{lesson}-{cell.id}"
    NotebookClient(whole, kernel_name="python3", timeout=300, resources={"metadata": {"path": tmp_path}}).execute()
    for lesson, cells in lessons.items():
        shown = [
            output for cell in cells for output in cell.get("outputs", []) if "image/png" in output.get("data", {})
        ]
        assert len(shown) == lesson_page(lesson).count("](pictures/") > 0, lesson
        assert not any("pictures/" in cell.source or "\n!" in cell.source for cell in cells), lesson


@pytest.mark.parametrize("lesson", list_lessons())
def test_students_get_room_in_place_of_solutions_and_answers(lesson):
    students, answers = notebooks(lesson)
    for notebook, has_answers in ((students, False), (answers, True)):
        nbformat.validate(notebook)
        assert any("Answers:" in cell.source for cell in notebook.cells) == has_answers
    assert not any("Solution:" in cell.source for cell in students.cells)
    steps = re.findall(r"(?m)^Solution:$", lesson_page(lesson).partition("\nAnswers:")[0])
    assert code_of(students).count("") == len(steps) + 1
    if lesson != "scenarios":
        assert ".Constraint(" in "".join(code_of(answers))
        assert "".join(code_of(students)).count(".Constraint(") < "".join(code_of(answers)).count(".Constraint(")


def test_each_model_has_a_lesson_and_each_lesson_a_small_picture():
    assert set(list_lessons()) == {"first", "scenarios", *windstore.list_models()}
    for lesson in list_lessons():
        assert (ROOT / "docs/course/pictures" / f"{lesson}.png").stat().st_size < 60_000


def test_copy_writes_the_starter_beside_the_notebooks_and_never_over_a_students_work(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert cli("copy", "--lesson", "first").stdout.split() == ["first.ipynb", "first_answers.ipynb", "first_starter.py"]
    assert (tmp_path / "first_starter.py").read_text() == starter_file("first").read_text()
    assert cli("copy", "--lesson", "scenarios").stdout.split() == ["scenarios.ipynb", "scenarios_answers.ipynb"]
    for notebook in tmp_path.glob("*.ipynb"):
        notebook.unlink()
    assert "first_starter.py is here already" in refusal("copy", "--lesson", "first")
    assert "Did you mean first?" in refusal("copy", "--lesson", "frist")
