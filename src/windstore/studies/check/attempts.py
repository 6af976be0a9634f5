"""Run a model file and solve it on instances. The code is a student's, so any step may fail in any way."""

import os
import sys
import traceback
from collections.abc import Iterator, Sequence
from pathlib import Path
from textwrap import shorten
from typing import NamedTuple

import pyomo.environ as pyo

from windstore.data.components import quiet_pyomo
from windstore.data.schema import settable
from windstore.errors import InputError, NoOptimumError, listing
from windstore.methods.solving import solve_instance
from windstore.runtime.progress import muted

_GAP = 1e-7  # well inside the tolerance with which optima are compared
_NO_OPTIMUM = {
    "infeasible": "Your model is infeasible: its constraints and bounds contradict each other.",
    "unbounded": "Your model is unbounded: a constraint or a variable's bound is missing.",
}


class Problem(NamedTuple):
    """A `.dat` file, and the sets and parameters that it gives."""

    path: Path
    names: list[str]


class Attempt(NamedTuple):
    """An optimum, or the `fault` that prevented one. After a fault that `is_final`, no other instance is tried.

    One that `is_an_error` of Python says nothing of the modelling.
    """

    objective: float | None = None
    maximises: bool = False
    fault: str = ""
    is_final: bool = False
    is_an_error: bool = False


def attempts_in_child(file: Path, problems: Sequence[Problem]) -> Iterator[Attempt]:
    """The first is empty, and says that the imports are done. The file finds what lies beside it, as when it is run."""
    os.chdir(file.parent)
    sys.path.append(str(file.parent))
    sys.dont_write_bytecode = True
    yield Attempt()
    yield from attempts(file, problems)


def attempts(file: Path, problems: Sequence[Problem]) -> Iterator[Attempt]:
    try:
        model = model_in(file)
        _require_names(model, problems)
        for problem in problems:
            yield _attempt(model, problem, file)
    except InputError as error:
        yield Attempt(fault=str(error), is_final=True)


def model_in(file: Path) -> pyo.AbstractModel:
    names: dict[str, object] = {"__name__": "submission", "__file__": str(file)}
    try:
        with quiet_pyomo():
            exec(compile(file.read_bytes(), str(file), "exec", dont_inherit=True), names)
    except (Exception, SystemExit) as error:
        raise InputError(_failure(error, file)) from None
    if "model" not in names:
        raise InputError("The file defines no `model`. It needs model = pyo.AbstractModel(), outside any function.")
    model = names["model"]
    if not isinstance(model, pyo.AbstractModel):
        raise InputError(f"`model` is of type {type(model).__name__}. It must be an AbstractModel, to take other data.")
    return model


def solved(model: pyo.AbstractModel, data: Path) -> tuple[pyo.ConcreteModel, float]:
    """The instance at its optimum, and the objective there. For a model that is known to be right."""
    instance = model.create_instance(str(data))
    with muted():
        return instance, solve_instance(instance, gap=_GAP).objective


def maximises(instance: pyo.ConcreteModel) -> bool:
    objectives = list(instance.component_data_objects(pyo.Objective, active=True))
    if not objectives:
        raise InputError("Your model has no objective yet.")
    if len(objectives) > 1:
        raise InputError(f"Your model must have one objective, and has {listing(objectives)}.")
    return bool(objectives[0].sense == pyo.maximize)


def _require_names(model: pyo.AbstractModel, problems: Sequence[Problem]) -> None:
    given = dict.fromkeys(name for problem in problems for name in problem.names)
    if missing := [name for name in given if name not in settable(model)]:
        raise InputError(
            f"The data give {listing(missing)}, but your model has no such Set or Param. Keep the starter's names."
        )


def _attempt(model: pyo.AbstractModel, problem: Problem, file: Path) -> Attempt:
    try:
        with quiet_pyomo():
            instance = model.create_instance(str(problem.path))
    except (Exception, SystemExit) as error:
        return Attempt(fault=f"Pyomo cannot build your model. {_failure(error, file)}", is_an_error=True)
    sense = maximises(instance)
    try:
        with quiet_pyomo():
            return Attempt(solve_instance(instance, gap=_GAP).objective, sense)
    except NoOptimumError as error:
        return Attempt(None, sense, _NO_OPTIMUM.get(error.status, str(error)))
    except Exception as error:  # such as a product of variables, or a parameter with no value
        return Attempt(None, sense, f"Your model cannot be solved. {shorten(str(error), 300)}")


def _failure(error: BaseException, file: Path) -> str:
    """The error, at the last line of the student's own that led to it."""
    if isinstance(error, SyntaxError) and error.filename == str(file):
        return f"Line {error.lineno} has a syntax error: {error.msg}."
    lines = [frame.lineno for frame in traceback.extract_tb(error.__traceback__) if frame.filename == str(file)]
    place = f"Line {lines[-1]} raised" if lines else "It raised"
    return f"{place} {type(error).__name__}: {shorten(str(error), 300).rstrip('.')}."
