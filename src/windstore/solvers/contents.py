"""What an instance holds: its active parts, and those that no solver can be given as they are."""

import math
from collections.abc import Iterable

import pyomo.environ as pyo
from pyomo.core.base.component import ActiveComponent
from pyomo.core.base.constraint import ConstraintData
from pyomo.core.base.var import VarData
from pyomo.core.expr.visitor import identify_variables

from windstore.errors import InputError

_UNDERSTOOD = (pyo.Block, pyo.Constraint, pyo.Objective, pyo.Suffix, pyo.SOSConstraint)
_TRANSFORMATIONS = {
    "Arc": "network.expand_arcs",
    "Complementarity": "mpec.simple_disjunction",
    "Disjunct": "gdp.bigm",
    "Disjunction": "gdp.bigm",
    "LogicalConstraint": "core.logical_to_linear",
}


def active_objective(instance: pyo.Block) -> pyo.Objective:
    objectives = list(instance.component_data_objects(pyo.Objective, active=True))
    if len(objectives) != 1:
        names = "".join(f" {objective.name}" for objective in objectives)
        raise InputError(f"The model needs one active objective, and has {len(objectives)}:{names or ' none'}.")
    return objectives[0]


def active_rows(instance: pyo.Block) -> list[ConstraintData]:
    """Each once, though a Reference may name it again."""
    constraints = instance.component_objects(pyo.Constraint, active=True)
    return list({id(row): row for rows in constraints for row in rows.values() if row.active}.values())


def active_variables(instance: pyo.Block) -> list[VarData]:
    """The variables of the active blocks, each once."""
    variables = instance.component_objects(pyo.Var, active=True)
    return list({id(item): item for variable in variables for item in variable.values()}.values())


def used_variables(instance: pyo.Block) -> list[VarData]:
    """The variables that the objective or an active constraint holds, wherever they were declared."""
    expressions = [active_objective(instance).expr, *(row.expr for row in active_rows(instance))]
    found = [variable for expression in expressions for variable in identify_variables(expression)]
    for ordered_set in instance.component_data_objects(pyo.SOSConstraint, active=True):
        found += ordered_set.get_variables()
    return list({id(variable): variable for variable in found}.values())


def has_sos(instance: pyo.Block) -> bool:
    return next(instance.component_data_objects(pyo.SOSConstraint, active=True), None) is not None


def refuse_untransformed(instance: pyo.Block) -> None:
    """Refuse every active component that is not algebra, since a solver would pass over it."""
    for block in instance.block_data_objects(active=True):
        for kind in block.collect_ctypes(active=True, descend_into=False):
            if kind in _UNDERSTOOD or not issubclass(kind, ActiveComponent):
                continue
            if found := list(block.component_data_objects(kind, active=True, descend_into=False)):
                how = _TRANSFORMATIONS.get(kind.__name__)
                advice = f"Apply a transformation such as {how}" if how else "Transform it into constraints"
                raise InputError(
                    f"No solver takes the {kind.__name__} {found[0].name} as it is. {advice}, or deactivate it."
                )


def are_integers(variables: Iterable[VarData]) -> list[bool]:
    """Whether each variable is free and whole. A domain with steps or holes is refused."""
    whole: dict[int, bool] = {}
    found = []
    for variable in variables:
        if variable.fixed:
            if variable.value is None:
                raise InputError(f"The variable {variable.name} is fixed, but has no value.")
            found.append(False)
            continue
        if (domain := id(variable.domain)) not in whole:
            whole[domain] = _has_whole_domain(variable)
        found.append(whole[domain])
    return found


def _has_whole_domain(variable: VarData) -> bool:
    if not variable.is_continuous() and not variable.is_integer():
        raise InputError(
            f"The domain of {variable.name} is neither an interval nor a run of whole numbers, and no solver takes it. "
            "For steps of 5, say, use 5 times an integer variable."
        )
    return bool(variable.is_integer())


def idle_value(variable: VarData) -> float:
    """The value for a variable that no solver sees: the nearest to its own, or to 0, that it may take."""
    value, (lower, upper) = variable.value or 0.0, variable.bounds
    if not variable.fixed and lower is not None and value < lower:
        return float(math.ceil(lower) if variable.is_integer() else lower)
    if not variable.fixed and upper is not None and value > upper:
        return float(math.floor(upper) if variable.is_integer() else upper)
    return float(value)
