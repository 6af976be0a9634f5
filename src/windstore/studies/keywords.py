"""Let a study take the command line's options on time and gaps as keywords, and say where the others go."""

import functools
import inspect
from collections.abc import Callable, Iterable
from dataclasses import fields, replace
from typing import Any, ParamSpec, TypeVar

from windstore.errors import InputError, suggest
from windstore.series import Alignment, SeriesFile

Arguments = ParamSpec("Arguments")
Answer = TypeVar("Answer")

_ALIGNING = tuple(item.name for item in fields(Alignment))
_READING = tuple(item.name for item in fields(SeriesFile) if item.name != "source")


class UnknownKeywordError(InputError, TypeError):
    """It is a TypeError too, as Python's own would be."""


def with_alignment_keywords(study: Callable[Arguments, Answer]) -> Callable[Arguments, Answer]:
    """Turn `fill`, `start` and the other fields of Alignment into the study's `alignment`."""
    known = inspect.signature(study).parameters

    @functools.wraps(study)
    def run(*given: Any, **keywords: Any) -> Answer:
        keywords = gather_alignment(keywords, keywords.get("alignment"))
        refuse_unknown(keywords, known)
        return study(*given, **keywords)

    return run


def gather_alignment(keywords: dict[str, Any], usual: Alignment | None) -> dict[str, Any]:
    changes = {name: keywords[name] for name in _ALIGNING if keywords.get(name) is not None}
    others = {name: value for name, value in keywords.items() if name not in _ALIGNING}
    return others | {"alignment": replace(usual or Alignment(), **changes)} if changes else others


def refuse_unknown(names: Iterable[str], known: Iterable[str]) -> None:
    unknown = sorted(set(names) - set(known))
    if unknown:
        raise UnknownKeywordError(f"There is no setting {unknown[0]}. {_advice(unknown[0], known)}")


def _advice(name: str, known: Iterable[str]) -> str:
    reading = [option for option in _READING if name == option or name.endswith(f"_{option}")]
    if reading:
        return f"Give the series as windstore.SeriesFile(path, {max(reading, key=len)}=...)."
    if name in ("jobs", "scheduler"):
        return f"Call the study inside `with windstore.parallel({name}=...)`."
    if name == "out":
        return "Pass the result to windstore.write_report."
    return suggest(name, [*known, *_ALIGNING])
