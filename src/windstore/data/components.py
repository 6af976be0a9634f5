"""Small helpers for Pyomo components: their names, meanings, units and values."""

import logging
import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
import pyomo.environ as pyo

from windstore.runtime.arrays import Vector

Label = int | float | str  # a member of a set
Index = Label | tuple[Label, ...] | None  # of one entry of a component; None for a scalar
Entries = dict[Index, Any]  # of a parameter, whose domain may hold numbers, labels or anything else
Values = dict[str, Any]  # sets and parameters by name, each as whatever its own declaration takes

_DOC = re.compile(r"(?:\((\d+)\) )?(.*?)(?: \[([^\[\]]+)\])?", re.DOTALL)


def _doc_part(component: pyo.Component, group: int) -> str:
    match = _DOC.fullmatch(component.parent_component().doc or "")
    return (match and match[group]) or ""


def equation_number(component: pyo.Component) -> str:
    """The number with which a doc string opens, as in `(2) Supply meets demand`."""
    return _doc_part(component, 1)


def meaning(component: pyo.Component) -> str:
    return _doc_part(component, 2)


def unit(component: pyo.Component) -> str:
    """The unit with which a doc string closes, as in `Energy capacity built [MWh]`."""
    return _doc_part(component, 3)


def index_sets(component: pyo.Component) -> list[pyo.Set]:
    """The sets that index a component, one for each factor of their product."""
    return list(component.index_set().subsets()) if component.is_indexed() else []


def product_name(factors: list[pyo.Set]) -> str:
    return " × ".join(factor.local_name for factor in factors)


def as_tuple(index: Index) -> tuple[Label | None, ...]:
    return index if isinstance(index, tuple) else (index,)


def label(name: str, index: Index) -> str:
    """`demand[s1,3]`, or the bare name of a scalar."""
    return name if index is None else f"{name}[{','.join(map(str, as_tuple(index)))}]"


def as_array(component: pyo.Component) -> Vector:
    """The values of a dense Param, Var or Expression, with one axis for each index set."""
    if component.ctype is pyo.Param:
        by_index = component.extract_values()
        values = [by_index[index] for index in component.index_set()]
    else:
        values = [pyo.value(component[index]) for index in component.index_set()]
    return np.array(values, dtype=float).reshape([len(factor) for factor in index_sets(component)])


@contextmanager
def quiet_pyomo() -> Iterator[None]:
    """Pyomo logs an error before it raises it, and the user should get one message."""
    logger = logging.getLogger("pyomo")
    level = logger.level
    logger.setLevel(logging.CRITICAL)
    try:
        yield
    finally:
        logger.setLevel(level)


def with_unit(name: str, component: pyo.Component) -> str:
    return f"{name} [{unit(component)}]" if unit(component) else name
