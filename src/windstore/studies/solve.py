"""Solve one model on one set of data."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, ClassVar

import pyomo.environ as pyo
from pyomo.common.gc_manager import PauseGC

from windstore.components import as_array, as_tuple, index_sets, meaning, unit
from windstore.data import Data, load_instance, load_parameters, source_name
from windstore.data.schema import declared, model_name
from windstore.plant import Plant, revenue
from windstore.solvers import merit_order
from windstore.solvers.program import Settings
from windstore.studies.result import Fact, Result, number

if TYPE_CHECKING:
    import pandas as pd

    from windstore.solvers.solve import Solution

_SCREEN_ROWS = 48


@dataclass(frozen=True, kw_only=True)
class SolveResult(Result):
    """A model's optimum. `variables` and `expressions` hold the scalar ones; `tables()` the indexed ones."""

    _title: ClassVar[str] = "The optimum of one model"

    model: str
    status: str
    objective: float
    solver: str
    gap: float | None
    variables: dict[str, float]
    expressions: dict[str, float]
    _declarations: Any = field(repr=False)
    _tabulate: Callable[[float], dict[str, pd.DataFrame]] = field(repr=False)

    @property
    def answer(self) -> str:
        objective = next(self._declarations.component_objects(pyo.Objective, active=True))
        figure = f"{number(self.objective)} {unit(objective)}".rstrip()
        return f"{meaning(objective) or 'Objective'}: {figure}."

    def tables(self) -> dict[str, pd.DataFrame]:
        return self._tabulate(float("inf"))

    def _summary(self) -> dict[str, Any]:
        keys = "model", "status", "objective", "solver", "gap", "variables", "expressions"
        return {key: getattr(self, key) for key in keys}

    def _facts(self) -> list[Fact]:
        facts = []
        for name, value in (self.variables | self.expressions).items():
            component = self._declarations.component(name)
            facts.append(Fact(name, _tidy(value), unit(component), meaning(component)))
        return facts + solver_facts(self.solver, self.gap)

    def _highlights(self) -> dict[str, pd.DataFrame]:
        shown = {}
        for name, table in self._tabulate(_SCREEN_ROWS).items():
            variables = [column for column in table.columns if self._declarations.component(column) is not None]
            titles = {column: with_unit(column, self._declarations.component(column)) for column in variables}
            tidied = table.assign(**{column: table[column].map(_tidy) for column in variables})
            shown[name.replace("_", " ").capitalize()] = tidied.rename(columns=titles)
        return shown


def solve(
    model: Any,
    data: Data,
    *,
    solver: str | None = None,
    time_limit: float | None = None,
    gap: float | None = None,
    overrides: Mapping[str, Any] | None = None,
) -> SolveResult:
    """Load data into a model and solve it. `overrides` replaces parameters, as `--set` does.

    `prescient` is solved by the merit-order method where that is exact, unless a `solver` is named.
    """
    settings = Settings(solver, time_limit, gap)
    if model == "prescient" and solver is None:
        with PauseGC():
            parameters = load_parameters(model, data, **(overrides or {}))
            if result := _by_merit_order(parameters, source_name(data)):
                return result
    from windstore.solvers.solve import (
        solve_with,
    )  # late, since SciPy takes as long to import as the above to run

    instance = load_instance(model, data, **(overrides or {}))
    return summarise(instance, solve_with(instance, settings), source_name(data))


def _by_merit_order(parameters: Any, source: str) -> SolveResult | None:
    plant = Plant._from_parameters(parameters)
    price, wind = as_array(parameters.price), as_array(parameters.wind)
    if not merit_order.applies(plant, price, wind):
        return None
    final_energy = parameters.final_energy.value if len(parameters.final_energy) else None
    schedule = merit_order.best_schedule(plant, price, wind, parameters.initial_energy.value, final_energy)
    earned, sales = revenue(plant, price, schedule), float(plant.step_hours * price @ schedule.export)

    def tabulate(most_rows: float) -> dict[str, pd.DataFrame]:
        if len(price) > most_rows:
            return {}
        import pandas as pd

        return {"by_period": pd.DataFrame({"period": range(1, len(price) + 1)} | schedule._asdict())}

    return SolveResult(
        model="prescient",
        status="optimal",
        objective=earned,
        solver=merit_order.NAME,
        gap=0.0,
        variables={},
        expressions={
            "sales": sales,
            "wear_cost": max(0.0, sales - earned) if plant.degradation_cost else 0.0,
        },
        _inputs=input_facts(parameters, source),
        _declarations=parameters,
        _tabulate=tabulate,
    )


def summarise(instance: Any, solution: Solution, source: str) -> SolveResult:
    def scalars(kind: Any) -> dict[str, float]:
        found = instance.component_objects(kind, descend_into=False)
        return {item.local_name: float(pyo.value(item)) for item in found if not item.is_indexed()}

    return SolveResult(
        model=model_name(instance),
        status=solution.status,
        objective=solution.objective,
        solver=solution.solver,
        gap=solution.gap,
        variables=scalars(pyo.Var),
        expressions=scalars(pyo.Expression),
        notes=solution.notes,
        _inputs=input_facts(instance, source),
        _declarations=instance,
        _tabulate=lambda most_rows: variable_tables(instance, most_rows),
    )


def input_facts(parameters: Any, source: str | None = None) -> tuple[Fact, ...]:
    """Where the data came from, the size of each set, and the scalar parameters."""
    facts = [] if source is None else [Fact("data", source)]
    for name, component in declared(parameters).items():
        if component.ctype is pyo.Set:
            facts.append(Fact(name, len(component), "", meaning(component)))
        elif not component.is_indexed() and len(component):
            value = pyo.value(component, exception=False)
            facts += [] if value is None else [Fact(name, value, unit(component), meaning(component))]
    return tuple(facts)


def solver_facts(solver: str, gap: float | None) -> list[Fact]:
    proven = "not reported" if gap is None else gap
    return [Fact("solver", solver), Fact("gap", proven, "", "Relative distance to a proven bound")]


def with_unit(name: str, component: Any) -> str:
    return f"{name} [{unit(component)}]" if unit(component) else name


def variable_tables(instance: Any, most_rows: float) -> dict[str, pd.DataFrame]:
    """One table for each combination of index sets, with a column for each variable that has it."""
    groups = defaultdict(list)
    for variable in instance.component_objects(pyo.Var, descend_into=False):
        if variable.is_indexed() and 0 < len(variable) <= most_rows:
            groups[tuple(factor.local_name for factor in index_sets(variable))].append(variable)
    return {"by_" + "_".join(map(_singular, names)): _table(names, group) for names, group in groups.items()}


def _table(set_names: tuple[str, ...], variables: list[Any]) -> pd.DataFrame:
    import pandas as pd  # late, since `pyomo solve` on a large instance prints no table

    indices = list(variables[0])
    keys = [_singular(name) for name in set_names]
    if len(keys) != variables[0].dim() or len(set(keys)) != len(keys):
        keys = [f"index_{position + 1}" for position in range(variables[0].dim())]
    table = pd.DataFrame([as_tuple(index) for index in indices], columns=keys)
    return table.assign(**{v.local_name: [v[index].value for index in indices] for v in variables})


def _singular(set_name: str) -> str:
    name = set_name.lower()
    return name.removesuffix("es") if name.endswith(("ses", "ches")) else name.removesuffix("s")


def _tidy(value: float) -> float:
    """On a screen, an interior-point solver's 3e-9 is 0."""
    return 0.0 if abs(value) < 1e-6 else value
