"""The files of the course: each lesson's page, starter, answer and instances."""

import re
from pathlib import Path
from typing import NamedTuple

from windstore import course
from windstore.errors import InputError, suggest

COURSE_FOLDER = Path(course.__file__).parent


class CheckInstance(NamedTuple):
    """A tiny instance, as the comments at its top describe it. Fresh instances may scale the `varied` parameters."""

    path: Path
    description: str
    hint: str
    varied: list[str]


def list_lessons() -> list[str]:
    return sorted(path.stem for path in COURSE_FOLDER.glob("*.md") if path.stem != "README")


def lesson_page(lesson: str) -> str:
    _require_lesson(lesson)
    return (COURSE_FOLDER / f"{lesson}.md").read_text(encoding="utf-8")


def starter_file(lesson: str) -> Path:
    return COURSE_FOLDER / "starters" / f"{lesson}.py"


def answer_file(lesson: str) -> Path:
    return COURSE_FOLDER / "answers" / f"{lesson}.py"


def check_instances(lesson: str) -> list[CheckInstance]:
    """In order. The first is neutral to the usual mistakes, and each of the others shows one."""
    _require_lesson(lesson)
    paths = sorted(COURSE_FOLDER.glob(f"checks/{lesson}/*.dat"), key=lambda path: int(path.stem.partition("_")[0]))
    if not paths:
        raise InputError(f"The lesson {lesson} has no model to write, and so no instances.")
    return [_described(path) for path in paths]


def _described(path: Path) -> CheckInstance:
    text = path.read_text(encoding="utf-8")
    remarks = dict(re.findall(r"(?m)^# (\w+): (.*)", text))
    return CheckInstance(path, remarks[path.parent.name], remarks["hint"], remarks.get("vary", "").split())


def _require_lesson(lesson: str) -> None:
    if lesson not in list_lessons():
        raise InputError(f"There is no lesson {lesson}. {suggest(lesson, list_lessons())}")
