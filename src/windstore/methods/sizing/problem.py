"""A system to size for, and the two ways of solving it as one program: by Pyomo, or by tiling one day."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pyomo.environ as pyo

from windstore.data import load_instance
from windstore.data.components import as_array
from windstore.methods.benders import Bounds
from windstore.methods.sizing.compiling import BY_DAY, SIZE, compile_day, compile_days, shared_by_days
from windstore.methods.sizing.days import Days, Dispatched, burnt_and_flow
from windstore.methods.sizing.decomposition import tidy_size
from windstore.methods.sizing.review import remark_on_burning
from windstore.methods.sizing.screening import solve_screened
from windstore.methods.sizing.tiling import tiled
from windstore.methods.solving import solve_with
from windstore.runtime.progress import announce
from windstore.scenario_tools import Reduction
from windstore.solvers.by_name import family
from windstore.solvers.program import Settings
from windstore.solvers.solve import MATRIX_SOLVERS, no_optimum

_FEW_VARIABLES = 20_000  # Pyomo builds so many in no time


class Sized(NamedTuple):
    bounds: Bounds
    method: str
    notes: tuple[str, ...]
    reduction: Reduction | None = None
    is_exact: bool = False


@dataclass(frozen=True)
class SizingProblem:
    """`shared` is the data that all days share. The days themselves are arrays, ready to be solved one by one."""

    shared: dict[str, object]
    days: Days
    settings: Settings

    @classmethod
    def of(cls, parameters: pyo.Block, settings: Settings) -> "SizingProblem":
        return cls(shared_by_days(parameters), compile_days(parameters, settings), settings)

    def with_days(self, days: Days) -> "SizingProblem":
        return replace(self, days=days)

    def with_parameter(self, name: str, value: float) -> "SizingProblem":
        shared = self.shared | {name: value}
        return SizingProblem(shared, replace(self.days, model=compile_day(shared, self.settings)), self.settings)

    @property
    def variables(self) -> int:
        return len(self.days.labels) * len(self.days.model.program.cost)

    def solve_at_once(self, without_store: Dispatched | None = None) -> Sized:
        """The whole model as one program: its optimum, the method's name and the solution's notes.

        The days' dispatch `without_store` makes a large QP quicker.
        """
        days = self.days
        if self.suits_tiling and (found := self._solve_tiled(without_store)):
            return found
        by_day = dict(zip(BY_DAY, (days.labels, days.probability, days.demand, days.wind), strict=True))
        m = load_instance("sizing", self.shared | by_day)
        solution = solve_with(m, replace(self.settings, gap=None))
        size = np.array([m.component(name).value for name in SIZE])
        if not days.model.capital[:2].all():
            size = days.model.trim(size, as_array(m.level), np.maximum(as_array(m.charge), as_array(m.discharge)))
        method = f"one {solution.problem_class}, by {solution.solver}"
        return Sized(Bounds(tidy_size(size), solution.objective, solution.objective), method, solution.notes)

    @property
    def has_our_solver(self) -> bool:
        """Whether the solver takes matrices, and so can solve the days apart."""
        solver = self.settings.solver
        return solver is None or family(solver) in MATRIX_SOLVERS

    @property
    def suits_tiling(self) -> bool:
        """Whether the problem is large, plain, and for one of our own solvers."""
        return self.has_our_solver and self.variables > _FEW_VARIABLES and bool(self.days.model.capital[:2].all())

    def _solve_tiled(self, without_store: Dispatched | None) -> Sized | None:
        """None if it takes the whole model to say what is wrong."""
        days, solver = self.days, str(self.days.model.settings.solver)
        whole, settings = tiled(days), replace(self.settings, gap=None)
        program, columns = whole.program, whole.columns
        announce(f"Solving the {program.kind} with {solver}")
        if solver == "piqp" and without_store is not None:
            outcome = solve_screened(whole, days, without_store, settings)
        else:
            outcome = MATRIX_SOLVERS[solver](program, settings)
        if outcome.status == "time_limit":
            raise no_optimum(outcome, replace(self.settings, solver=solver), program.kind, 1, None, "")
        if outcome.status != "optimal" or outcome.x is None or outcome.objective is None:
            return None
        by_day = zip(outcome.x[columns], days.demand, days.wind, strict=True)
        burnt = float(days.probability @ [burnt_and_flow(days.model, *day)[0] for day in by_day])
        size = tidy_size(outcome.x[columns[0, days.model.size_columns]])
        method = f"one {program.kind}, by {outcome.stand_in or solver}"
        return Sized(Bounds(size, outcome.objective, outcome.objective), method, tuple(remark_on_burning(burnt)))
