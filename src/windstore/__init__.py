"""Pyomo models and studies for deciding about energy storage beside wind.

The public interface is what `__all__` names here, in `windstore.scenario_tools` and in each model file.
Here it is made from `__init__.pyi`, the one list of public names, which type checkers and editors read too.
"""

from importlib import import_module
from pathlib import Path

from windstore import errors  # noqa: F401  (it is light, and named in tracebacks)


def _homes() -> dict[str, str]:
    """The module of each public name, from the lines `from MODULE import NAME as NAME`."""
    lines = Path(__file__).with_suffix(".pyi").read_text(encoding="utf-8").splitlines()
    return {words[-1]: words[1] for words in map(str.split, lines) if words[:1] == ["from"]}


_HOMES = _homes()
__all__ = sorted(_HOMES)


def __getattr__(name: str) -> object:
    # Imported on first use: every `pyomo` command and `windstore --help` load this file.
    if name not in _HOMES:
        raise AttributeError(f"module 'windstore' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
