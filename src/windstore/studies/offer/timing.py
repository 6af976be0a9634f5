"""When the plant learns a balancing price, and the words for that."""

from collections.abc import Mapping
from typing import Any

from windstore.errors import InputError, require_whole
from windstore.policies.offering.controller import OfferController
from windstore.series import Aligned
from windstore.studies.owner.delay import price_delay, when_priced

_SETTLING_ROLES = ("balancing-price", "up-price", "down-price")


def periods_set(overrides: Mapping[str, Any]) -> int | None:
    """The `price_delay` among the overrides, if there is one."""
    delay = overrides.get("price_delay")
    if delay is None:
        return None
    require_whole(0, price_delay=int(delay) if isinstance(delay, float) and delay.is_integer() else delay)
    return int(delay)


def balancing_delay(given: Aligned, periods: int | None, minutes: float | None) -> tuple[int, list[str]]:
    """The periods until a history's balancing price is known, and any notes. The user may give periods or minutes."""
    if periods is not None and minutes is not None:
        raise InputError("Give --realtime-delay in minutes, or --set price_delay in periods, but not both.")
    if periods:
        return periods, []
    roles = [role for role in _SETTLING_ROLES if role in given.frame]
    late = [role for role in roles if role in given.published_late]
    delay, notes = price_delay(given, (late or roles)[0], minutes if periods is None else 0)
    return delay, notes if delay or late else [*notes, own_price_note("give --realtime-delay")]


def own_price_note(remedy: str) -> str:
    return (
        "The store and the spilling act on each period's own balancing price. Many markets publish that only "
        f"afterwards, and there no plant could earn this: {remedy}."
    )


def offering_basis(controller: OfferController, has_one_price: bool) -> str:
    prices = "the balancing price" if has_one_price else "the up and down prices"
    return (
        f"The plant offered in the day-ahead auction before its prices were known, and settled deviations at {prices}. "
        "It saw the wind as it blew, and each balancing price "
        f"{when_priced(controller.price_delay, controller.store.step_hours)}."
    )
