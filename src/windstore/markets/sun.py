"""Sun beside the wind. To the meter they are one, but each is forecast apart."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from windstore.markets.calendar import DAY, Calendar
from windstore.runtime.arrays import Vector

_SUN_DAYS, _WIND_DAYS = 5, 20  # half-lives: the length of the day changes faster than the wind's daily pattern
_DAYS_BACK = 2  # the day before the eve is the last that is whole at any gate


def with_sun(series: Mapping[str, Vector], calendar: Calendar) -> dict[str, Vector]:
    """With the `solar` series added to `wind`, and its forecast to `forecast`."""
    others = {name: values for name, values in series.items() if name != "solar"}
    if "solar" not in series:
        return others
    usual_wind = _usual(series["wind"], calendar, _WIND_DAYS)
    given = series.get("forecast", usual_wind)
    forecast = np.where(np.isnan(given), usual_wind, given) + _usual(series["solar"], calendar, _SUN_DAYS)
    return others | {"wind": series["wind"] + series["solar"], "forecast": forecast}


def _usual(output: Vector, calendar: Calendar, half_life_days: float) -> Vector:
    """For each period, the mean output at its time of day on the last whole days. The sun keeps no summer time."""
    day = calendar.wall // DAY
    time_of_day = calendar.seconds % DAY
    by_day = pd.Series(output).groupby([day, time_of_day]).mean().unstack()
    usual = by_day.ewm(halflife=half_life_days).mean().shift(_DAYS_BACK).fillna(0)
    return np.asarray(usual.to_numpy()[usual.index.get_indexer(day), usual.columns.get_indexer(time_of_day)])
