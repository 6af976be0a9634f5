"""The `prescient` optimum without a solver, and without a cycle budget."""

import numpy as np

from windstore.methods.merit_order import best_purchases, nowhere_to_go
from windstore.methods.prescient.negative_prices import decide_paid_windows
from windstore.plant.meter import Meter
from windstore.plant.plant import Plant, Schedule
from windstore.runtime.arrays import Vector

NAME = "merit order (exact)"


def merit_schedule(
    plant: Plant,
    price: Vector,
    wind: Vector,
    initial_energy: float,
    final_energy: float | None = None,
    *,
    exact: bool = True,
    credit: Vector | float | None = None,
) -> Schedule[Vector]:
    """Unless it must be `exact`, it skips the slow search for what refilling earns at negative prices."""
    meter = Meter(plant, price, wind, credit=credit)
    least, most = meter.flow_limits()
    for period in np.flatnonzero(least > most + 1e-9)[:1]:
        raise nowhere_to_go(period)
    store, start = plant.store, float(initial_energy)
    segments = meter.segments(least, most)
    if exact:
        segments = decide_paid_windows(store, segments, start, final_energy)
    changes = segments.base + best_purchases(store, segments, start, final_energy).sum(axis=1)
    kept, floor, capacity = store.retention, store.energy_min, store.energy_max
    levels, level = [], start
    for change in changes.tolist():
        level = min(max(kept * level + change, floor), capacity)
        levels.append(level)
    return meter.schedule_along(np.array(levels), start)
