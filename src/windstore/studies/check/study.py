"""Check students' models, each in a process of its own."""

import math
import time
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import pandas as pd

from windstore.errors import InputError, WindstoreError
from windstore.runtime.child import child_process
from windstore.runtime.files import note_read
from windstore.runtime.progress import announce
from windstore.studies.check.attempts import Attempt, Problem, attempts_in_child
from windstore.studies.check.marking import Mark, Target, marks_of, printable, targets_of
from windstore.studies.check.result import CheckResult
from windstore.studies.result import Fact


def check(file: str | Path, lesson: str, *, time_limit: float = 30) -> CheckResult:
    """Solve a student's model on a lesson's small instances, and hint at the cause of the first wrong optimum.

    `file` is a Python file with an AbstractModel named `model`, or a folder of such files. Each is executed with your
    own rights, in a process that is stopped after `time_limit` seconds. That is no sandbox.
    """
    if not 0 < time_limit < math.inf:
        raise InputError(f"The time limit is {time_limit:g}, and must be a number of seconds above 0.")
    submissions, targets = _submissions(Path(file).expanduser()), targets_of(lesson)
    marks = {printable(path.name): _marked(path, targets, time_limit) for path in submissions}
    return CheckResult(
        lesson=lesson,
        submissions=pd.DataFrame([{"file": name} | _in_sum(own) for name, own in marks.items()]),
        instances=pd.DataFrame([{"file": name} | mark._asdict() for name, own in marks.items() for mark in own]),
        inputs=(Fact("submissions", str(file)), Fact("lesson", lesson), Fact("time limit", time_limit, "s")),
    )


def _submissions(path: Path) -> list[Path]:
    if not path.exists():
        raise InputError(f"{path}: no such file or folder.")
    if not path.is_dir() and path.suffix != ".py":
        raise InputError(f"{path}: this is not a .py file. Put the model in a copy of the lesson's starter.")
    files = sorted(file for file in path.glob("[!.]*.py") if file.is_file()) if path.is_dir() else [path]
    if not files:
        raise InputError(f"{path}: the folder holds no .py file. Folders inside it are not searched.")
    for file in files:
        note_read(file)
    return files


def _marked(file: Path, targets: list[Target], time_limit: float) -> list[Mark]:
    announce(f"Checking {printable(file.name)}")
    return marks_of(list(_attempts(file.absolute(), [target.problem for target in targets], time_limit)), targets)


def _attempts(file: Path, problems: list[Problem], time_limit: float) -> Iterator[Attempt]:
    with child_process(partial(attempts_in_child, file, problems)) as child:
        try:
            child.receive()  # Python's own start is not the student's time, nor the student's fault
        except ChildProcessError as error:
            raise WindstoreError(f"The check could not start: {error}.") from None
        deadline = time.monotonic() + time_limit
        try:
            for _ in problems:
                yield (attempt := child.receive(deadline - time.monotonic()))
                if attempt.is_final:
                    return
        except TimeoutError:
            yield Attempt(fault=f"It was stopped at the time limit of {time_limit:g} s.", is_final=True)
        except ChildProcessError as error:
            yield Attempt(fault=f"It gave no result: {error}.", is_final=True)


def _in_sum(marks: list[Mark]) -> dict[str, object]:
    first = next((mark for mark in marks if mark.problem), Mark("", "", "passed"))
    return {
        "outcome": first.outcome,
        "instances_passed": sum(mark.outcome == "passed" for mark in marks),
        "first_failure": first.instance,
        "problem": first.problem,
        "hint": first.hint,
    }
