"""The figures of `windstore value`."""

import numpy as np
import pandas as pd

from windstore.reports.figures.drawing import Figures, bar_figure, line_figure, named, stacked_figure
from windstore.studies.value.result import ValueResult

_DAYS_SHOWN = 7


def draw(result: ValueResult) -> Figures:
    rows = result.rows.sort_values("capacity")
    finite, names = rows[np.isfinite(rows.capacity)], ("prescient", *result.policies[::-1])
    drawn = {}
    if len(finite):
        revenues = named(finite, *names, "no_storage")
        drawn["Revenue against capacity"] = line_figure(finite.capacity, revenues, "Capacity [MWh]", "Revenue [$]")
    capacity = rows.capacity.iloc[-1]
    months = result.months[result.months.capacity == capacity]
    drawn["Gain by month at the largest capacity"] = bar_figure(
        months.month, named(months, *names[:2]), "Month", "Gain [$]"
    )
    schedules = {name: result.schedule(capacity, name) for name in names}
    bound = schedules["prescient"]
    # The week around the highest price, since that is where the policies differ.
    width = int((bound.time < bound.time.iloc[0] + pd.Timedelta(days=_DAYS_SHOWN)).sum())
    first = int(np.clip(bound.price.to_numpy().argmax() - width // 2, 0, len(bound) - width))
    week = bound.iloc[first : first + width]
    drawn[f"Level through time at {capacity:g} MWh, around the highest price"] = stacked_figure(
        week.time,
        f"Time [{week.time.dt.tz}]",
        ("Price [$/MWh]", {"price": week.price}),
        *([("Wind [MW]", {"wind": week.wind})] if result.has_wind else []),
        ("Level [MWh]", {name: schedule.level[week.index] for name, schedule in schedules.items()}),
    )
    return drawn
