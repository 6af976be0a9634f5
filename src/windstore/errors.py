"""The two ways to fail: the input is wrong, or the problem has no optimum."""

from collections.abc import Iterable
from difflib import get_close_matches
from numbers import Integral


class WindstoreError(Exception):
    """A failure whose message is meant for the user, whole and with no traceback."""

    exit_status = 1


class InputError(WindstoreError, ValueError):
    """A file, an option or a choice of solver cannot be used."""

    exit_status = 2


class NoOptimumError(WindstoreError, RuntimeError):
    """The solver ended without an optimum. `status` is infeasible, unbounded, time_limit or failed."""

    exit_status = 3

    def __init__(self, message: str, status: str = "failed") -> None:
        super().__init__(message)
        self.status = status


def suggest(name: object, known: Iterable[object], *, most: int = 12) -> str:
    """A sentence that offers the nearest known name, or else lists them."""
    by_lower_case = {str(item).lower(): str(item) for item in known}
    near = get_close_matches(str(name).lower(), by_lower_case, n=1)
    if near:
        return f"Did you mean {by_lower_case[near[0]]}?"
    return f"Choose from {listing(by_lower_case.values(), most)}."


def listing(items: Iterable[object], most: int = 12) -> str:
    """Items joined by commas, cut short with a count."""
    names = [str(item) for item in items]
    more = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(names[:most]) + more


def require_whole(least: int, **numbers: object) -> None:
    """Refuse an argument that is not an integer, or is below `least`."""
    for name, number in numbers.items():
        if not isinstance(number, Integral) or int(number) < least:
            raise InputError(f"{name} is {number!r}, and must be a whole number from {least} up.")


def require_rating(rating: float | None) -> float:
    if rating is None or not 0 < rating < float("inf"):
        raise InputError("Give the farm's rating in MW, above 0, with --rating.")
    return rating
