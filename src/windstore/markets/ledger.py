"""The money of a run: a row for each period, and a column for each source. Every reported total is a sum over it."""

import numpy as np
import pandas as pd

from windstore.markets.replay import Run
from windstore.markets.timetable import Timetable
from windstore.plant.meter import Meter
from windstore.plant.plant import Plant, without_store
from windstore.runtime.arrays import Vector

_ROUNDING = 1e-9


def ledger(plant: Plant, timetable: Timetable, periods: slice, run: Run) -> pd.DataFrame:
    """The columns are `day_ahead`, those of the meter, and `reserve_NAME` for each product.

    With no real-time market, all the energy is in `day_ahead`, and `penalty` takes the place of `realtime`.
    """
    actual = {name: values[periods] for name, values in timetable.settled.items()}
    terms = actual.get("shortfall_price"), timetable.credit(plant, periods)
    meter = Meter(plant, actual["price"], actual["wind"], run.reserve, run.position, *terms)
    money = {"day_ahead": plant.step_hours * actual.get("day_ahead", 0.0) * run.position} | meter.cash(run.schedule)
    if timetable.rules.penalty is not None:
        unkept = run.unkept()
        unkept[unkept < _ROUNDING * plant.store.charge_limit] = 0
        money["day_ahead"] = money["day_ahead"] + money.pop("realtime")
        money["penalty"] = -plant.step_hours * timetable.rules.penalty * unkept
    for column, product in enumerate(timetable.rules.products):
        money[f"reserve_{product.name}"] = plant.step_hours * actual["reserve"][:, column] * run.awards[:, column]
    return pd.DataFrame(money) + 0.0


def farm_alone(plant: Plant, timetable: Timetable, periods: slice, price: Vector) -> Run:
    """The plant with no store and no bids, which spills by this `price`."""
    meter = Meter(
        without_store(plant), price, timetable.settled["wind"][periods], credit=timetable.credit(plant, periods)
    )
    idle = np.zeros(periods.stop - periods.start)
    return Run.without_bids(meter.schedule(idle, idle), len(timetable.rules.products))
