"""Compare a student's optima with the answer's, and say what differs without giving the answer away."""

import math
from collections.abc import Iterable
from typing import NamedTuple

from windstore.data.dat_reader import read_dat
from windstore.runtime.lessons import CheckInstance, answer_file, check_instances
from windstore.studies.check.attempts import Attempt, Problem, maximises, model_in, solved

_TOLERANCE = 1e-5


class Target(NamedTuple):
    """An instance, and what the lesson's answer makes of it."""

    instance: CheckInstance
    problem: Problem
    objective: float
    maximises: bool


class Mark(NamedTuple):
    """How a model fared on one instance. The `outcome` is passed, failed or not run."""

    instance: str
    description: str
    outcome: str
    problem: str = ""
    hint: str = ""


def targets_of(lesson: str) -> list[Target]:
    instances, targets = check_instances(lesson), []
    answer = model_in(answer_file(lesson))
    for instance in instances:
        given = read_dat(instance.path, answer)
        built, objective = solved(answer, instance.path)
        problem = Problem(instance.path, [*given.values, *given.defaults])
        targets.append(Target(instance, problem, objective, maximises(built)))
    return targets


def marks_of(attempts: Iterable[Attempt], targets: list[Target]) -> list[Mark]:
    """Only the first failure has a hint: a later instance shows its own mistake only if the earlier ones pass."""
    marks: list[Mark] = []
    for target, attempt in zip(targets, attempts, strict=False):
        problem = printable(attempt.fault) or _difference(attempt, target)
        has_hint = problem and not (attempt.is_final or attempt.is_an_error) and not any(mark.problem for mark in marks)
        outcome, hint = "failed" if problem else "passed", target.instance.hint if has_hint else ""
        marks.append(Mark(target.instance.path.name, target.instance.description, outcome, problem, hint))
        if attempt.is_final:
            break
    rest = (target.instance for target in targets[len(marks) :])
    return marks + [Mark(instance.path.name, instance.description, "not run") for instance in rest]


def printable(text: str) -> str:
    """A student's text, with control characters and undecodable bytes written out."""
    return "".join(letter if letter.isprintable() else ascii(letter)[1:-1] for letter in text)


def _difference(attempt: Attempt, target: Target) -> str:
    assert attempt.objective is not None
    if attempt.maximises != target.maximises:
        return f"Your objective has the wrong sense: it should be {'maximised' if target.maximises else 'minimised'}."
    if math.isclose(attempt.objective, target.objective, rel_tol=_TOLERANCE, abs_tol=_TOLERANCE):
        return ""
    side = "high" if attempt.objective > target.objective else "low"
    return f"Your optimum, {attempt.objective:,.7g}, is too {side}."
