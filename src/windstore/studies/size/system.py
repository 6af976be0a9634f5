"""A system to size for, and the two exact ways of sizing it."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from windstore.data import load_instance, load_parameters
from windstore.data.components import as_array
from windstore.methods.sizing.compiling import BY_DAY, SIZE, compile_days, shared_by_days
from windstore.methods.sizing.cutting_planes import Bounds, tidy_size
from windstore.methods.sizing.days import Days, Dispatched, burnt_and_flow
from windstore.methods.sizing.review import remark_on_burning
from windstore.methods.sizing.screening import solve_screened
from windstore.methods.sizing.tiling import tiled
from windstore.methods.solving import solve_with
from windstore.runtime.progress import announce
from windstore.solvers.by_name import family
from windstore.solvers.program import Settings
from windstore.solvers.solve import MATRIX_SOLVERS, no_optimum
from windstore.studies.facts import input_facts
from windstore.studies.result import Fact

_FEW_VARIABLES = 20_000  # Pyomo builds so many in no time


@dataclass(frozen=True)
class System:
    """`fixed` is the data that all days share. The days themselves are arrays, ready to be solved one by one."""

    fixed: dict[str, Any]
    days: Days
    settings: Settings
    inputs: tuple[Fact, ...]

    @classmethod
    def of(cls, values: dict[str, Any], settings: Settings) -> "System":
        parameters = load_parameters("sizing", values)
        fixed = shared_by_days(values)
        return cls(fixed, compile_days(parameters, fixed, settings), settings, input_facts(parameters))

    def with_days(self, days: Days) -> "System":
        return replace(self, days=days)

    @property
    def variables(self) -> int:
        return len(self.days.labels) * len(self.days.model.program.cost)

    def solve_at_once(self, without_store: Dispatched | None = None) -> tuple[Bounds, str, tuple[str, ...]]:
        """The whole model as one program: its optimum, the method's name and the solution's notes.

        The days' dispatch `without_store` makes a large QP quicker.
        """
        days = self.days
        if self.suits_tiling and (found := self._solve_tiled(without_store)):
            return found
        by_day = dict(zip(BY_DAY, (days.labels, days.probability, days.demand, days.wind), strict=True))
        m = load_instance("sizing", self.fixed | by_day)
        solution = solve_with(m, replace(self.settings, gap=None))
        size = np.array([m.component(name).value for name in SIZE])
        if not days.model.capital[:2].all():
            size = days.model.trim(size, as_array(m.level), np.maximum(as_array(m.charge), as_array(m.discharge)))
        method = f"one {solution.problem_class}, by {solution.solver}"
        return Bounds(tidy_size(size), solution.objective, solution.objective), method, solution.notes

    @property
    def has_our_solver(self) -> bool:
        """Whether the solver takes matrices, and so can solve the days apart."""
        solver = self.settings.solver
        return solver is None or family(solver) in MATRIX_SOLVERS

    @property
    def suits_tiling(self) -> bool:
        """Whether the problem is large, plain, and for one of our own solvers."""
        return self.has_our_solver and self.variables > _FEW_VARIABLES and bool(self.days.model.capital[:2].all())

    def _solve_tiled(self, without_store: Dispatched | None) -> tuple[Bounds, str, tuple[str, ...]] | None:
        """None if it takes the whole model to say what is wrong."""
        days, solver = self.days, str(self.days.model.settings.solver)
        whole, settings = tiled(days), replace(self.settings, gap=None)
        program, columns = whole.program, whole.columns
        announce(f"Solving the {program.kind} with {solver}")
        if solver == "piqp" and without_store is not None:
            outcome = solve_screened(whole, days.model, without_store, settings)
        else:
            outcome = MATRIX_SOLVERS[solver](program, settings)
        if outcome.status == "time_limit":
            raise no_optimum(outcome, replace(self.settings, solver=solver), program.kind, 1, None, "")
        if outcome.status != "optimal" or outcome.x is None or outcome.objective is None:
            return None
        by_day = zip(outcome.x[columns], days.demand, days.wind, strict=True)
        burnt = days.probability @ [burnt_and_flow(days.model, *day)[0] for day in by_day]
        size = tidy_size(outcome.x[columns[0, days.model.size_columns]])
        return (
            Bounds(size, outcome.objective, outcome.objective),
            f"one {program.kind}, by {outcome.stand_in or solver}",
            tuple(remark_on_burning(float(burnt))),
        )
