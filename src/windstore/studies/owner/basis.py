"""Which markets a plant traded in, and what it knew when, in plain words."""

from windstore.studies.owner.cases import Case
from windstore.studies.owner.delay import when_priced

UNEARNABLE = "No plant could earn this: it acts on imbalance or balancing prices before they are published."


def trading_basis(case: Case) -> str:
    rules = case.timetable.rules
    markets = "energy and reserve" if rules.products else "energy"
    return (
        f"The plant bid {markets} by {clock_time(rules.gate or 0)} on the day before, on forecasts, and learnt those "
        f"prices at {clock_time(rules.publication)}. It then traded in real time, and saw each real-time price "
        f"{when_priced(rules.price_delay, case.step_hours)}."
    )


def auction_basis(case: Case, blocks: int) -> str:
    rules = case.timetable.rules
    energy = "one schedule" if blocks == 1 else f"a choice of up to {blocks} schedules"
    reserve = " and its reserve offers" if rules.products else ""
    farm = " The farm was paid the day-ahead price on what it generated." if case.has_farm else ""
    return (
        f"The store sent {energy}{reserve} to the day-ahead market by {clock_time(rules.gate or 0)} on the day before, "
        f"on forecasts. It learnt the prices at {clock_time(rules.publication)}, delivered what had cleared, and did "
        f"not trade in real time.{farm}"
    )


def selling_basis(case: Case) -> str:
    """For a plant that makes no bids, and is paid one price on whatever is metered."""
    publication = clock_time(case.timetable.rules.publication)
    if "day_ahead" in case.timetable.seen and case.is_paid_day_ahead:
        markets = (
            f"The plant made no bids. It was paid the day-ahead price on whatever it metered, and knew each day's "
            f"prices from {publication} on the day before. Only a contract that passes the price through pays that; "
            "a plant that must bid before the auction earns less."
        )
    else:
        guide = f", and knew the day-ahead prices from {publication} on the day before" * (not case.is_paid_day_ahead)
        markets = (
            "The plant made no bids, and was paid the price on whatever it metered. "
            f"It saw each price as its period started{guide}."
        )
    return f"{UNEARNABLE} {markets}" if saw_too_early(case) else markets


def saw_too_early(case: Case) -> bool:
    """Whether the plant acted on prices that are published only afterwards."""
    late = {role for part in case.parts for role in part.published_late}
    return "price" in late or ("realtime_price" in late and not case.timetable.rules.price_delay)


def clock_time(seconds: int) -> str:
    return f"{seconds // 3600:02}:{seconds % 3600 // 60:02}"
