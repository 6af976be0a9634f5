"""HiGHS, fed with matrices. No verdict of infeasible, unbounded or failed leaves here on one run's word."""

import math
import os
import time
from dataclasses import replace
from functools import cache

import highspy
import numpy as np
from pyomo.common.tee import redirect_fd
from scipy import sparse

from windstore.errors import InputError
from windstore.runtime.arrays import Vector
from windstore.solvers.program import DEFAULT_GAP, Outcome, Program, Settings

_STATUS = {
    "kOptimal": "optimal",
    "kInfeasible": "infeasible",
    "kUnbounded": "unbounded",
    "kUnboundedOrInfeasible": "infeasible",  # the diagnosis tells the two apart
    "kTimeLimit": "time_limit",
}
SMALLEST_ENTRY = 1e-12  # HiGHS drops entries up to this size, and takes no lower threshold
_USUAL_SMALLEST_ENTRY = 1e-9  # its own default
# The default active-set method is exact but needs half a minute for three days of `isone`.
_ACTIVE_SET_COLUMNS = 300
_ACTIVE_SET_ITERATIONS = 100_000  # it can cycle for ever on a degenerate problem
# So can the methods for an LP, even on six rows. These limits are far beyond what a healthy run takes.
_SIMPLEX_ITERATIONS, _SIMPLEX_ITERATIONS_EACH, _INTERIOR_ITERATIONS = 10_000, 100, 2000
_VERDICTS = ("infeasible", "unbounded")
_LIMITS = ("iteration_limit", "mip_max_", "objective_bound", "objective_target")  # in the names of options
_ROW_TOLERANCE = 1e-6

Options = dict[str, object]
PRIMAL_SIMPLEX: Options = {"presolve": "off", "simplex_strategy": 4}


@cache
def _swallow_banner() -> None:
    """HiGHS 1.16.0 greets standard output when it is first created, before it can be silenced."""
    with redirect_fd(1, os.devnull, synchronize=False):
        highspy.Highs()


def solve(program: Program, settings: Settings) -> Outcome:
    start = time.monotonic()
    outcome = _run(_load(program, settings), program)
    if _misjudged_start(program, outcome):
        return solve(replace(program, start=None), settings.after(time.monotonic() - start))
    was_cut_short = outcome.status == "failed" and any(part in name for name in settings.options for part in _LIMITS)
    if outcome.status in ("optimal", "time_limit") or was_cut_short:
        return outcome
    return _confirmed(outcome, replace(program, start=None), settings.after(time.monotonic() - start))


def _confirmed(first: Outcome, program: Program, settings: Settings) -> Outcome:
    """Solve in safer ways, until one finds the optimum or two runs agree that there is none."""
    start, verdicts = time.monotonic(), [first.status]
    for options in _safer_options(program, settings):
        safer = replace(settings.after(time.monotonic() - start), options={**settings.options, **options})
        outcome = _run(_load(program, safer), program)
        if outcome.status == "time_limit" or _is_sound(outcome, program):
            return outcome
        if outcome.status in _VERDICTS and outcome.status in verdicts and _holds(outcome.status, program, safer):
            return outcome
        verdicts.append(outcome.status)
    detail = first.detail if first.status == "failed" else f"it said {first.status}, and safer settings did not agree"
    return Outcome("failed", detail=detail)


def _safer_options(program: Program, settings: Settings) -> list[Options]:
    """Presolve can call a feasible problem infeasible when its entries span many powers of ten."""
    plain: Options = {"presolve": "off"}
    if program.has_integers:
        ways = [plain, plain | {"random_seed": 1}]
    elif program.hessian is None:
        ways = [plain, plain | {"solver": "ipm"}, plain | {"solver": "simplex", "simplex_strategy": 4}]
    else:
        active_set: Options = {"solver": "qpasm", "qp_iteration_limit": _ACTIVE_SET_ITERATIONS}
        ways = [{"solver": "hipo"}] if _suits_active_set(program) else []
        ways += [plain | {"solver": "hipo"}, active_set | {"qp_regularization_value": 1e-12}]
    if _has_tiny_entries(program):
        ways.append({"small_matrix_value": _USUAL_SMALLEST_ENTRY})
    return [way for way in ways if not way.items() <= settings.options.items()]


def _holds(verdict: str, program: Program, settings: Settings) -> bool:
    """Both QP methods can take a thin feasible set for an empty one, so the simplex method must agree."""
    if program.hessian is None:
        return True
    cost = program.cost if verdict == "unbounded" else 0 * program.cost
    return solve(replace(program, cost=cost, hessian=None), replace(settings, options={})).status == verdict


def _is_sound(outcome: Outcome, program: Program) -> bool:
    """Whether this is an optimum that keeps the rows as given, with the entries that HiGHS may have dropped."""
    if outcome.status != "optimal" or outcome.x is None:
        return False
    return bool(program.violations(outcome.x).max(initial=0) <= _ROW_TOLERANCE)


def _misjudged_start(program: Program, outcome: Outcome) -> bool:
    """HiGHS 1.16's presolve can give a start too low a cost, and then return it as optimal when it is not."""
    if program.start is None or outcome.x is None or outcome.objective is None:
        return False
    return not math.isclose(outcome.objective, program.evaluate(outcome.x), rel_tol=1e-7, abs_tol=1e-6)


def _suits_active_set(program: Program) -> bool:
    return program.hessian is not None and len(program.cost) <= _ACTIVE_SET_COLUMNS


def _has_tiny_entries(program: Program) -> bool:
    return _is_tiny(program.matrix.data) or (program.hessian is not None and _is_tiny(program.hessian.data))


