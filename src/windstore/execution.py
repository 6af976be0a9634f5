"""Independent solves: days, sweep points, backtest days."""

from collections.abc import Callable, Mapping
from typing import TypeVar

from windstore.errors import InputError, NoOptimumError
from windstore.progress import announce, muted

Task = TypeVar("Task")
Answer = TypeVar("Answer")


def run_all(function: Callable[[Task], Answer], tasks: Mapping[str, Task], stage: str) -> list[Answer]:
    """Apply a function to named tasks. Answers come in the tasks' order, and a failure names its task."""
    answers: list[Answer] = []
    for name, task in tasks.items():
        announce(f"{stage}: {len(answers)} of {len(tasks)}")
        answers.append(_run_one(function, name, task))
    return answers


def _run_one(function: Callable[[Task], Answer], name: str, task: Task) -> Answer:
    try:
        with muted():
            return function(task)
    except NoOptimumError as error:
        raise NoOptimumError(f"{name}: {error}", error.status) from None
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
