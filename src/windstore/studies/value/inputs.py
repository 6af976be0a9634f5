"""The plants to compare."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from windstore.errors import InputError, require_rating
from windstore.plant.plant import Plant, without_store
from windstore.runtime.limits import require_few_points
from windstore.studies.history import EXAMPLE_RATING, Sources

_DEFAULT_HOURS = (0, 1, 2, 4, 10)


def checked_rating(rating: float | None, sources: Sources, line: float | None) -> float:
    if rating is None and sources.example:
        return EXAMPLE_RATING
    return require_rating(line if rating is None and not sources.has_wind else rating)


def plants_by_capacity(base: Plant, capacity: float | Sequence[float] | None) -> list[Plant]:
    require_few_points("--capacity", capacity)
    usual = [size for size in base.export_limit * np.array(_DEFAULT_HOURS) if not 0 < size < base.energy_min]
    capacities = np.array(usual if capacity is None else capacity, float, ndmin=1)
    if not len(capacities):
        raise InputError("Give at least one --capacity.")
    sizes = dict.fromkeys(capacities.tolist())
    return [replace(base, energy_capacity=size) if size else without_store(base) for size in sizes]
