"""RWTH Aachen's ISEA battery revenue index for ID1 in 2024, rebuilt, beside what `trade` earns with the same store.

    python benchmarks/isea.py FOLDER [index]

FOLDER holds germany_2024_15min.csv, with a time stamp that has an offset and the columns day_ahead and id1. It may not
be redistributed. With `index`, the policies are not run.

The index is a bound: each day is solved alone, with foresight, from half full to half full. Its store has 2 MWh, 0.95
each way, 1 MW at the cells, at most two cycles a day and no wear. We have the published figure from a copy.
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd
from markets import FILLED, read

import windstore
from windstore.methods.prescient.cycle_budget import proven_schedule
from windstore.plant.meter import Meter
from windstore.plant.plant import HOURS_PER_YEAR, Plant, model_data

PUBLISHED, TOLERANCE = 140_646, 0.005
STEP_HOURS, CAPACITY, EACH_WAY, DAILY_CYCLES = 0.25, 2, 0.95, 2
# 1 MW at the cells draws more than that from the grid, and delivers less.
LIMITS = {"power_rating": 1 / EACH_WAY, "import_limit": 1 / EACH_WAY, "export_limit": EACH_WAY}


def best_day(prices: pd.Series) -> float:
    price, calm, half = prices.to_numpy(), np.zeros(len(prices)), CAPACITY / 2
    cycles = DAILY_CYCLES * HOURS_PER_YEAR / (STEP_HOURS * len(price))  # also on days of 23 and 25 hours
    losses = {"charge_efficiency": EACH_WAY, "discharge_efficiency": EACH_WAY}
    plant = Plant(step_hours=STEP_HOURS, energy_capacity=CAPACITY, cycles_per_year=cycles, **LIMITS, **losses)
    if schedule := proven_schedule(plant, price, calm, half, half):
        return Meter(plant, price, calm).revenue(schedule)
    day = {"price": price, "wind": calm, "initial_energy": half, "final_energy": half}
    return windstore.solve("prescient", model_data(plant) | day).objective


def daily_index(id1: pd.Series) -> pd.Series:
    return id1.groupby(id1.index.strftime("%Y-%m-%d")).apply(best_day)


def show_policies(year: pd.DataFrame, index: pd.Series) -> None:
    """The policies need days to learn from, so they are set beside the index on the days that they trade."""
    store = {"capacity": CAPACITY, "round_trip": EACH_WAY**2, "cycles_per_year": 365 * DAILY_CYCLES} | LIMITS
    result = windstore.trade(year.day_ahead, year.id1, train_days=28, alignment=FILLED, **store)
    same_days = index[result.days.day.astype(str)].sum()
    print(f"On the {len(result.days)} days after training, the index is {same_days:,.0f}.")
    for name, markets in (("energy_only", "ID1 alone"), ("policy", "the day-ahead auction and ID1")):
        print(f"  {name} earns {result.profit[name]:,.0f} in {markets}: {result.profit[name] / same_days:.1%} of it.")


def main(folder: Path, with_policies: bool) -> None:
    year = read(folder, "germany_2024_15min")
    index = daily_index(year.id1.interpolate())
    gap = index.sum() / PUBLISHED - 1
    print(f"The index for {len(index)} days is {index.sum():,.0f}, against {PUBLISHED:,} published: {gap:+.2%}.")
    if abs(gap) > TOLERANCE:
        sys.exit(f"That is not within {TOLERANCE:.1%}.")
    if with_policies:
        show_policies(year, index)


if __name__ == "__main__":
    main(Path(sys.argv[1]), with_policies=sys.argv[2:] != ["index"])
