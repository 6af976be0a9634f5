"""Declare an option once, as a field of a dataclass.

The Python function, the command line, the project file, the reference and the report's assumptions all read it there.
"""

import dataclasses
import functools
import inspect
import math
from collections.abc import Callable, Iterable
from typing import Any, Literal, NamedTuple, ParamSpec, TypeVar

from windstore.errors import InputError
from windstore.runtime.limits import require_few_points

Kind = Literal["number", "numbers", "whole", "flag", "text", "series", "alignment"]
_NUMERIC = ("number", "numbers", "whole")
Arguments = ParamSpec("Arguments")
Options = TypeVar("Options")
Answer = TypeVar("Answer")


class Range(NamedTuple):
    """The numbers that an option may have, and the words for them."""

    holds: Callable[[float], bool]
    words: str


AMOUNT = Range(lambda number: 0 <= number < math.inf, "a finite number, 0 or more")
LIMIT = Range(lambda number: number >= 0, "a number, 0 or more")
COUNT = Range(lambda number: 1 <= number < math.inf, "1 or more")
MONEY = Range(math.isfinite, "a finite number")
POSITIVE = Range(lambda number: 0 < number < math.inf, "a finite number above 0")
FRACTION = Range(lambda number: 0 <= number <= 1, "a fraction from 0 to 1, so 0.08 for 8%")
EFFICIENCY = Range(lambda number: 0 < number <= 1, "a fraction above 0, up to 1, as in 0.85")
RATE = Range(lambda number: -0.5 <= number <= 1, "a fraction from -0.5 to 1, so 0.08 for 8%")


class Unstated(str):
    """A default that a market's own rule may replace, unlike the same text from a user."""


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
    may_be_none: bool = False  # even though its default is not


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


def checked(options: Options) -> Options:
    """With every number a plain one, and within its range."""
    numeric = {name: option for name, option in declared(type(options)).items() if option.kind in _NUMERIC}
    numbers = {name: _numbers(name, option, getattr(options, name)) for name, option in numeric.items()}
    return dataclasses.replace(options, **numbers)  # type: ignore[type-var]


def _numbers(name: str, option: Option, given: object) -> object:
    given = given.tolist() if hasattr(given, "tolist") else given
    if given is None and (option.default is None or option.may_be_none):
        return None
    if option.kind != "numbers" or isinstance(given, str) or not isinstance(given, Iterable):
        return _number(name, option, given)
    require_few_points(flag_of(name), given)
    numbers = tuple(_number(name, option, one) for one in given)
    if not numbers and option.default is None:
        raise InputError(f"Give at least one {flag_of(name)}.")
    return numbers


def _number(name: str, option: Option, given: object) -> float:
    try:
        number = float(given)  # type: ignore[arg-type]
    except (TypeError, ValueError):
        number = math.nan
    is_whole = option.kind == "whole"
    if not option.allowed.holds(number) or (is_whole and not number.is_integer()):
        shown = f"{given:g}" if isinstance(given, float) else repr(given)
        raise InputError(f"{flag_of(name)} is {shown}, and must be {'whole, and ' * is_whole}{option.allowed.words}.")
    return given if isinstance(given, int) else int(number) if is_whole else number


def taking(
    options: Callable[Arguments, Options],
) -> Callable[[Callable[[Options], Answer]], Callable[Arguments, Answer]]:
    """Turn a function of some options into one that takes each as an argument, and checks them."""

    def decorate(study: Callable[[Options], Answer]) -> Callable[Arguments, Answer]:
        @functools.wraps(study)
        def run(*given: Arguments.args, **keywords: Arguments.kwargs) -> Answer:
            return study(checked(options(*given, **keywords)))

        returns = inspect.signature(study).return_annotation
        run.__dict__["__signature__"] = inspect.signature(options).replace(return_annotation=returns)
        return run

    return decorate
