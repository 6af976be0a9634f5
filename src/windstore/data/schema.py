"""The data that a model asks for."""

import pyomo.environ as pyo

from windstore.errors import suggest


def declared(model: pyo.Block) -> dict[str, pyo.Component]:
    """The sets and parameters that data may give, in the model's order. Computed sets are not among them."""
    return {
        component.local_name: component
        for component in model.component_objects((pyo.Set, pyo.Param), descend_into=False)
        if component.ctype is pyo.Param or (component.ctype is pyo.Set and not _is_computed(component))
    }


def is_required(component: pyo.Component) -> bool:
    """Whether data must give it: it has no default, and its doc string does not start with Optional."""
    if (component.doc or "").startswith("Optional"):
        return False
    if component.ctype is pyo.Set:
        return True
    return component.default() is pyo.Param.NoValue and not has_initial_values(component)


def has_initial_values(parameter: pyo.Param) -> bool:
    return parameter._rule is not None  # noqa: SLF001  (Pyomo has no other way to ask)


def model_name(model: pyo.Block) -> str:
    return str(model.local_name).removeprefix("windstore_")


def unknown_name(name: object, model: pyo.Block) -> str:
    return f"{model_name(model)} has no set or parameter {name}. {suggest(name, declared(model), most=40)}"


def _is_computed(members: pyo.Set) -> bool:
    return getattr(members, "_init_values", True) is not None
