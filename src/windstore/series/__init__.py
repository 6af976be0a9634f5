"""Time series from files."""

from pathlib import Path
from typing import Any

import pandas as pd

from windstore.errors import InputError


def read_tidy(source: Any) -> pd.Series:
    """A Series as it is, or a CSV file of ISO time stamps and one column of numbers."""
    if isinstance(source, pd.Series):
        return source
    try:
        table = pd.read_csv(Path(source), index_col=0)
        (column,) = table.columns
        return table[column].astype(float).set_axis(pd.to_datetime(table.index, utc=True, format="ISO8601"))
    except (OSError, ValueError) as error:
        raise InputError(f"{source}: expected ISO time stamps and one column of numbers ({error}).") from None
