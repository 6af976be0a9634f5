"""A date beside the number of an hour or of a period.

A *period number* counts from local midnight, so the day on which the clocks change has fewer or more of them. The
number of an *hour* may do that too, or may name the hour on the clock. The numbers on that day show which.
"""

import datetime
import re
from typing import NamedTuple

import numpy as np
import pandas as pd

from windstore.series import zones
from windstore.series.cells import CellError, convert_each
from windstore.series.grid import DAY
from windstore.series.stamps import Stamps
from windstore.series.zones import NONEXISTENT

# 2, 02:00, HE02 or Hour 2; marked as the repeated hour by X, *, DST or B; or with its quarter, as in H2Q3.
HOUR_LABEL = re.compile(
    r"(?:he|hb|h|hr|hour|hora)?[ _]?(\d{1,2})(?::00(?::00)?|\.0)? ?(?:(x|\*|dst|b)|a)? ?(?:q([1-4]))?", re.I
)
PERIOD_LABEL = re.compile(r"(?:sp|p|hh|period)?[ _]?(\d{1,4})(?:\.0)?", re.I)
PERIOD_SECONDS = (3600, 1800, 900, 600, 300, 60)


class Numbered(NamedTuple):
    """The starts and lengths of numbered periods. `past_end` marks numbers that their day is too short to have."""

    starts: Stamps
    lengths: np.ndarray
    past_end: np.ndarray


class Hours(NamedTuple):
    """For each row: its hour's number, whether that is marked as repeated, and its quarter from 1, or else 0."""

    number: np.ndarray
    marked: np.ndarray
    quarter: np.ndarray


def read_hours(cells: pd.Series) -> Hours:
    def label(cell: str) -> tuple[int, bool, int] | None:
        match = HOUR_LABEL.fullmatch(cell)
        return (int(match[1]), bool(match[2]), int(match[3] or 0)) if match else None

    number, marked, quarter = convert_each(cells, label).T
    return Hours(number, marked.astype(bool), quarter)


def read_numbers(cells: pd.Series) -> np.ndarray:
    return convert_each(cells, lambda cell: int(match[1]) if (match := PERIOD_LABEL.fullmatch(cell)) else None)


def by_period(day: Stamps, number: np.ndarray, zone: datetime.tzinfo | None, seconds: int | None) -> Numbered:
    """`seconds` is the length of a period, if the publisher has only one."""
    calendar = _Calendar(day, zone)
    index = number - min(1, number.min())
    lengths = np.full(len(index), seconds) if seconds else _period_lengths(calendar, index + 1)
    elapsed = index * lengths
    return Numbered(Stamps(day.wall + elapsed, calendar.offset, day.repeated), lengths, elapsed >= calendar.length)


def by_hour(
    day: Stamps, hours: Hours, ending: bool, within: np.ndarray, lengths: np.ndarray, zone: datetime.tzinfo | None
) -> Numbered:
    """`within` is each period's start within its hour, in seconds."""
    calendar = _Calendar(day, zone)
    hour = _with_hour_24(hours.number, day.wall) - 1 if ending else hours.number
    is_extra = _is_extra_hour(hour, calendar)
    if is_extra.any():
        hour = np.where(is_extra, calendar.repeated_hour(), hour)
    repeated = day.repeated | hours.marked | is_extra
    wall = day.wall + 3600 * hour + within
    counted = _are_counted(hour, repeated, calendar)
    if zone is not None and ending:
        # In spring, some call the hour that ends when the clock jumps "02" and some "03".
        skipped = ~counted & (zones.both_readings(wall, zone)[0] == NONEXISTENT)
        wall = np.where(skipped & ~np.isin(wall - 3600, wall), wall - 3600, wall)
    past_end = 3600 * hour >= np.where(counted, calendar.length, DAY)
    return Numbered(Stamps(wall, np.where(counted, calendar.offset, day.offset), repeated), lengths, past_end)


class _Calendar:
    """For each row: the number of its day among those in the table, its length, and the UTC offset at its start."""

    def __init__(self, day: Stamps, zone: datetime.tzinfo | None) -> None:
        self.zone = zone
        self.dates, self.day = np.unique(day.wall, return_inverse=True)
        if zone is None:  # each row has its own offset
            self.length, self.offset = np.full(len(day.wall), DAY), day.offset
            return
        starts, ends = (zones.day_starts(self.dates + later, zone) for later in (0, DAY))
        self.length, self.offset = (ends - starts)[self.day], (self.dates - starts)[self.day].astype(float)

    def any_on_day(self, holds: np.ndarray) -> np.ndarray:
        """For each row, whether something holds for any row of its day."""
        return (np.bincount(self.day, holds) > 0)[self.day]

    def repeated_hour(self) -> np.ndarray:
        """For each row, the hour on the clock that its day has twice."""
        hours = (self.dates[:, None] + 3600 * np.arange(24)).ravel()
        early, late = zones.both_readings(hours, self.zone or datetime.UTC)
        return np.asarray((early != late).reshape(-1, 24).argmax(axis=1)[self.day])


def _with_hour_24(number: np.ndarray, day: np.ndarray) -> np.ndarray:
    """A spreadsheet shows 24:00 as 00:00. That closes its date if it stands beside that date's 23:00."""
    beside_23 = np.zeros(len(number), dtype=bool)
    for here, there in ((np.s_[1:], np.s_[:-1]), (np.s_[:-1], np.s_[1:])):
        beside_23[here] |= (number[there] == 23) & (day[here] == day[there])
    return np.where((number == 0) & beside_23, 24, number)


def _is_extra_hour(hour: np.ndarray, calendar: _Calendar) -> np.ndarray:
    """Some, such as CAISO, give the repeated hour the number 25 and put it in its place, early in the day."""
    is_25th = (hour == 24) & (calendar.length > DAY)
    next_to_early_hour = np.zeros(len(hour), dtype=bool)
    next_to_early_hour[1:-1] = (hour[:-2] <= 3) & (calendar.day[:-2] == calendar.day[1:-1])
    return is_25th & calendar.any_on_day(is_25th & next_to_early_hour)


def _are_counted(hour: np.ndarray, repeated: np.ndarray, calendar: _Calendar) -> np.ndarray:
    """Whether a day of 23 or 25 hours counts them from midnight. On any other day, the clock does just that."""
    has = calendar.any_on_day
    runs_to_25 = has(hour == 24) & ~has(repeated)
    hours_seen = np.bincount(np.unique(100 * calendar.day + hour.clip(0)) // 100)[calendar.day]
    last = pd.Series(hour).groupby(calendar.day).transform("max").to_numpy()
    # A short day that ends at its 23rd hour is counted. So is one that is cut off, unless it has skipped a number.
    stops_at_23 = (last == 22) | ((last < 22) & (hours_seen == last + 1))
    return np.where(calendar.length > DAY, runs_to_25, (calendar.length < DAY) & stops_at_23)


def _period_lengths(calendar: _Calendar, number: np.ndarray) -> np.ndarray:
    """From the last number of each day. A market may move to shorter periods, but never back."""
    by_day = pd.DataFrame({"last": number, "length": calendar.length}).groupby(calendar.day).max()
    lengths = pd.Series(np.nan, by_day.index)
    for seconds in PERIOD_SECONDS:
        covered = by_day["last"] * seconds
        lengths[(covered == by_day.length) | covered.isin([DAY, DAY + 3600])] = seconds
    if lengths.isna().all():
        raise CellError(number.argmax(), "is the highest period, and no day is whole, so their length is not known")
    return lengths.bfill().ffill().cummin().to_numpy().astype(np.int64)[calendar.day]
