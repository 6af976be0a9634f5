"""Each answer passes and is its full model, each starter fails, and each usual mistake gets its own hint."""

import functools
import re
import tomllib
from pathlib import Path

import pytest

import windstore
from windstore.runtime.lessons import answer_file, check_instances, lesson_page, starter_file
from windstore.studies.check.attempts import attempts, model_in, solved
from windstore.studies.check.marking import marks_of, targets_of

LESSONS = ["first", *windstore.list_models()]
MISTAKES = {
    path.stem: tomllib.loads(path.read_text(encoding="utf-8"))["mistake"]
    for path in sorted(Path(__file__).parent.glob("mistakes/*.toml"))
}
targets = functools.cache(targets_of)


def failures(file, lesson):
    """What `check` finds, without the second that its process takes to start."""
    marks = marks_of(attempts(file, [target.problem for target in targets(lesson)]), targets(lesson))
    return [mark for mark in marks if mark.outcome != "passed"]


def full_optimum(lesson, data):
    instance = windstore.load_instance("prescient" if lesson == "first" else lesson, data)
    return windstore.solve_instance(instance, gap=1e-7).objective


@pytest.mark.parametrize("lesson", LESSONS)
def test_the_answer_passes_and_the_starter_only_lacks_its_model(lesson):
    assert failures(answer_file(lesson), lesson) == []
    assert failures(starter_file(lesson), lesson)[0].problem == "Your model has no objective yet."


@pytest.mark.parametrize("lesson", LESSONS)
def test_the_answer_equals_the_full_model(lesson):
    for target in targets(lesson):
        assert target.objective == pytest.approx(full_optimum(lesson, target.problem.path), rel=1e-6, abs=1e-6)
    if lesson != "first":  # whose page writes its own data
        classroom = windstore.instance_path(re.findall(r"instances/(\w+)\.dat\)", lesson_page(lesson))[0])
        _, objective = solved(model_in(answer_file(lesson)), classroom)
        assert objective == pytest.approx(full_optimum(lesson, classroom), rel=1e-6)


@pytest.mark.parametrize(
    ("lesson", "mistake"),
    [pytest.param(name, one, id=f"{name} {one['fails']}") for name, own in MISTAKES.items() for one in own],
)
def test_a_planted_mistake_gets_its_own_hint(lesson, mistake, tmp_path):
    answer, planted = answer_file(lesson).read_text(encoding="utf-8"), tmp_path / "planted.py"
    assert mistake["old"] in answer
    planted.write_text(answer.replace(mistake["old"], mistake["new"]), encoding="utf-8")
    first, *later = failures(planted, lesson)
    hints = {instance.path.name: instance.hint for instance in check_instances(lesson)}
    assert (first.instance, first.hint) == (mistake["fails"], hints[mistake["fails"]])
    assert "cannot build" not in first.problem
    assert not any(mark.hint for mark in later)


@pytest.mark.parametrize("lesson", LESSONS)
def test_each_later_instance_has_a_mistake_and_a_hint_of_its_own(lesson):
    instances = check_instances(lesson)
    assert {instance.path.name for instance in instances[1:]} <= {mistake["fails"] for mistake in MISTAKES[lesson]}
    assert len({instance.hint for instance in instances}) == len(instances) > 2


@pytest.mark.parametrize("lesson", LESSONS)
def test_fresh_instances_differ_and_have_the_full_models_optima(lesson, tmp_path):
    drawn = windstore.exercises(lesson, count=3, seed=1)
    assert drawn.answers.objective.round(6).nunique() > 1
    for name, objective in drawn.answers.itertuples(index=False):
        (tmp_path / name).write_text(drawn.files[name], encoding="utf-8")
        assert objective == pytest.approx(full_optimum(lesson, tmp_path / name), rel=1e-6)
