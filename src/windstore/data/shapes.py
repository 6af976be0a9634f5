"""Turn lists, arrays, nested dicts and pandas objects into Pyomo's flat dicts."""

import datetime
import itertools
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any, TypeGuard

import numpy as np
import pyomo.environ as pyo

from windstore.data.components import Entries, Index, Values, as_tuple, index_sets, product_name
from windstore.errors import InputError

if TYPE_CHECKING:  # reading a .dat file should not have to load pandas
    import pandas as pd


def plain(value: object) -> Any:
    """A label or number as a built-in type, which both Pyomo and `.dat` files can hold."""
    if type(value) in (int, float, str):
        return value
    if isinstance(value, tuple):
        return tuple(plain(part) for part in value)
    if isinstance(value, datetime.date):
        return value.isoformat().removesuffix("T00:00:00")
    if isinstance(value, np.generic):
        return plain(value.item())
    return int(value) if isinstance(value, bool) else value


def is_collection(value: object) -> TypeGuard[Iterable[object]]:
    return isinstance(value, Iterable) and not isinstance(value, str | bytes) and getattr(value, "ndim", 1) > 0


def members(given: object) -> list[Index]:
    return [plain(member) for member in (given if is_collection(given) else [given])]


def infer_sets(components: Mapping[str, pyo.Component], values: Values) -> None:
    """Take `periods` and any set that was left out from the axes of the first array or frame that has it."""
    for name, given in list(values.items()):
        is_parameter = name in components and components[name].ctype is pyo.Param
        if not is_parameter or isinstance(given, Mapping) or not is_collection(given):
            continue
        factors, shape = index_sets(components[name]), _grid(name, given).shape
        axes = getattr(given, "axes", None)
        if len(shape) != len(factors):
            continue
        for position, (factor, size) in enumerate(zip(factors, shape, strict=True)):
            if factor.local_name == "PERIODS":
                values.setdefault("periods", size)
            elif factor.local_name in components:
                values.setdefault(factor.local_name, list(axes[position] if axes else range(1, size + 1)))


def check_clocks(components: Mapping[str, pyo.Component], values: Values) -> None:
    """Series whose stamps or row numbers stand for periods are read by position, so they must share them."""
    indices = {
        name: given.index
        for name, given in values.items()
        if [factor.local_name for factor in index_sets(components[name])] == ["PERIODS"] and hasattr(given, "axes")
    }
    sliced = {name: index[0] for name, index in indices.items() if _is_slice(index) and index[0] > 1}
    if len(set(sliced.values())) > 1:
        starts = " and ".join(f"{name} at row {start}" for name, start in sliced.items())
        raise InputError(f"the series are cut at different rows: {starts}. If that is meant, reset their indices.")
    timed = {name: index for name, index in indices.items() if index.inferred_type == "datetime64"}
    first = next(iter(timed), "")
    step = plain(values.get("step_hours", 1))
    for name, stamps in timed.items():
        if list(stamps) != list(timed[first]):
            raise InputError(f"{first} and {name} have different time stamps. Align them first.")
        for hours in set((stamps[1:] - stamps[:-1]).total_seconds() / 3600):
            if not isinstance(step, int | float) or abs(hours - step) > 1e-3 * step:
                raise InputError(f"{name} has stamps {hours:g} h apart, which is not step_hours = {step}.")


def flatten(component: pyo.Param, given: object) -> Entries:
    """An indexed parameter's entries. Its index sets must be constructed already."""
    name, factors = component.local_name, index_sets(component)
    if isinstance(given, Mapping):
        return _flatten_mapping(given)
    if not is_collection(given):
        return dict.fromkeys(component.index_set(), plain(given))
    grid = _grid(name, given)
    if hasattr(given, "axes") and grid.ndim < component.dim():
        keys = [plain(key) for key in given.axes[0]]  # a MultiIndex carries whole keys
    else:
        expected = tuple(len(factor) for factor in factors)
        if grid.shape != expected:
            raise InputError(f"{name} has shape {grid.shape}, and {product_name(factors)} has {expected}.")
        axes = getattr(given, "axes", [None] * grid.ndim)
        labels = [_axis_labels(axis, factor) for axis, factor in zip(axes, factors, strict=True)]
        keys = labels[0] if grid.ndim == 1 else list(itertools.product(*labels))
    if len(set(keys)) != grid.size:
        raise InputError(f"{name} has labels that repeat, or too few of them.")
    return dict(zip(keys, map(plain, grid.ravel().tolist()), strict=True))


def _grid(name: str, given: Iterable[object]) -> np.ndarray:
    grid = np.asarray(given if hasattr(given, "shape") else list(given), dtype=object)
    if grid.size and is_collection(grid.flat[0]):
        raise InputError(f"{name} has rows of different lengths.")
    return grid


def _axis_labels(axis: "pd.Index | None", factor: pyo.Set) -> list[Index]:
    """An axis's own labels, unless they are pandas' row numbers or times standing for periods."""
    if axis is None:
        return list(factor)
    labels = [plain(item) for item in axis]
    if set(labels) == set(factor):
        return labels
    could_be_labels = factor.ctype is not pyo.RangeSet and not set(labels).isdisjoint(factor)
    numbered = _is_slice(axis) and (labels[0] == 0 or not could_be_labels)
    timed = factor.ctype is pyo.RangeSet and axis.inferred_type in ("datetime64", "timedelta64", "time")
    return list(factor) if numbered or (timed and axis.is_monotonic_increasing) else labels


def _is_slice(axis: "pd.Index") -> bool:
    """Whether labels rise evenly, as what a slice leaves of pandas' row numbers does."""
    if axis.inferred_type != "integer" or not len(axis):
        return False
    steps = set(np.diff(axis).tolist())
    return steps <= {1} or (getattr(axis, "step", 0) > 0)


def _flatten_mapping(given: Mapping[Index, object]) -> Entries:
    if all(type(value) in (int, float) for value in given.values()):
        is_plain = all(type(part) in (int, str) for key in given for part in (key if type(key) is tuple else (key,)))
        return dict(given) if is_plain else {plain(key): value for key, value in given.items()}
    entries: Entries = {}
    for key, value in given.items():
        if is_collection(value):
            inner = value.items() if hasattr(value, "items") else enumerate(value, 1)
            entries |= {plain((*as_tuple(key), *as_tuple(index))): plain(item) for index, item in inner}
        else:
            entries[plain(key)] = plain(value)
    return entries
