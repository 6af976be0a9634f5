"""Declare an option once, as a field of a dataclass.

The Python function, the command line, the project file, the reference and the report's assumptions all read it there.
"""

import dataclasses
import functools
import inspect
import math
from collections.abc import Callable
from numbers import Integral, Real
from typing import Any, Literal, NamedTuple, ParamSpec, TypeVar

from windstore.errors import InputError

Kind = Literal["number", "numbers", "whole", "flag", "text", "series", "alignment"]
Arguments = ParamSpec("Arguments")
Options = TypeVar("Options")
Answer = TypeVar("Answer")


class Range(NamedTuple):
    """The numbers that an option may have, and the words for them."""

    holds: Callable[[float], bool]
    words: str


AMOUNT = Range(lambda number: 0 <= number < math.inf, "a finite number, 0 or more")
LIMIT = Range(lambda number: number >= 0, "a number, 0 or more")
POSITIVE = Range(lambda number: 0 < number < math.inf, "a finite number above 0")
FRACTION = Range(lambda number: 0 <= number <= 1, "a fraction from 0 to 1, so 0.08 for 8%")
EFFICIENCY = Range(lambda number: 0 < number <= 1, "a fraction above 0, up to 1, as in 0.85")
RATE = Range(lambda number: -0.5 <= number <= 1, "a fraction from -0.5 to 1, so 0.08 for 8%")


class Option(NamedTuple):
    """`section` is its place in a project file and in the help, and `unit` its placeholder there.

    An option with a `source` for its default is listed among a report's assumptions. A series has a `role`, with
    which the options for reading its file begin.
    """

    kind: Kind
    section: str
    help: str
    unit: str = ""
    allowed: Range = AMOUNT
    source: str = ""
    role: str = ""
    choices: tuple[str, ...] = ()
    if_bare: str | None = None  # the value of a flag that is given without one
    default: object = None


def declare(default: object, kind: Kind, section: str, about: str, *, by_position: bool = False, **more: Any) -> Any:  # noqa: ANN401  (as dataclasses.field)
    option = Option(kind, section, about, default=default, **more)
    return dataclasses.field(default=default, kw_only=not by_position, metadata={"option": option})


def like(options: type, name: str, *, by_position: bool = False, **changes: Any) -> Any:  # noqa: ANN401  (the same)
    """Another study's option, with its own default or help."""
    option = declared(options)[name]._replace(**changes)
    return dataclasses.field(default=option.default, kw_only=not by_position, metadata={"option": option})


def declared(options: type) -> dict[str, Option]:
    return {item.name: item.metadata["option"] for item in dataclasses.fields(options)}


def flag_of(name: str) -> str:
    return "--" + name.replace("_", "-")


def check(options: object) -> None:
    for name, option in declared(type(options)).items():
        given = getattr(options, name)
        if given is None or option.kind not in ("number", "numbers", "whole"):
            continue
        is_list = option.kind == "numbers" and getattr(given, "ndim", hasattr(given, "__len__"))
        if is_list and not len(given):
            raise InputError(f"Give at least one {flag_of(name)}.")
        kind, words = (Integral, "whole, and ") if option.kind == "whole" else (Real, "")
        for number in given if is_list else [given]:
            is_number = isinstance(number, kind) or (isinstance(number, float) and number.is_integer())
            if not is_number or not option.allowed.holds(number):
                shown = f"{number:g}" if isinstance(number, float) else repr(number)
                raise InputError(f"{flag_of(name)} is {shown}, and must be {words}{option.allowed.words}.")


def taking(
    options: Callable[Arguments, Options],
) -> Callable[[Callable[[Options], Answer]], Callable[Arguments, Answer]]:
    """Turn a function of some options into one that takes each as an argument, and checks them."""

    def decorate(study: Callable[[Options], Answer]) -> Callable[Arguments, Answer]:
        @functools.wraps(study)
        def run(*given: Arguments.args, **keywords: Arguments.kwargs) -> Answer:
            chosen = options(*given, **keywords)
            check(chosen)
            return study(chosen)

        returns = inspect.signature(study).return_annotation
        run.__dict__["__signature__"] = inspect.signature(options).replace(return_annotation=returns)
        return run

    return decorate
