"""The results file of `pyomo solve`, in Pyomo's layout. Pyomo's own writer takes longer than the solve."""

import json
import re
from collections.abc import Callable, Iterator, Mapping
from functools import cache, partial

import pyomo.environ as pyo
from pyomo.core.base.component_namer import name_repr

from windstore.data.components import Index, as_tuple
from windstore.solvers.contents import active_objective
from windstore.solvers.solve import Solution

Numbers = dict[Index, float | None]

_PLAIN_KEY = re.compile(r"[A-Za-z][\w.,\[\]-]*", re.ASCII)


def format_results(instance: pyo.Block, solution: Solution, file_format: str, with_duals: bool) -> str:
    """JSON or YAML that `pyomo.opt.SolverResults.read` opens."""
    objective = active_objective(instance)
    sense = "minimize" if objective.is_minimizing() else "maximize"
    problem = {"Name": instance.name, **_bounds(solution, objective.is_minimizing()), "Sense": sense}
    solver = {"Name": solution.solver, "Status": "ok", "Termination condition": solution.status}
    counts = {"number of solutions": 1, "number of solutions displayed": 1}
    header = {"Gap": solution.gap, "Status": solution.status}
    sections: dict[str, tuple[str, dict[str, float | None]]] = {
        "Objective": ("Value", {objective.name: solution.objective}),
        "Variable": ("Value", dict(_named(instance, pyo.Var, lambda variable: variable.extract_values()))),
    }
    if with_duals and solution.has_duals:
        sections["Constraint"] = ("Dual", dict(_named(instance, pyo.Constraint, partial(_duals, solution))))

    if file_format == "json":
        found = {title: {name: {key: v} for name, v in values.items()} for title, (key, values) in sections.items()}
        entry = {**header, "Problem": {}, "Constraint": {}, **found}
        document = {"Problem": [problem], "Solver": [solver], "Solution": [counts, entry]}
        return json.dumps(document, check_circular=False) + "\n"
    lines = ["Problem:", _item(problem), "Solver:", _item(solver), "Solution:", _item(counts), _item(header)]
    for title, (key, values) in sections.items():
        lines.append(f"  {title}:")
        lines += [f"    {_key(name)}:\n      {key}: {_scalar(value)}" for name, value in values.items()]
    return "\n".join(lines) + "\n"


def _bounds(solution: Solution, is_minimising: bool) -> dict[str, float]:
    """The objective on one side and the proven bound on the other, which is left out if the solver gave none."""
    found, proven = ("Upper bound", "Lower bound") if is_minimising else ("Lower bound", "Upper bound")
    bounds = {found: solution.objective}
    if solution.bound is not None:
        bounds[proven] = (min if is_minimising else max)(solution.bound, solution.objective)
    return dict(sorted(bounds.items()))


def _named(
    instance: pyo.Block, kind: type, numbers: Callable[[pyo.Component], Numbers]
) -> Iterator[tuple[str, float | None]]:
    part = cache(name_repr)
    for component in instance.component_objects(kind, active=True):
        name = component.name
        for index, number in numbers(component).items():
            yield name if index is None else f"{name}[{','.join(map(part, as_tuple(index)))}]", number


def _duals(solution: Solution, constraint: pyo.Constraint) -> Numbers:
    return {index: solution.dual(row) for index, row in constraint.items() if row.active}


def _item(fields: Mapping[str, object]) -> str:
    return "- " + "\n  ".join(f"{name}: {_scalar(value)}" for name, value in fields.items())


def _key(name: str) -> str:
    return name if _PLAIN_KEY.fullmatch(name) else json.dumps(name)


def _scalar(value: object) -> str:
    if isinstance(value, float):
        text = repr(float(value))
        return text if "." in text else text.replace("e", ".0e")  # YAML reads 1e-09 as a string
    return _key(value) if isinstance(value, str) else json.dumps(value)
