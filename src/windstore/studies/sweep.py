"""One mechanism for every sensitivity study: vary one thing at a time, and tabulate."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial

import numpy as np
import pandas as pd

from windstore.errors import InputError, suggest
from windstore.runtime.execution import run_all
from windstore.runtime.limits import require_few_points

Sweeps = str | Iterable[str] | Mapping[str, Sequence[float] | None]
Point = Callable[[str, float], Sequence[Mapping[str, object]]]


def sweep_axes(
    asked: Sweeps | None, usual: Mapping[str, Sequence[float]], others: Iterable[str] = ()
) -> dict[str, list[float]]:
    """Names with their values. A name alone gets its `usual` values, and "all" means every usual one."""
    wanted = (
        dict(asked) if isinstance(asked, Mapping) else dict.fromkeys([asked] if isinstance(asked, str) else asked or ())
    )
    if "all" in wanted:
        wanted = dict.fromkeys(usual) | {name: values for name, values in wanted.items() if name != "all"}
    axes = {}
    for name, values in wanted.items():
        if name not in (known := [*usual, *others]):
            raise InputError(f"There is no sweep of {name}. {suggest(name, ['all', *known], most=30)}")
        if values is None and name not in usual:
            raise InputError(f"Give the values to try, as in --sweep {name}=1,2,3.")
        require_few_points(f"--sweep {name}", values)
        axes[name] = list(usual[name]) if values is None else np.atleast_1d(values).tolist()
    return axes


def run_sweeps(point: Point, axes: Mapping[str, Sequence[float]]) -> pd.DataFrame | None:
    """The rows that `point(name, value)` gives, led by `parameter` and `value`. None if there is no sweep."""
    tasks = {f"{name} = {value:g}": (name, value) for name, values in axes.items() for value in values}
    found = run_all(partial(_labelled_rows, point), tasks, "Sweeping")
    return pd.DataFrame([row for rows in found for row in rows]) if tasks else None


def _labelled_rows(point: Point, task: tuple[str, float]) -> list[dict[str, object]]:
    return [{"parameter": task[0], "value": task[1], **row} for row in point(*task)]
