"""The checks that every model's declarations imply: completeness, known indices, numbers, domains."""

import math
from collections import Counter
from collections.abc import Callable, Iterator
from itertools import islice

import pyomo.environ as pyo

from windstore.data.components import Entries, Index, as_tuple, index_sets, label, meaning, product_name
from windstore.data.faults import MOST_FAULTS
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


Finding = tuple[Index, str]  # an entry, and what is wrong with it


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


def member_faults(component: pyo.Component, members: list[Index]) -> Iterator[Finding]:
    name = component.local_name
    if not members and is_required(component):
        raise InputError(f"set {name} is empty.")
    for member, count in Counter(members).items():
        if count > 1:
            yield None, f"set {name} lists {member} {count} times."


def missing_entries(
    component: pyo.Param, entries: Entries, is_excused: Callable[[Index], bool], has_place: Callable[[Index], object]
) -> Iterator[Finding]:
    """One finding for each empty cell, and one for all the entries that have no place in a file."""
    name, indices = component.local_name, component.index_set()
    if not is_required(component) or len(entries) >= len(indices):
        return
    absent = (index for index in indices if index not in entries and not is_excused(index))
    for index in islice(absent, MOST_FAULTS + 1):
        others = 0 if has_place(index) else sum(1 for _ in absent)
        yield index, f"{label(name, index)} is missing" + (f", and so are {others:,} more." if others else ".")


def index_faults(component: pyo.Component, entries: Entries) -> Iterator[Finding]:
    """An unknown label is named once, however many entries have it."""
    indices, factors = component.index_set(), index_sets(component)
    if len(indices) <= len(entries) and entries.keys() == set(indices):
        return
    named = set()
    for index in (index for index in entries if index not in indices):
        place, parts = f"{label(component.local_name, index)} = {entries[index]}", as_tuple(index)
        strangers = [(part, factor) for part, factor in zip(parts, factors, strict=False) if part not in factor]
        if not strangers or len(parts) != len(factors):
            yield index, f"{place}: the index must be in {product_name(factors)}."
            continue
        part, factor = strangers[0]
        is_ranged = factor.local_name == "PERIODS"
        if (stranger := (factor.local_name, None if is_ranged else part)) not in named:
            named.add(stranger)
            advice = f"They run from 1 to periods = {len(factor)}." if is_ranged else suggest(part, factor)
            yield index, f"{place}: {part!r} is not in {factor.local_name}. {advice}"


def value_faults(component: pyo.Component, entries: Entries) -> Iterator[Finding]:
    """A scalar's one entry has the index None."""
    name, domain = component.local_name, component.domain
    if name == "periods" and any(isinstance(count, int | float) and count > MOST_ENTRIES for count in entries.values()):
        yield None, f"periods = {entries[None]:,}, and the limit is {MOST_ENTRIES:,}."
    elif domain.parent_block() is not None and domain.isfinite():  # one of the model's sets
        for index, value in entries.items():
            if value not in domain:
                yield index, f"{label(name, index)} = {value} is not in {domain}. {suggest(value, domain)}"
    elif domain.local_name != "Any":
        yield from _number_faults(component, entries)


def _number_faults(component: pyo.Component, entries: Entries) -> Iterator[Finding]:
    name, domain = component.local_name, component.domain
    unlimited, unusable = component.default() == math.inf, set()
    for index, value in entries.items():
        if isinstance(value, (int, float)) and (abs(value) < 1e300 or (unlimited and value == math.inf)):
            continue
        advice = ""
        if isinstance(value, str) and "," in value:
            advice = " Use a decimal point, and no thousands separator."
        elif unlimited:
            advice = " Leave it out for unlimited."
        unusable.add(index)
        yield index, f"{label(name, index)} = {value} is not a finite number.{advice}"
    numbers = {index: value for index, value in entries.items() if index not in unusable} if unusable else entries
    # An interval holds everything if it holds both extremes, which saves a slow test on long series.
    values = numbers.values()
    suspects = (min(values), max(values)) if numbers and not domain.isdiscrete() else values
    if all(value in domain for value in suspects):
        return
    for index, value in (item for item in numbers.items() if item[1] not in domain):
        demand = _DEMANDS.get(domain.local_name, f"must be in {domain}")
        if domain.local_name == "PercentFraction" and 2 <= value <= 100:
            demand += f" (for {value:g}%, write {value / 100:g})"
        yield index, f"{label(name, index)} = {value}, and {demand}."
