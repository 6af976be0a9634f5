"""Which solver takes which class of problem."""

import numpy as np
import pyomo.environ as pyo
from pyomo.core.expr.numvalue import NumericValue, polynomial_degree
from scipy import sparse
from scipy.sparse import csgraph

from windstore.errors import InputError
from windstore.solvers.by_name import family
from windstore.solvers.contents import active_objective, active_rows, are_integers, has_sos, used_variables
from windstore.solvers.program import Program

_DEFAULTS = {"LP": "highs", "MILP": "highs", "QP": "piqp"}
# Solvers not listed here are trusted to refuse for themselves.
_ABILITIES = {
    "highs": {"LP", "MILP", "QP"},
    "piqp": {"LP", "QP"},
    "glpk": {"LP", "MILP"},
    "cbc": {"LP", "MILP", "MILP with SOS"},
    "ipopt": {"LP", "QP", "non-convex QP", "QCP", "NLP"},
}
_ADVICE = {
    "LP": "highs",
    "MILP": "highs, glpk or gurobi",
    "QP": "piqp, highs, ipopt or gurobi",
    "MIQP": "gurobi, cplex or scip",
    "non-convex QP": "ipopt or gurobi",
    "MILP with SOS": "cbc or gurobi, or give Piecewise a pw_repn such as INC",
    "MIQP with SOS": "gurobi, cplex or scip",
    "QCP": "ipopt or gurobi",
    "MIQCP": "gurobi, cplex or scip",
    "NLP": "ipopt or gurobi",
    "MINLP": "gurobi or scip",
}


def classify(program: Program) -> str:
    return "non-convex QP" if program.kind == "QP" and not _is_convex(program.hessian) else program.kind


def classify_beyond_matrices(instance: pyo.Block) -> str:
    """The class of a model with special ordered sets (SOS), quadratic constraints (QCP) or other curves."""

    def degree(expression: NumericValue) -> float:
        found = polynomial_degree(expression)
        return np.inf if found is None else found

    of_rows = max((degree(row.body) for row in active_rows(instance)), default=0)
    of_objective = degree(active_objective(instance).expr)
    mixed = "MI" if any(are_integers(used_variables(instance))) or has_sos(instance) else ""
    if max(of_rows, of_objective) > 2:
        return f"{mixed}NLP"
    if of_rows < 2 and has_sos(instance):
        return "MIQP with SOS" if of_objective == 2 else "MILP with SOS"
    return f"{mixed}QCP"


def choose(kind: str, requested: str | None, remedy: str = "", cause: str = "") -> str:
    """The solver to run. `remedy` is the model's own way of becoming linear, and `cause` what gives it its class."""
    said = f"The model is of class {kind}" + (f" ({cause})" if cause else "")
    if requested is None:
        if kind in _DEFAULTS:
            return _DEFAULTS[kind]
        raise InputError(f"{said}, which no bundled solver takes. Use {_ADVICE[kind]}.")
    name = requested.lower()
    if kind not in _ABILITIES.get(family(name), {kind}):
        other_way = f", or {remedy}" if remedy and "QP" in kind else ""
        raise InputError(f"{said}, which {name} cannot solve. Use {_ADVICE[kind]}{other_way}.")
    return "highs" if family(name) == "highs" else name


def _is_convex(hessian: sparse.csc_matrix | None) -> bool:
    if hessian is None:
        return True
    diagonal = hessian.diagonal()
    if (diagonal < 0).any():
        return False
    if hessian.nnz == np.count_nonzero(diagonal):
        return True
    _, groups = csgraph.connected_components(hessian, directed=False)
    for group in np.flatnonzero(np.bincount(groups) > 1):
        members = np.flatnonzero(groups == group)
        values = np.linalg.eigvalsh(hessian[members][:, members].toarray())
        if values[0] < -1e-10 * abs(values[-1]):
            return False
    return True
