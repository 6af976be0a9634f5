"""The variables of an instance, as tables."""

from __future__ import annotations

from collections import defaultdict
from typing import TYPE_CHECKING

import pyomo.environ as pyo

from windstore.components import as_tuple, index_sets

if TYPE_CHECKING:
    import pandas as pd


def variable_tables(instance: pyo.Block, most_rows: float) -> dict[str, pd.DataFrame]:
    """One table for each combination of index sets, with a column for each variable that has it."""
    groups = defaultdict(list)
    for variable in instance.component_objects(pyo.Var, descend_into=False):
        if variable.is_indexed() and 0 < len(variable) <= most_rows:
            groups[tuple(factor.local_name for factor in index_sets(variable))].append(variable)
    return {"by_" + "_".join(map(_singular, names)): _table(names, group) for names, group in groups.items()}


def _table(set_names: tuple[str, ...], variables: list[pyo.Var]) -> pd.DataFrame:
    import pandas as pd  # late, since `pyomo solve` on a large instance prints no table

    indices = list(variables[0])
    keys = [_singular(name) for name in set_names]
    if len(keys) != variables[0].dim() or len(set(keys)) != len(keys):
        keys = [f"index_{position + 1}" for position in range(variables[0].dim())]
    table = pd.DataFrame([as_tuple(index) for index in indices], columns=keys)
    return table.assign(**{v.local_name: [v[index].value for index in indices] for v in variables})


def _singular(set_name: str) -> str:
    name = set_name.lower()
    return name.removesuffix("es") if name.endswith(("ses", "ches")) else name.removesuffix("s")
