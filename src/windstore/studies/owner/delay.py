"""How late a real-time price comes, and the words for that."""

import math

from windstore.errors import InputError
from windstore.series import Aligned

_MOST_MINUTES = 24 * 60


def price_delay(given: Aligned, role: str, minutes: float | None) -> tuple[int, list[str]]:
    """The periods until a price is known, and any notes. One that is published late waits for its period's end."""
    step, notes = 60 * given.step_hours, []
    if minutes is None:
        if role not in given.published_late:
            return 0, []
        minutes = max(step, 60 * given.own_step_hours[role])
        notes.append(
            f"These are imbalance or balancing prices, which are published afterwards, so each was taken to be known "
            f"{minutes:g} minutes after its period starts. Give the market's own delay with --realtime-delay."
        )
    if not 0 <= minutes <= _MOST_MINUTES:
        raise InputError(f"--realtime-delay is {minutes:g}, and must be from 0 to {_MOST_MINUTES:,} minutes.")
    if not minutes and role in given.published_late:
        notes.append(
            "The plant saw imbalance or balancing prices before they were published. No plant could earn this."
        )
    periods = math.ceil(minutes / step - 1e-9)
    if not math.isclose(periods * step, minutes):
        notes.append(
            f"The plant acts at the start of each period, so it has each price {periods * step:g} minutes late."
        )
    return periods, notes


def when_priced(delay: int, step_hours: float) -> str:
    """When the plant learns a real-time price, to end a sentence."""
    return f"{60 * delay * step_hours:g} minutes after its period started" if delay else "as its period started"
