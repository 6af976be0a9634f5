"""A model's optimum."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import pyomo.environ as pyo

from windstore.data.components import meaning, unit, with_unit
from windstore.data.schema import own_names
from windstore.runtime.internal import INTERNAL
from windstore.studies.facts import solver_facts
from windstore.studies.result import Fact, Result, Table, View, number

if TYPE_CHECKING:
    import pandas as pd

_SCREEN_ROWS = 48


@dataclass(frozen=True, kw_only=True)
class SolveResult(Result):
    """A model's optimum. `variables` and `expressions` hold the scalar ones; `tables()` the indexed ones."""

    model: str
    status: str
    objective: float
    solver: str
    gap: float | None
    variables: dict[str, float]
    expressions: dict[str, float]
    declarations: pyo.Block = field(repr=False, metadata=INTERNAL)
    tabulate: Callable[[float], dict[str, pd.DataFrame]] = field(repr=False, metadata=INTERNAL)

    @property
    def answer(self) -> str:
        objective = next(self.declarations.component_objects(pyo.Objective, active=True))
        figure = f"{number(self.objective)} {unit(objective).replace('$/', 'per ').replace('$', '')}".rstrip()
        return f"{meaning(objective) or 'Objective'}: {figure}."

    @property
    def shows_model_names(self) -> bool:
        """Internal: as in the model file."""
        return True

    def tables(self) -> dict[str, pd.DataFrame]:
        return self.tabulate(float("inf"))

    def view(self) -> View:
        facts = [self._fact(name, value) for name, value in (self.variables | self.expressions).items()]
        tables = [self._shown(name, table) for name, table in self.tabulate(_SCREEN_ROWS).items()]
        return View("The optimum of one model", facts + solver_facts(self.solver, self.gap), tables)

    def _fact(self, name: str, value: float) -> Fact:
        found = (block.component(name) for block in reversed(reported_blocks(self.declarations)))
        component = next(item for item in found if item is not None)
        return Fact(name, _tidy(value), unit(component), meaning(component))

    def _shown(self, name: str, table: pd.DataFrame) -> Table:
        indices = [column for column in table.columns if self.declarations.component(column) is None]
        shown = table[indices].copy()
        for variable in table.columns.drop(indices):
            shown[with_unit(variable, self.declarations.component(variable))] = table[variable].map(_tidy)
        return Table(_title(name, indices), shown)


def reported_blocks(model: pyo.Block) -> list[pyo.Block]:
    """The model, and the block in which one of ours keeps totals that share a name with their data."""
    return [model, model.totals] if "totals" in own_names(model) else [model]


def _title(name: str, indices: list[str]) -> str:
    if name != "_".join(["by", *indices]):  # its indices have no names of their own
        return name.replace("_", " ").capitalize()
    *others, last = (index.replace("_", " ") for index in indices)
    return f"By {', '.join(others)} and {last}" if others else f"By {last}"


def _tidy(value: float) -> float:
    """On a screen, an interior-point solver's 3e-9 is 0."""
    return 0.0 if abs(value) < 1e-6 else value
