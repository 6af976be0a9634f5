"""Which solver takes which class of problem."""

import numpy as np
from scipy.sparse import csgraph

from windstore.errors import InputError
from windstore.solvers.by_name import family
from windstore.solvers.program import Program

_DEFAULTS = {"LP": "highs", "MILP": "highs", "QP": "piqp"}
# Solvers not listed here are trusted to refuse for themselves.
_ABILITIES = {
    "highs": {"LP", "MILP", "QP"},
    "piqp": {"LP", "QP"},
    "glpk": {"LP", "MILP"},
    "cbc": {"LP", "MILP"},
    "ipopt": {"LP", "QP", "non-convex QP", "NLP"},
}
_ADVICE = {
    "LP": "highs",
    "MILP": "highs, glpk or gurobi",
    "QP": "piqp, highs, ipopt or gurobi",
    "MIQP": "gurobi, cplex or scip",
    "non-convex QP": "ipopt or gurobi",
    "NLP": "ipopt or gurobi",
    "MINLP": "gurobi or scip",
}


def classify(program: Program) -> str:
    return "non-convex QP" if program.kind == "QP" and not _is_convex(program) else program.kind


def choose(kind: str, requested: str | None, remedy: str = "") -> str:
    """The solver to run. `remedy` is the model's own way of becoming linear, if it has one."""
    if requested is None:
        if kind in _DEFAULTS:
            return _DEFAULTS[kind]
        raise InputError(f"The model is of class {kind}, which no bundled solver takes. Use {_ADVICE[kind]}.")
    name = requested.lower()
    if kind not in _ABILITIES.get(family(name), {kind}):
        other_way = f", or {remedy}" if remedy and "QP" in kind else ""
        raise InputError(f"The model is of class {kind}, which {name} cannot solve. Use {_ADVICE[kind]}{other_way}.")
    return "highs" if family(name) == "highs" else name


def _is_convex(program: Program) -> bool:
    hessian = program.hessian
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