def _is_tiny(entries: Vector) -> bool:
    """Whether any needs the lowest threshold, under which presolve is slower and more often wrong."""
    sizes = np.abs(entries)
    return bool(((sizes > SMALLEST_ENTRY) & (sizes <= _USUAL_SMALLEST_ENTRY)).any())


def _load(program: Program, settings: Settings) -> highspy.Highs:
    _swallow_banner()
    highs = highspy.Highs()
    if "threads" in settings.options:  # the count is fixed by the process's first solve, until this is called
        highspy.Highs.resetGlobalScheduler(True)
    for name, value in _options(program, settings).items():
        if highs.setOptionValue(name, value) == highspy.HighsStatus.kError:
            raise InputError(f"HiGHS does not take the option {name}={value}.")
    if _pass_model(highs, program) == highspy.HighsStatus.kError:
        raise InputError("HiGHS refused the model. Look for numbers beyond 1e15 in the data.")
    if program.start is not None and program.has_integers:
        highs.setSolution(len(program.start), np.arange(len(program.start), dtype=np.int32), program.start)
    return highs


def _options(program: Program, settings: Settings) -> Options:
    options: Options = {
        "log_to_console": settings.stream or bool(settings.options.get("output_flag")),
        "output_flag": settings.stream or "log_file" in settings.options,
        "small_matrix_value": SMALLEST_ENTRY if _has_tiny_entries(program) else _USUAL_SMALLEST_ENTRY,
        "mip_rel_gap": DEFAULT_GAP if settings.gap is None else settings.gap,
    }
    if settings.time_limit is not None:
        options["time_limit"] = float(settings.time_limit)
    if _suits_active_set(program):
        # By default it adds a square of every variable to the cost, which moves the optimum of large ones.
        options |= {"qp_iteration_limit": _ACTIVE_SET_ITERATIONS, "qp_regularization_value": 0.0}
    elif program.hessian is not None:
        options["solver"] = "hipo"
    if not program.has_integers:
        most = min(_SIMPLEX_ITERATIONS + _SIMPLEX_ITERATIONS_EACH * sum(program.matrix.shape), highspy.kHighsIInf)
        options |= {"simplex_iteration_limit": most, "ipm_iteration_limit": _INTERIOR_ITERATIONS}
    return options | dict(settings.options)


def _pass_model(highs: highspy.Highs, program: Program) -> highspy.HighsStatus:
    """As arrays, since a HighsModel takes its numbers one by one."""
    matrix, (rows, columns) = sparse.csc_matrix(program.matrix), program.matrix.shape
    integer = np.zeros(columns, dtype=np.int32) if program.integer is None else program.integer.astype(np.int32)
    vectors = program.cost, program.lower, program.upper, program.row_lower, program.row_upper
    by_column, minimise = int(highspy.MatrixFormat.kColwise), int(highspy.ObjSense.kMinimize)
    entries = matrix.indptr, matrix.indices, matrix.data
    status = highs.passModel(
        columns, rows, matrix.nnz, by_column, minimise, program.offset, *vectors, *entries, integer
    )
    if program.hessian is None or status == highspy.HighsStatus.kError:
        return status
    half, triangular = sparse.tril(program.hessian, format="csc"), int(highspy.HessianFormat.kTriangular)
    return highs.passHessian(columns, half.nnz, triangular, half.indptr, half.indices, half.data)


def _run(highs: highspy.Highs, program: Program) -> Outcome:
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

    def __init__(self, program: Program, settings: Settings | None = None) -> None:
        self.program, self.highs = program, _load(program, settings or Settings())

    def set_rows(self, rows: np.ndarray, lower: Vector, upper: Vector) -> None:
        self.highs.changeRowsBounds(len(rows), rows.astype(np.int32), lower, upper)

    def set_columns(self, columns: np.ndarray, lower: Vector | float, upper: Vector | float) -> None:
        """The columns may have any shape, to which the bounds are broadcast."""
        bounds = (np.full(columns.shape, bound, dtype=float).ravel() for bound in (lower, upper))
        self.highs.changeColsBounds(columns.size, columns.ravel().astype(np.int32), *bounds)

    def add_rows(self, rows: sparse.csr_matrix, lower: Vector, upper: Vector) -> None:
        """`program` does not grow with them."""
        if _is_tiny(rows.data):
            self.highs.setOptionValue("small_matrix_value", SMALLEST_ENTRY)
        self.highs.addRows(len(lower), lower, upper, rows.nnz, rows.indptr[:-1], rows.indices, rows.data)

    def set_costs(self, costs: Vector) -> None:
        self.highs.changeColsCost(len(costs), np.arange(len(costs), dtype=np.int32), costs)

    def solve(self) -> Outcome:
        outcome = _run(self.highs, self.program)
        if outcome.status in ("optimal", "time_limit"):
            return outcome
        confirmed = _confirmed(outcome, self._current(), Settings())
        if confirmed.status != outcome.status:
            self.highs.clearSolver()  # its basis misled it
        return confirmed

    def _current(self) -> Program:
        """The program with all the changes so far."""
        self.highs.ensureColwise()
        lp = self.highs.getLp()
        entries = lp.a_matrix_.value_, lp.a_matrix_.index_, lp.a_matrix_.start_
        return replace(
            self.program,
            cost=np.array(lp.col_cost_),
            matrix=sparse.csc_matrix(entries, shape=(lp.num_row_, lp.num_col_)).tocsr(),
            row_lower=np.array(lp.row_lower_),
            row_upper=np.array(lp.row_upper_),
            lower=np.array(lp.col_lower_),
            upper=np.array(lp.col_upper_),
            start=None,
        )
