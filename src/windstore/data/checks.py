"""The checks that every model's declarations imply: completeness, known indices, numbers, domains."""

import math
from collections import Counter

import pyomo.environ as pyo

from windstore.data.components import Entries, Index, as_tuple, index_sets, label, meaning, product_name
from windstore.data.schema import is_required
from windstore.errors import InputError, suggest
from windstore.runtime.limits import MOST_ENTRIES

_DEMANDS = {
    "NonNegativeReals": "must not be negative",
    "PositiveReals": "must be above 0",
    "PercentFraction": "must be a fraction from 0 to 1",
    "PositiveIntegers": "must be a whole number, 1 or more",
    "NonNegativeIntegers": "must be a whole number, 0 or more",
    "Integers": "must be a whole number",
    "Binary": "must be 0 or 1",
}


def missing(component: pyo.Component) -> InputError:
    kind, about = component.ctype.__name__.lower(), meaning(component)
    return InputError(f"{kind} {component.local_name} is missing" + (f" ({about})." if about else "."))


def entry_count(component: pyo.Component) -> int:
    """The size of a component's index, from those of its sets that are built already."""
    factors = [factor for factor in index_sets(component) if factor.is_constructed() and factor.isfinite()]
    return math.prod(map(len, factors))


def check_size(component: pyo.Param) -> None:
    if (count := entry_count(component)) > MOST_ENTRIES:
        size = f"{count:,} entries, one for each of {product_name(index_sets(component))}"
        raise InputError(f"{component.local_name} would have {size}. The limit is {MOST_ENTRIES:,}.")


def check_members(component: pyo.Component, members: list[Index]) -> None:
    name = component.local_name
    if not members and is_required(component):
        raise InputError(f"set {name} is empty.")
    for member, count in Counter(members).items():
        if count > 1:
            raise InputError(f"set {name} lists {member} {count} times.")


def check_entries(component: pyo.Component, entries: Entries) -> None:
    """Check a parameter's entries; a scalar's one entry has the index None."""
    name, indices = component.local_name, component.index_set()
    if component.is_indexed():
        _check_indices(component, entries)
    if is_required(component) and len(entries) < len(indices):
        first = next(index for index in indices if index not in entries)
        others = len(indices) - len(entries) - 1
        raise InputError(f"{label(name, first)} is missing" + (f", and so are {others:,} more." if others else "."))
    if name == "periods" and any(isinstance(count, int | float) and count > MOST_ENTRIES for count in entries.values()):
        raise InputError(f"periods = {entries[None]:,}, and the limit is {MOST_ENTRIES:,}.")
    domain = component.domain
    if domain.parent_block() is not None and domain.isfinite():  # one of the model's sets
        for index, value in entries.items():
            if value not in domain:
                raise InputError(f"{label(name, index)} = {value} is not in {domain}. {suggest(value, domain)}")
    elif domain.local_name != "Any":
        _check_numbers(component, entries)


def _check_indices(component: pyo.Component, entries: Entries) -> None:
    indices, factors = component.index_set(), index_sets(component)
    if len(indices) <= len(entries) and entries.keys() == set(indices):
        return
    for index in entries:
        if index in indices:
            continue
        place = f"{label(component.local_name, index)} = {entries[index]}"
        for part, factor in zip(as_tuple(index), factors, strict=False):
            if part not in factor and len(as_tuple(index)) == len(factors):
                ranged = factor.local_name == "PERIODS"
                advice = f"They run from 1 to periods = {len(factor)}." if ranged else suggest(part, factor)
                raise InputError(f"{place}: {part!r} is not in {factor.local_name}. {advice}")
        raise InputError(f"{place}: the index must be in {product_name(factors)}.")


def _check_numbers(component: pyo.Component, entries: Entries) -> None:
    name, domain = component.local_name, component.domain
    unlimited = component.default() == math.inf
    for index, value in entries.items():
        if isinstance(value, (int, float)) and (abs(value) < 1e300 or (unlimited and value == math.inf)):
            continue
        advice = ""
        if isinstance(value, str) and "," in value:
            advice = " Use a decimal point, and no thousands separator."
        elif unlimited:
            advice = " Leave it out for unlimited."
        raise InputError(f"{label(name, index)} = {value} is not a finite number.{advice}")
    # An interval holds everything if it holds both extremes, which saves a slow test on long series.
    values = entries.values()
    suspects = (min(values), max(values)) if entries and not domain.isdiscrete() else values
    if all(value in domain for value in suspects):
        return
    index, value = next(item for item in entries.items() if item[1] not in domain)
    demand = _DEMANDS.get(domain.local_name, f"must be in {domain}")
    if domain.local_name == "PercentFraction" and 2 <= value <= 100:
        demand += f" (for {value:g}%, write {value / 100:g})"
    raise InputError(f"{label(name, index)} = {value}, and {demand}.")
