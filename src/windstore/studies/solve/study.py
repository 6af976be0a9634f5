"""Solve one model on one set of data."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING

import pyomo.environ as pyo
from pyomo.common.gc_manager import PauseGC

from windstore.data import Data, load_instance, load_parameters, source_name
from windstore.data.components import as_array
from windstore.data.schema import model_name
from windstore.methods.prescient.cycle_budget import proven_schedule
from windstore.methods.prescient.schedule import NAME
from windstore.plant.meter import Meter
from windstore.plant.plant import plant_from
from windstore.runtime.catalog import Model
from windstore.solvers.program import Settings, remark_on_gap
from windstore.studies.facts import input_facts
from windstore.studies.solve.result import SolveResult, reported_blocks
from windstore.studies.solve.tables import variable_tables

if TYPE_CHECKING:
    import pandas as pd

    from windstore.solvers.solve import Solution


def solve(
    model: Model,
    data: Data,
    *,
    solver: str | None = None,
    time_limit: float | None = None,
    gap: float | None = None,
    overrides: Mapping[str, object] | None = None,
) -> SolveResult:
    """Load data into a model and solve it. `overrides` replaces parameters, as `--set` does.

    `prescient` is solved by the merit-order method where that is exact, unless a `solver` is named or given
    a `time_limit` or a `gap`.
    """
    settings = Settings(solver, time_limit, gap)
    if model == "prescient" and settings == Settings():
        with PauseGC():
            parameters = load_parameters(model, data, **(overrides or {}))
            if result := _by_merit_order(parameters, source_name(data)):
                return result
    # Late, since SciPy takes as long to import as the above to run.
    from windstore.methods.solving import solve_with

    instance = load_instance(model, data, **(overrides or {}))
    solution = solve_with(instance, settings)
    notes = (*solution.notes, *remark_on_gap(solution.problem_class, settings))
    return summarise(instance, replace(solution, notes=notes), source_name(data))


def _by_merit_order(parameters: pyo.Block, source: str) -> SolveResult | None:
    plant = plant_from(parameters)
    price, wind = as_array(parameters.price), as_array(parameters.wind)
    final_energy = parameters.final_energy.value if len(parameters.final_energy) else None
    credit = as_array(parameters.credit)
    schedule = proven_schedule(plant, price, wind, parameters.initial_energy.value, final_energy, credit=credit)
    if schedule is None:
        return None
    meter = Meter(plant, price, wind, credit=credit)
    cash = {source: float(amounts.sum()) for source, amounts in meter.cash(schedule).items()}
    columns = schedule._asdict()
    if plant.import_fee + plant.export_fee:
        columns["imported"] = (-schedule.export).clip(min=0) + 0.0

    def tabulate(most_rows: float) -> dict[str, pd.DataFrame]:
        if len(price) > most_rows:
            return {}
        import pandas as pd

        return {"by_period": pd.DataFrame({"period": range(1, len(price) + 1)} | columns)}

    return SolveResult(
        model="prescient",
        status="optimal",
        objective=meter.revenue(schedule),
        solver=NAME,
        gap=0.0,
        variables={},
        expressions={
            "sales": cash["realtime"],
            "wear_cost": 0.0 - cash["wear"],
            "fee_cost": 0.0 - cash.get("fees", 0.0),
            "credit": cash["credit"],
        },
        inputs=input_facts(parameters, source),
        declarations=parameters,
        tabulate=tabulate,
    )


def summarise(instance: pyo.Block, solution: Solution, source: str) -> SolveResult:
    blocks = reported_blocks(instance)

    def scalars(kind: type) -> dict[str, float]:
        found = (item for block in blocks for item in block.component_objects(kind, descend_into=False))
        values = {item.local_name: pyo.value(item, exception=False) for item in found if not item.is_indexed()}
        return {name: float(value) for name, value in values.items() if value is not None}

    return SolveResult(
        model=model_name(instance),
        status=solution.status,
        objective=solution.objective,
        solver=solution.solver,
        gap=solution.gap,
        variables=scalars(pyo.Var),
        expressions=scalars(pyo.Expression),
        notes=solution.notes,
        inputs=input_facts(instance, source),
        declarations=instance,
        tabulate=lambda most_rows: variable_tables(instance, most_rows),
    )
