"""Day-ahead prices that are hourly, in a file that repeats them for each shorter period."""

import pandas as pd

from windstore.series import Aligned

_HOURLY_NOTE = (
    "The day-ahead prices repeat within each hour{since}, so bids hold for whole hours. Bids for shorter periods would "
    "bet on real-time prices against a day-ahead price at which nobody could trade those periods."
)


def hourly_notes(given: Aligned) -> list[str]:
    """A note if, on any day, prices that are given for shorter periods change only from hour to hour."""
    if max(given.step_hours, given.own_step_hours["price"]) >= 1:
        return []
    price = given.seen["price"]
    wall = pd.DatetimeIndex(price.index).tz_convert(given.local_zone).tz_localize(None)
    changes = pd.Series(price.diff().abs().gt(1e-9).to_numpy(), wall)
    is_on_the_hour = wall == wall.floor("h")
    on_the_hour, within = ((changes & when).groupby(wall.date).sum() for when in (is_on_the_hour, ~is_on_the_hour))
    hourly_days = on_the_hour.index[(on_the_hour > 1) & (within == 0)]
    if hourly_days.empty:
        return []
    is_mixed = within[within.index > hourly_days[-1]].any()
    return [_HOURLY_NOTE.format(since=f" up to {hourly_days[-1]}" if is_mixed else "")]
