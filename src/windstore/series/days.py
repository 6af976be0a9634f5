"""Cut aligned series into days."""

import datetime

import numpy as np
import pandas as pd

from windstore.errors import InputError, listing
from windstore.runtime.arrays import Vector
from windstore.series.align import Aligned


def whole_days(aligned: Aligned) -> tuple[list[datetime.date], dict[str, Vector], list[str]]:
    """The local dates that have a full 24 hours, each series as days × periods, and a note on the other dates."""
    periods = 24 / aligned.step_hours
    if abs(periods - round(periods)) > 1e-9:
        raise InputError(f"Periods of {60 * aligned.step_hours:g} minutes do not divide a day. Set --step-minutes.")
    day = pd.DatetimeIndex(aligned.frame.index).tz_localize(None).to_numpy("datetime64[D]")
    dates, which, counts = np.unique(day, return_inverse=True, return_counts=True)
    whole = counts == round(periods)
    if not whole.any():
        raise InputError(f"The series hold no whole day: they have {len(day)} periods from {day[0]} to {day[-1]}.")
    series = {
        str(role): values.to_numpy()[whole[which]].reshape(-1, round(periods)) for role, values in aligned.frame.items()
    }
    notes = [] if whole.all() else [f"Days that do not have 24 hours are left out: {listing(dates[~whole], 4)}."]
    return dates[whole].tolist(), series, notes
