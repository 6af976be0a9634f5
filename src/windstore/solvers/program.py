"""What goes into a solver and what comes out, as arrays."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray

from windstore.errors import InputError, NoOptimumError
from windstore.runtime.arrays import Vector

if TYPE_CHECKING:
    from scipy import sparse

DEFAULT_GAP = 1e-7


@dataclass(frozen=True)
class Program:
    """Minimise ½ x'·hessian·x + cost·x + offset, with bounds on x and on matrix·x.

    A maximisation is stored negated, with `sign` −1.
    """

    cost: Vector
    matrix: "sparse.csr_matrix"
    row_lower: Vector
    row_upper: Vector
    lower: Vector
    upper: Vector
    integer: NDArray[np.bool_] | None = None
    hessian: "sparse.csc_matrix | None" = None
    offset: float = 0.0
    sign: int = 1
    start: Vector | None = None  # a known solution of a MILP

    @property
    def has_integers(self) -> bool:
        return self.integer is not None and bool(self.integer.any())

    @property
    def kind(self) -> str:
        """LP, MILP, QP or MIQP."""
        return ("MI" if self.has_integers else "") + ("LP" if self.hessian is None else "QP")

    def with_rows(self, rows: np.ndarray) -> "Program":
        return replace(self, matrix=self.matrix[rows], row_lower=self.row_lower[rows], row_upper=self.row_upper[rows])

    def with_columns(self, columns: np.ndarray) -> "Program":
        """The LP in only these variables, as if the others were 0."""
        lower, upper = self.lower[columns], self.upper[columns]
        return Program(self.cost[columns], self.matrix[:, columns], self.row_lower, self.row_upper, lower, upper)

    def reduced_costs(self, x: Vector, duals: Vector) -> Vector:
        gradient = self.cost if self.hessian is None else self.cost + self.hessian @ x
        return np.asarray(gradient - duals @ self.matrix)

    def violations(self, x: Vector) -> Vector:
        """How far each row is broken at a point, relative to the size of its terms."""
        activity, size = self.matrix @ x, 1 + abs(self.matrix) @ np.abs(x)
        return np.asarray(np.maximum(self.row_lower - activity, activity - self.row_upper).clip(0) / size)

    def evaluate(self, x: Vector) -> float:
        curvature = 0.0 if self.hessian is None else x @ (self.hessian @ x) / 2
        return float(curvature + self.cost @ x + self.offset)


@dataclass(frozen=True)
class Settings:
    """How to solve. `options` go to the solver under its own names."""

    solver: str | None = None
    time_limit: float | None = None
    gap: float | None = None
    options: Mapping[str, object] = field(default_factory=dict)
    stream: bool = False
    executable: str | None = None

    def __post_init__(self) -> None:
        if self.time_limit is not None and not 0 < self.time_limit < np.inf:
            raise InputError(f"The time limit is {self.time_limit}, and must be above 0 seconds.")
        if self.gap is not None and not 0 <= self.gap < 1:
            raise InputError(f"The gap is {self.gap}, and must be a fraction from 0 to below 1.")

    def after(self, seconds: float) -> "Settings":
        """With what is left of the time limit."""
        return self if self.time_limit is None else replace(self, time_limit=max(self.time_limit - seconds, 1e-6))


class Optimum(NamedTuple):
    objective: float
    x: Vector
    duals: Vector


@dataclass(frozen=True)
class Outcome:
    """A solver's answer to a minimisation.

    `status` is optimal, infeasible, unbounded, time_limit or failed. `duals[i]` is the change in the
    objective for each unit added to the bounds of row i. `bound` is a proven lower bound. `stand_in` names the
    solver that took over, if the one that was asked gave up.
    """

    status: str
    objective: float | None = None
    x: Vector | None = None
    duals: Vector | None = None
    bound: float | None = None
    detail: str = ""
    stand_in: str = ""

    @property
    def gap(self) -> float | None:
        if self.objective is None or self.bound is None or not np.isfinite(self.bound):
            return None
        return relative_gap(self.objective, self.bound)

    def optimum(self, failure: str) -> Optimum:
        """Of an LP or a QP. Any other ending raises, with a message that starts with `failure`."""
        if self.status != "optimal" or self.objective is None or self.x is None or self.duals is None:
            raise NoOptimumError(f"{failure}: {self.detail}.", self.status)
        return Optimum(self.objective, self.x, self.duals)


Run = Callable[[Program, Settings], Outcome]


def relative_gap(objective: float, bound: float) -> float:
    """How far a minimisation's objective is above its lower bound, as a share of the objective."""
    return max(0.0, objective - bound) / max(abs(objective), 1e-9)


def remark_on_gap(kind: str, settings: Settings) -> list[str]:
    """Whether a problem has integers can depend on its data, so a gap that turns out not to be needed is no error."""
    note = f"The {kind} was solved exactly, which meets any --gap. Only a search over integers stops early."
    return [note] if settings.gap is not None and kind in ("LP", "QP") else []
