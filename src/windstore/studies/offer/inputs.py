"""The day to offer for, and the scenarios on which to test the offers."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from windstore.data import Data, load_parameters, read_data, source_name
from windstore.errors import InputError, require_whole
from windstore.methods.offering.days import Days
from windstore.runtime.limits import MOST_DRAWN_PERIODS, MOST_SCENARIOS
from windstore.studies.offer.history import Date, History, Past, as_date
from windstore.studies.offer.timing import own_price_note, periods_set

USUAL_SCENARIOS = 10_000


class Problem(NamedTuple):
    """Checked data for the model. `actual` is the day as it turned out, when a history holds it."""

    values: dict[str, Any]
    training: Days
    source: str
    notes: list[str]
    actual: Days | None
    currency: str = ""


def read_problem(
    data: Data | History, day: Date | None, realtime_delay: float | None, overrides: Mapping[str, Any]
) -> Problem:
    if isinstance(data, History) and day is not None:
        date = as_date(day, "--day")
        past = Past(data, periods_set(overrides), realtime_delay, later_day=date)
        values = read_data("offering", past.data_for(date), **overrides)
        actual = next((past.actual(one.periods) for one in past.whole if one.date == date), None)
        return Problem(
            values, _scenarios(values), f"the history before {date}", past.notes, actual, past.given.currency
        )
    if isinstance(data, History) or day is not None:
        raise InputError("--day says which day of a history to offer for, so give both or neither.")
    if realtime_delay is not None:
        raise InputError("--realtime-delay is for a history. With DATA, give --set price_delay, in periods.")
    values = read_data("offering", data, **overrides)
    notes = [] if values.get("price_delay") else [own_price_note("add --set price_delay=1, or more")]
    return Problem(values, _scenarios(values), source_name(data), notes, None)


def _scenarios(values: dict[str, Any]) -> Days:
    return Days.from_parameters(load_parameters("offering", values))


def check_draws(scenarios: int, seed: int) -> None:
    require_whole(0, scenarios=scenarios, seed=seed)
    if not 2 <= scenarios <= MOST_SCENARIOS:
        raise InputError(f"--scenarios is {scenarios:,}, and must be from 2 to {MOST_SCENARIOS:,}.")


def require_use_beside_test(scenarios: int, seed: int, sweep_draws: bool) -> None:
    """For a study with its own test scenarios and a given bandwidth, in which only a sweep can draw any."""
    if scenarios != USUAL_SCENARIOS:
        raise InputError("--scenarios says how many to draw, and --test gives its own. Leave out one of the two.")
    if seed and not sweep_draws:
        raise InputError("--seed is for drawn scenarios, and --test gives its own. Leave out one of the two.")


def days_to_test(problem: Problem, test: Data | None, count: int, seed: int) -> tuple[Days, list[str]]:
    """The user's test scenarios, or else fresh draws with a note that says so."""
    if test is not None:
        return _read_test(test, problem.values, problem.training), []
    periods = problem.training.wind.shape[1]
    if count * periods > MOST_DRAWN_PERIODS:
        raise InputError(
            f"--scenarios is {count:,}, and for {periods} periods the limit is {MOST_DRAWN_PERIODS // periods:,}."
        )
    note = "The test scenarios are drawn from distributions fitted to the model's own, and share their errors."
    return problem.training.draw_like(count, seed), [note]


def _read_test(test: Data, values: dict[str, Any], training: Days) -> Days:
    """A test file needs only its scenarios: the plant is the model's."""
    plant = {name: value for name, value in values.items() if np.isscalar(value) and name != "periods"}
    days = Days.from_parameters(load_parameters("offering", test, **plant))
    if days.wind.shape[1] != training.wind.shape[1]:
        raise InputError(
            f"{source_name(test)} has {days.wind.shape[1]} periods, and the offers {training.wind.shape[1]}."
        )
    return days
