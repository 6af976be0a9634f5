"""Wind speeds to power, for a user who asks for it."""

import re

import numpy as np

from windstore.runtime.arrays import Vector
from windstore.series import units
from windstore.series.source import Request

_SHEAR = 1 / 7  # speed grows with this power of the height, over open land


def require_use_of_heights(spec: Request) -> None:
    hub, measured = spec.option("hub-height"), spec.option("speed-height")
    if spec.wanted_kind == "price" and (spec.hub_height or spec.speed_height):
        raise spec.error(f"{hub} and {measured} are for a wind speed, and this is a price. Use --wind-hub-height.")
    if spec.speed_height and not spec.hub_height:
        raise spec.error(f"{measured} is for turning a speed into power, so give {hub} too.")


def power_per_unit(speeds: Vector, column: str, unit: str, spec: Request, hub_height: float) -> tuple[Vector, str]:
    """The output of a generic turbine as a share of its rating, and a note on what was assumed."""
    from windstore.scenario_tools import turbine_power  # late, since SciPy is slow to import

    if units.kind_of(unit) != "speed":
        stated = f"is in {unit}" if unit else "states no unit"
        raise spec.error(
            f"{spec.option('hub-height')} needs a wind speed, and the column {column} {stated}. "
            f"If it is a speed, give {spec.option('unit')} {', '.join(units.METRES_A_SECOND)}."
        )
    if (speeds < 0).any():
        raise spec.error(f"the column {column} has the speed {np.nanmin(speeds):g}. Leave a missing value empty.")
    height = spec.speed_height or _height_in(column)
    at_hub = speeds * units.METRES_A_SECOND[unit] * (hub_height / (height or hub_height)) ** _SHEAR
    power = np.where(np.isnan(at_hub), np.nan, turbine_power(np.nan_to_num(at_hub), rating=1))
    unmoved = f"taken, with no {spec.option('speed-height')}, as measured at"
    moved = f"scaled from {height:g} m to" if height else unmoved
    return power, (
        f"{spec.name}: the speed was {moved} a hub height of {hub_height:g} m, and turned into power by a generic "
        "turbine's curve, with no wakes or other losses. That is an estimate, not a measured output."
    )


def _height_in(column: str) -> float | None:
    match = re.search(r"(?<![\d.])([1-9]\d{0,2}) ?m(?![a-z/])", column, re.I)
    return float(match[1]) if match else None
