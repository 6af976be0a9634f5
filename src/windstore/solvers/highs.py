"""HiGHS, fed with matrices."""

import math
import os
from dataclasses import replace
from functools import cache
from typing import Any

import highspy
import numpy as np
from pyomo.common.tee import redirect_fd
from scipy import sparse

from windstore.arrays import Vector
from windstore.errors import InputError
from windstore.solvers.program import DEFAULT_GAP, Outcome, Program, Settings

_STATUS = {
    "kOptimal": "optimal",
    "kInfeasible": "infeasible",
    "kUnbounded": "unbounded",
    "kUnboundedOrInfeasible": "infeasible",  # the diagnosis tells the two apart
    "kTimeLimit": "time_limit",
}
SMALLEST_ENTRY = 1e-12  # HiGHS drops entries up to this size, and takes no lower threshold
# The default active-set method is exact but needs half a minute for three days of `isone`.
_ACTIVE_SET_COLUMNS = 300
_ACTIVE_SET_ITERATIONS = 100_000  # it can cycle for ever on a degenerate problem


@cache
def _swallow_banner() -> None:
    """HiGHS 1.16.0 greets standard output when it is first created, before it can be silenced."""
    with redirect_fd(1, os.devnull, synchronize=False):
        highspy.Highs()


def solve(program: Program, settings: Settings) -> Outcome:
    highs = _load(program, settings)
    outcome = _run(highs, program)
    if _misjudged_start(program, outcome):
        left = settings.time_limit and max(settings.time_limit - highs.getRunTime(), 1e-3)
        return solve(replace(program, start=None), replace(settings, time_limit=left))
    if outcome.status == "failed" and _suits_active_set(program) and "solver" not in settings.options:
        return _run(_load(program, replace(settings, options={**settings.options, "solver": "hipo"})), program)
    return outcome


def _misjudged_start(program: Program, outcome: Outcome) -> bool:
    """HiGHS 1.16's presolve can give a start too low a cost, and then return it as optimal when it is not."""
    if program.start is None or outcome.x is None or outcome.objective is None:
        return False
    return not math.isclose(outcome.objective, program.evaluate(outcome.x), rel_tol=1e-7, abs_tol=1e-6)


def _suits_active_set(program: Program) -> bool:
    return program.hessian is not None and len(program.cost) <= _ACTIVE_SET_COLUMNS


def _load(program: Program, settings: Settings) -> highspy.Highs:
    _swallow_banner()
    highs = highspy.Highs()
    options: dict[str, Any] = {
        "output_flag": settings.stream,
        "small_matrix_value": SMALLEST_ENTRY,
        "mip_rel_gap": DEFAULT_GAP if settings.gap is None else settings.gap,
    }
    if settings.time_limit is not None:
        options["time_limit"] = float(settings.time_limit)
    if _suits_active_set(program):
        # By default it adds a square of every variable to the cost, which moves the optimum of large ones.
        options |= {"qp_iteration_limit": _ACTIVE_SET_ITERATIONS, "qp_regularization_value": 0.0}
    elif program.hessian is not None:
        options["solver"] = "hipo"
    if "threads" in settings.options:  # the count is fixed by the process's first solve, until this is called
        highspy.Highs.resetGlobalScheduler(True)
    for name, value in (options | dict(settings.options)).items():
        if highs.setOptionValue(name, value) == highspy.HighsStatus.kError:
            raise InputError(f"HiGHS does not take the option {name}={value}.")

    model = highspy.HighsModel()
    lp, matrix = model.lp_, sparse.csc_matrix(program.matrix)
    lp.num_row_, lp.num_col_ = matrix.shape
    lp.col_cost_, lp.offset_ = program.cost, program.offset
    lp.col_lower_, lp.col_upper_ = program.lower, program.upper
    lp.row_lower_, lp.row_upper_ = program.row_lower, program.row_upper
    lp.a_matrix_.start_, lp.a_matrix_.index_, lp.a_matrix_.value_ = matrix.indptr, matrix.indices, matrix.data
    if program.integer is not None and program.has_integers:
        kinds = highspy.HighsVarType.kContinuous, highspy.HighsVarType.kInteger
        lp.integrality_ = [kinds[whole] for whole in program.integer.tolist()]
    if program.hessian is not None:
        triangle, hessian = sparse.tril(program.hessian, format="csc"), model.hessian_
        hessian.dim_ = len(program.cost)
        hessian.start_, hessian.index_, hessian.value_ = triangle.indptr, triangle.indices, triangle.data
    if highs.passModel(model) == highspy.HighsStatus.kError:
        raise InputError("HiGHS refused the model. Look for numbers beyond 1e15 in the data.")
    if program.start is not None and program.has_integers:
        highs.setSolution(len(program.start), np.arange(len(program.start), dtype=np.int32), program.start)
    return highs


def _run(highs: highspy.Highs, program: Program) -> Outcome:
    highs.run()
    if program.has_integers and _STATUS.get(highs.getModelStatus().name) == "infeasible":
        # Presolve has been seen to call a feasible MILP infeasible, so its word is checked.
        highs.setOptionValue("presolve", "off")
        highs.clearSolver()
        highs.run()
    reported, info = highs.getModelStatus(), highs.getInfo()
    status = _STATUS.get(reported.name, "failed")
    has_point = status == "optimal" or (program.has_integers and info.primal_solution_status == 2)
    if not has_point:
        advice = "; try --solver piqp" if program.hessian is not None and status == "failed" else ""
        return Outcome(status, detail=highs.modelStatusToString(reported) + advice)
    solution, objective = highs.getSolution(), info.objective_function_value
    if program.has_integers:
        return Outcome(status, objective, np.array(solution.col_value), bound=info.mip_dual_bound)
    return Outcome(status, objective, np.array(solution.col_value), np.array(solution.row_dual), objective)


class Resolver:
    """One LP, solved again and again under other bounds or costs, each time from the last basis."""

    def __init__(self, program: Program) -> None:
        self.program, self.highs = program, _load(program, Settings())

    def set_rows(self, rows: np.ndarray, lower: Vector, upper: Vector) -> None:
        self.highs.changeRowsBounds(len(rows), rows.astype(np.int32), lower, upper)

    def set_columns(self, columns: np.ndarray, lower: Vector, upper: Vector) -> None:
        self.highs.changeColsBounds(len(columns), columns.astype(np.int32), lower, upper)

    def add_rows(self, rows: sparse.csr_matrix, lower: Vector, upper: Vector) -> None:
        """`program` does not grow with them."""
        self.highs.addRows(len(lower), lower, upper, rows.nnz, rows.indptr[:-1], rows.indices, rows.data)

    def set_costs(self, costs: Vector) -> None:
        self.highs.changeColsCost(len(costs), np.arange(len(costs), dtype=np.int32), costs)

    def solve(self) -> Outcome:
        return _run(self.highs, self.program)
