"""The options that describe an owner's plant, which several studies share."""

import math

from windstore.errors import InputError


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
