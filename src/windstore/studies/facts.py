"""Facts that many studies report: their inputs, and how they were solved."""

from collections.abc import Mapping

import pyomo.environ as pyo

from windstore.data.components import meaning, unit
from windstore.data.schema import declared
from windstore.studies.result import Fact


def input_facts(parameters: pyo.Block, source: str | None = None) -> tuple[Fact, ...]:
    """Where the data came from, the size of each set, and the scalar parameters."""
    facts = [] if source is None else [Fact("data", source)]
    for name, component in declared(parameters).items():
        if component.ctype is pyo.Set:
            facts.append(Fact(name, len(component), "", meaning(component)))
        elif not component.is_indexed() and len(component):
            value = pyo.value(component, exception=False)
            facts += [] if value is None else [Fact(name, value, unit(component), meaning(component))]
    return tuple(facts)


def solver_facts(solver: str, gap: float | None) -> list[Fact]:
    proven = "not reported" if gap is None else gap
    return [Fact("solver", solver), Fact("gap", proven, "", "Relative distance to a proven bound")]


def named_facts(values: Mapping[str, object]) -> list[Fact]:
    return [Fact(name, value) for name, value in values.items()]
