"""Sizing data from real hourly load, which the user supplies because it may not be redistributed."""

from typing import Any

import measure  # noqa: F401  (puts scripts/ on the path)
import pandas as pd
from build_isone import sizing_data, to_ten_minutes


def real_load_data(path: str, first_year: int, days: int) -> dict[str, Any]:
    """The isone system on real load, from a file with `timestamp` and `load_mw`. Gaps are interpolated."""
    table = pd.read_csv(path)
    load = table.load_mw.interpolate()[table.timestamp >= str(first_year)]
    return sizing_data(to_ten_minutes(load.to_numpy()[: 24 * days]))
