"""Any other solver that Pyomo knows, through Pyomo's own interface to it."""

import math
import re
import threading
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
import pyomo.environ as pyo
from pyomo.core.base.constraint import ConstraintData
from pyomo.opt import OptSolver, SolverResults

from windstore.data.components import quiet_pyomo
from windstore.errors import InputError, suggest
from windstore.solvers import suffixes
from windstore.solvers.contents import active_objective, active_variables, idle_value
from windstore.solvers.program import DEFAULT_GAP, Outcome, Settings

_INSTALL = {
    "glpk": "apt install glpk-utils, brew install glpk or conda install glpk",
    "cbc": "apt install coinor-cbc or conda install coincbc",
    "ipopt": "conda install -c conda-forge ipopt",
    "gurobi": "pip install gurobipy, with a licence",
    "cplex": "pip install cplex, with a licence",
}
# Each solver's own names for the time limit and the relative gap.
_OPTION_NAMES = {
    "glpk": ("tmlim", "mipgap"),
    "cbc": ("sec", "ratioGap"),
    "ipopt": ("max_cpu_time", None),
    "gurobi": ("TimeLimit", "MIPGap"),
    "cplex": ("timelimit", "mip_tolerances_mipgap"),
    "scip": ("limits/time", "limits/gap"),
}
_STATUS = {
    "optimal": "optimal",
    "locallyOptimal": "optimal",
    "globallyOptimal": "optimal",
    "infeasible": "infeasible",
    "infeasibleOrUnbounded": "infeasible",  # the diagnosis tells the two apart
    "unbounded": "unbounded",
    "maxTimeLimit": "time_limit",
}
_CONVEX = ("LP", "QP")
_MAY_LACK_DUALS = ("non-convex QP", "QCP", "NLP")  # a global solver fails if asked for them
_PROGRESS_LINES = (r"(?m)^\+ *\d+: (?:mip =|>>>>>) +(.+?) >= +(\S+)", r"best objective (\S+) \(best possible ([^)]+)\)")
# Pyomo's interfaces swap the process's standard output and share temporary files, so threads must take turns.
_ONE_AT_A_TIME = threading.Lock()


def family(name: str) -> str:
    """`gurobi` for `gurobi_direct`, `highs` for `appsi_highs`."""
    return name.lower().removeprefix("appsi_").split("_")[0]


def find(name: str, executable: str | None = None) -> OptSolver:
    """Pyomo's interface to a solver, or a message that says what to install."""
    with quiet_pyomo():
        try:
            solver = pyo.SolverFactory(name, **({"executable": executable} if executable else {}))
            if solver.available(exception_flag=False):
                return solver
        except Exception:  # interfaces report a missing solver in many ways
            pass
    if name not in pyo.SolverFactory and name not in _INSTALL:
        raise InputError(f"There is no solver {name}. {suggest(name, ['highs', 'piqp', *_INSTALL])}")
    how = _INSTALL.get(family(name), "put its program on the PATH")
    raise InputError(f"The solver {name} is not installed. Install it ({how}), or name no solver to use ours.")


def solve(instance: pyo.Block, settings: Settings, constraints: list[ConstraintData], kind: str) -> Outcome:
    """Solve, and load the values into the instance if they are optimal."""
    with _ONE_AT_A_TIME, quiet_pyomo():
        outcome = _attempt(instance, settings, constraints, kind, with_duals=not kind.startswith("MI"))
        if outcome.status == "failed" and kind in _MAY_LACK_DUALS:
            outcome = _attempt(instance, settings, constraints, kind, with_duals=False)
    if outcome.status == "optimal" and not active_objective(instance).is_minimizing():
        suffixes.negate_rates(instance)
    return outcome


