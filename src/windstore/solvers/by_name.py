"""Any other solver that Pyomo knows, through Pyomo's own interface to it."""

import math
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
import pyomo.environ as pyo
from pyomo.core.base.constraint import ConstraintData
from pyomo.opt import OptSolver

from windstore.components import quiet_pyomo
from windstore.errors import InputError, suggest
from windstore.solvers.compiler import active_objective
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


def solve(instance: pyo.Block, settings: Settings, constraints: list[ConstraintData], has_integers: bool) -> Outcome:
    """Solve, and load the values into the instance if they are optimal."""
    name = str(settings.solver)
    solver = find(name, settings.executable)
    time_option, gap_option = _OPTION_NAMES.get(family(name), (None, None))
    options, keywords = {}, {}
    if settings.time_limit is not None and time_option:
        options[time_option] = math.ceil(settings.time_limit) if name == "glpk" else settings.time_limit
    elif settings.time_limit is not None:
        keywords["timelimit"] = settings.time_limit
    if has_integers and gap_option:
        options[gap_option] = DEFAULT_GAP if settings.gap is None else settings.gap
    if not hasattr(solver, "options"):
        raise InputError(f"{name} directs other solvers, and is not supported. Name one of those.")
    solver.options.update(options | dict(settings.options))

    with (
        _minimising(instance) as objective,
        _duals(instance, wanted=not has_integers) as suffix,
        quiet_pyomo(),
    ):
        try:
            if name.endswith("_persistent"):
                solver.set_instance(instance)
            results = solver.solve(instance, tee=settings.stream, load_solutions=False, **keywords)
        except Exception as error:  # whatever the solver's interface raises is its way of failing
            return Outcome("failed", detail=" ".join(str(error).split())[:300])
        condition = str(results.solver.termination_condition)
        status = _status(condition, str(getattr(solver, "_log", "")))
        if status != "optimal":
            return Outcome(status, detail=condition)
        instance.solutions.load_from(results)
        for variable in instance.component_data_objects(pyo.Var):
            if variable.value is None:  # it appears in no row, so the solver never saw it
                variable.set_value(float(np.clip(0, variable.lb, variable.ub)), skip_validation=True)
        value = pyo.value(objective)
        duals = np.array([suffix.get(row, 0.0) for row in constraints]) if suffix else None
    bound = results.problem.lower_bound if has_integers else value
    if condition == "feasible":  # GLPK stopped at its gap, and Pyomo reads no bound from it
        bound = value - abs(value) * solver.options["mipgap"]
    return Outcome("optimal", value, duals=duals, bound=bound if isinstance(bound, int | float) else None)


def _status(condition: str, log: str) -> str:
    """Pyomo's word for the ending, or the log's where Pyomo's says too little."""
    if "TIME LIMIT EXCEEDED" in log or "Maximum CPU time exceeded" in log:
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
    if wanted:
        instance.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    try:
        yield instance.component("dual")
    finally:
        instance.del_component("dual")
        if theirs is not None:
            instance.dual = theirs
