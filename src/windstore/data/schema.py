"""The data that a model asks for."""

from functools import cache

import pyomo.environ as pyo
from pyomo.core.base.set import SetOperator

from windstore.errors import suggest
from windstore.runtime.catalog import create_model, list_models


def declared(model: pyo.Block) -> dict[str, pyo.Component]:
    """The sets and parameters that data may give, in the model's order. Computed sets are not among them."""
    return {name: item for name, item in settable(model).items() if item.ctype is pyo.Param or not _is_computed(item)}


def settable(model: pyo.Block) -> dict[str, pyo.Component]:
    """As in Pyomo, data may also replace the members of a set that the model computes."""
    components = model.component_objects((pyo.Set, pyo.Param), descend_into=False)
    return {item.local_name: item for item in components if not isinstance(item, SetOperator)}


def own_names(model: pyo.Block) -> frozenset[str]:
    """The components that came with one of our models. Any others are a user's, and follow Pyomo's rules alone."""
    return _names_in(model_name(model)) if model_name(model) in list_models() else frozenset()


@cache
def _names_in(bundled: str) -> frozenset[str]:
    return frozenset(create_model(bundled).component_map())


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
