"""Keep an instance's suffixes, such as `dual` and `rc`, true to its last solve."""

from collections.abc import Iterable

import pyomo.environ as pyo

from windstore.runtime.arrays import Vector

# What solvers report as a change of the objective, and so changes sign with it.
_RATES = ("rc", "lrc", "urc", "ipopt_zL_out", "ipopt_zU_out")


def imported(instance: pyo.Block) -> dict[str, pyo.Suffix]:
    """The suffixes that ask a solver for values."""
    suffixes = instance.component_objects(pyo.Suffix, active=True, descend_into=False)
    return {suffix.local_name: suffix for suffix in suffixes if suffix.import_enabled()}


def forget_last_solve(instance: pyo.Block) -> None:
    for suffix in imported(instance).values():
        suffix.clear()


def fill(instance: pyo.Block, name: str, components: Iterable[pyo.Component], values: Vector) -> None:
    suffix = instance.component(name)
    if isinstance(suffix, pyo.Suffix):
        suffix.update(zip(components, (values + 0.0).tolist(), strict=True))


def negate_rates(instance: pyo.Block) -> None:
    """For a maximisation that was solved as a minimisation."""
    for name, suffix in imported(instance).items():
        if name in _RATES:
            suffix.update([(component, 0.0 - value) for component, value in suffix.items()])


def remark_on_empty(instance: pyo.Block, solver: str, kind: str) -> tuple[str, ...]:
    empty = (name for name, suffix in imported(instance).items() if not len(suffix))
    return tuple(f"The suffix {name} is empty: {solver} gives no such values for this {kind}." for name in empty)
