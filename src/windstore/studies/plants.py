"""The options that describe an owner's plant, which several studies share."""

import math

from windstore.errors import InputError
from windstore.plant.plant import Plant


def efficiencies(round_trip: float | None, charging: float = 1.0, discharging: float = 1.0) -> tuple[float, float]:
    """The charge and discharge efficiencies. A round trip is split evenly between them."""
    if round_trip is None:
        return charging, discharging
    if (charging, discharging) != (1, 1):
        raise InputError("Give --round-trip, or else --efficiency and --charge-efficiency, but not both.")
    if not 0 < round_trip <= 1:
        raise InputError(f"--round-trip is {round_trip:g}, and must be a fraction above 0, up to 1, as in 0.85.")
    return math.sqrt(round_trip), math.sqrt(round_trip)


def lossless_notes(round_trip: float) -> list[str]:
    note = "The store is taken to lose nothing, which no real one does. A battery's --round-trip is about 0.85."
    return [note] if round_trip == 1 else []


def usual_import_limit(line: float, has_farm: bool) -> float:
    """A farm's connection is seldom granted for drawing power, and a store alone is useless without."""
    return 0.0 if has_farm else line


def import_notes(plant: Plant, has_farm: bool) -> list[str]:
    if plant.import_limit:
        return []
    if has_farm:
        return ["The store charges from the farm alone. If it may also buy from the grid, --import-limit can add much."]
    return ["The store has no wind and may buy nothing, so it can never charge. Raise --import-limit."]


def refuse_farm_options(has_farm: bool, production_credit: float, curtailment: bool = True) -> None:
    if not has_farm and (production_credit or not curtailment):
        option = "--production-credit" if production_credit else "--no-curtailment"
        raise InputError(f"{option} is about a farm's wind. Give that with --wind, or leave the option out.")


def trading_plant(
    step_hours: float,
    power_rating: float,
    capacity: float,
    rating: float | None,
    export_limit: float | None,
    import_limit: float | None,
    round_trip: float | None,
    degradation_cost: float,
    has_farm: bool,
) -> Plant:
    """The line is by default the farm's `rating`, or without one the converter's."""
    for option, size in (("--power-rating", power_rating), ("--capacity", capacity)):
        if not 0 < size < math.inf:
            raise InputError(f"{option} is {size:g}, and must be a finite number above 0.")
    line = (power_rating if rating is None else rating) if export_limit is None else export_limit
    imports = usual_import_limit(line, has_farm) if import_limit is None else import_limit
    return Plant(
        line, step_hours, capacity, power_rating, *efficiencies(round_trip), imports, degradation_cost=degradation_cost
    )
