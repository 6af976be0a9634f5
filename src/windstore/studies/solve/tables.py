"""The variables of an instance, as tables."""

from __future__ import annotations

from collections import defaultdict
from typing import TYPE_CHECKING

import pyomo.environ as pyo

from windstore.data.components import as_tuple, index_sets

if TYPE_CHECKING:
    import pandas as pd


def variable_tables(instance: pyo.Block, most_rows: float) -> dict[str, pd.DataFrame]:
    """One table for each combination of index sets, with a column for each variable that has it."""
    groups = defaultdict(list)
    for variable in instance.component_objects(pyo.Var, descend_into=False):
        if variable.is_indexed() and 0 < len(variable) <= most_rows:
            factors = index_sets(variable)
            has_named_sets = all(instance.component(factor.local_name) is factor for factor in factors)
            is_regular = has_named_sets and len(variable) == len(variable.index_set())
            names = tuple(factor.local_name for factor in factors) if is_regular else (f"{variable.local_name}_index",)
            groups[names].append(variable)
    return {"by_" + "_".join(map(_singular, names)): _table(names, group) for names, group in groups.items()}


def _table(set_names: tuple[str, ...], variables: list[pyo.Var]) -> pd.DataFrame:
    import pandas as pd  # late, since `pyomo solve` on a large instance prints no table

    indices = list(variables[0])
    keys = [_singular(name) for name in set_names]
    width = max(len(as_tuple(index)) for index in indices)
    if len(keys) != width or len(set(keys)) != len(keys):
        keys = [f"index_{position + 1}" for position in range(width)]
    table = pd.DataFrame(
        [as_tuple(index) + (None,) * (width - len(as_tuple(index))) for index in indices], columns=keys
    )
    return table.assign(**{v.local_name: [v[index].value for index in indices] for v in variables})


def _singular(set_name: str) -> str:
    name = set_name.lower()
    return name.removesuffix("es") if name.endswith(("ses", "ches")) else name.removesuffix("s")
