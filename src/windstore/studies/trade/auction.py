"""The parts of `trade` that belong to the day-ahead auction alone: its fast bound, and its blocks as a table."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from windstore.markets.calendar import Calendar, Day
from windstore.markets.clearing import Blocks
from windstore.methods.prescient.bound import best_schedule
from windstore.plant.plant import Plant, half_full
from windstore.solvers.program import Settings
from windstore.studies.owner.cases import Case


def energy_bound(plant: Plant, case: Case, settings: Settings) -> float:
    """What the plant earns without reserve if it foresees the prices and the wind, from half full."""
    meter = case.meter(plant)
    return meter.revenue(best_schedule(meter, settings, half_full(plant))[0])


def blocks_table(calendar: Calendar, offered: Sequence[tuple[Day, Blocks]]) -> pd.DataFrame:
    """A row for each bidding period of each block. Each day's blocks are numbered from 1."""
    parts = [np.empty((0, 4))]
    for day, blocks in offered:
        block, slot = np.indices(blocks.volumes.shape).reshape(2, -1)
        period = day.periods.start + calendar.per_bid * slot
        parts.append(np.c_[period, block + 1, blocks.volumes.ravel(), blocks.costs[block]])
    period, block, volume, cost = np.concatenate(parts).T
    amounts = {"volume": volume.round(12) + 0.0, "cost": cost.round(12) + 0.0}
    return pd.DataFrame({"time": calendar.times[period.astype(int)], "block": block.astype(int)} | amounts)
