"""The largest sizes that are accepted. Past these, a run would exhaust memory or patience, so it is refused at once."""

from collections.abc import Sized

from windstore.errors import InputError

MOST_VARIABLES = 10_000_000  # in one instance; Pyomo needs 1 to 2 kB for each
MOST_ENTRIES = 20_000_000  # of one parameter
MOST_JOBS = 256
MOST_RESAMPLES = 10_000
MOST_POINTS = 1_000  # in a sweep, or a list of capacities
MOST_REFITS = 5_000
MOST_SCENARIOS = 1_000_000
MOST_DRAWN_PERIODS = 24 * MOST_SCENARIOS


def require_at_most(most: int, option: str, given: float) -> None:
    if given > most:
        raise InputError(f"{option} is {given:,}, and the limit is {most:,}.")


def require_few_points(option: str, points: object) -> None:
    if isinstance(points, Sized) and getattr(points, "shape", None) != () and len(points) > MOST_POINTS:
        raise InputError(f"{option} has {len(points):,} values, and the limit is {MOST_POINTS:,}.")
