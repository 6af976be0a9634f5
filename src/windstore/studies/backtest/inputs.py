"""The days of a history that can be offered for."""

import datetime

from windstore.errors import InputError
from windstore.studies.offer.history import LEAST_DAYS, Day, Past, as_date


def days_to_test(past: Past, first_day: Day | None, last_day: Day | None) -> list[datetime.date]:
    first = past.dates[0] if first_day is None else as_date(first_day, "--first-day")
    last = past.dates[-1] if last_day is None else as_date(last_day, "--last-day")
    dates = [date for date in past.dates if first <= date <= last and len(past.usable_days(date)) >= LEAST_DAYS]
    if not dates:
        raise InputError(f"No day from {first} to {last} has {LEAST_DAYS} usable days before it.")
    return dates