def _attempt(
    instance: pyo.Block, settings: Settings, constraints: list[ConstraintData], kind: str, with_duals: bool
) -> Outcome:
    name = str(settings.solver)
    solver, keywords = _configured(settings, kind)
    with _minimising(instance) as objective, _duals(instance, with_duals) as suffix:
        try:
            if name.endswith("_persistent"):
                solver.set_instance(instance)
            results = solver.solve(instance, tee=settings.stream, load_solutions=False, **keywords)
        except Exception as error:  # whatever the solver's interface raises is its way of failing
            return Outcome("failed", detail=" ".join(str(error).split())[:300])
        condition, log = str(results.solver.termination_condition), str(getattr(solver, "_log", ""))
        status = _status(condition, log)
        if status == "time_limit":
            return _best_so_far(results, log)
        if status != "optimal":
            return Outcome(status, detail=condition)
        suffixes.forget_last_solve(instance)
        instance.solutions.load_from(results)
        for variable in active_variables(instance):
            if variable.value is None or variable.stale:  # it appears in no row, so the solver never saw it
                variable.set_value(idle_value(variable), skip_validation=True)
        value = pyo.value(objective)
        duals = np.array([suffix.get(row, 0.0) for row in constraints]) if suffix else None
    bound = value if kind in _CONVEX else _finite(results.problem.lower_bound)
    if condition == "feasible":  # GLPK stopped at its gap, and Pyomo reads no bound from it
        bound = value - abs(value) * solver.options["mipgap"]
    return Outcome("optimal", value, duals=duals, bound=bound)


def _configured(settings: Settings, kind: str) -> tuple[OptSolver, dict[str, float]]:
    """The solver with its options set, and the keywords for its `solve`."""
    name = str(settings.solver)
    solver = find(name, settings.executable)
    time_option, gap_option = _OPTION_NAMES.get(family(name), (None, None))
    options, keywords = {}, {}
    if settings.time_limit is not None and time_option:
        options[time_option] = math.ceil(settings.time_limit) if name == "glpk" else settings.time_limit
    elif settings.time_limit is not None:
        keywords["timelimit"] = settings.time_limit
    if kind not in _CONVEX and gap_option:
        options[gap_option] = DEFAULT_GAP if settings.gap is None else settings.gap
    if not hasattr(solver, "options"):
        raise InputError(f"{name} directs other solvers, and is not supported. Name one of those.")
    solver.options.update(options | dict(settings.options))
    return solver, keywords


def _best_so_far(results: SolverResults, log: str) -> Outcome:
    """The best value and the bound at a time limit. For GLPK and CBC, only the log has both right."""
    for pattern in _PROGRESS_LINES:
        if lines := re.findall(pattern, log):
            best, bound = map(_finite, lines[-1])
            return Outcome("time_limit", best, bound=bound)
    best = _finite(results.problem.upper_bound) if len(results.solution) else None
    return Outcome("time_limit", best, bound=_finite(results.problem.lower_bound))


def _finite(figure: object) -> float | None:
    """A figure as a number, or None for the many ways in which solvers say that they have none."""
    try:
        number = float(str(figure))
    except ValueError:
        return None
    return number if abs(number) < 1e30 else None


def _status(condition: str, log: str) -> str:
    """Pyomo's word for the ending, or the log's where Pyomo's says too little."""
    if re.search("TIME LIMIT EXCEEDED|Maximum CPU time exceeded|Stopped on time", log):
        return "time_limit"
    if condition == "feasible" and "MIP GAP TOLERANCE REACHED" in log:
        return "optimal"
    if condition == "other" and "FEASIBLE SOLUTION" in log:
        return "infeasible"
    return _STATUS.get(condition, "failed")


@contextmanager
def _minimising(instance: pyo.Block) -> Iterator[pyo.Objective]:
    """Solvers disagree on the sign of a maximisation's duals, and agree on a minimisation's."""
    objective = active_objective(instance)
    if objective.sense == pyo.minimize:
        yield objective
        return
    original = objective.expr
    objective.expr, objective.sense = -original, pyo.minimize
    try:
        yield objective
    finally:
        objective.expr, objective.sense = original, pyo.maximize


@contextmanager
def _duals(instance: pyo.Block, wanted: bool) -> Iterator[pyo.Suffix | None]:
    """A `dual` suffix of our own for the length of one solve, or none if the problem has no duals."""
    theirs = instance.component("dual")
    if theirs is not None:
        instance.del_component(theirs)
        theirs.clear()
    if wanted:
        instance.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    try:
        yield instance.component("dual")
    finally:
        instance.del_component("dual")
        if theirs is not None:
            instance.dual = theirs
