"""Which sheet holds each of a model's sets and parameters. All of it follows from the model's declarations."""

from dataclasses import dataclass, field

import pyomo.environ as pyo

from windstore.data.components import index_sets
from windstore.data.schema import declared

ABOUT, SCALARS, PERIODS = "About", "Parameters", "PERIODS"
LONGEST_TITLE = 31  # of a sheet


@dataclass
class Table:
    """`down` are the sets that name a row. The columns are the `parameters`, or else the members of `across`."""

    name: str
    down: list[str]
    parameters: list[pyo.Param] = field(default_factory=list)
    across: str | None = None

    @property
    def title(self) -> str:
        return self.name[:LONGEST_TITLE]


def scalars_of(model: pyo.Block) -> dict[str, pyo.Param]:
    return {name: item for name, item in declared(model).items() if item.ctype is pyo.Param and not item.is_indexed()}


def tables_of(model: pyo.Block) -> list[Table]:
    """A table for each set, and then one for each parameter with several indices."""
    components = declared(model)
    sets = {name: Table(name, [name]) for name, item in components.items() if item.ctype is pyo.Set and _is_flat(item)}
    series = []
    for name, item in components.items():
        factors = factor_names(item)
        is_named = all(_is_flat(model.component(factor)) for factor in factors)
        if item.ctype is not pyo.Param or not is_named or len(set(factors)) < len(factors):
            continue
        if len(factors) == 1:
            sets.setdefault(factors[0], Table(factors[0], factors)).parameters.append(item)
        elif factors:
            across = [factor for factor in factors if factor != PERIODS][-1]
            series.append(Table(name, [factor for factor in factors if factor != across], [item], across))
    return [*sets.values(), *series]


def factor_names(component: pyo.Component) -> list[str]:
    return [factor.local_name for factor in index_sets(component)]


def _is_flat(members: pyo.Set | None) -> bool:
    """Whether a set is a plain list of labels."""
    if members is None or members.is_indexed():
        return False
    return members.ctype is pyo.RangeSet or members.dimen == 1 or not isinstance(members.dimen, int | None)
