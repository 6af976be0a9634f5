"""Which columns hold the time."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from windstore.errors import listing
from windstore.series.cells import mostly, sample
from windstore.series.headers import TIME_NAME
from windstore.series.numbers import is_number
from windstore.series.periods import HOUR_LABEL, PERIOD_LABEL
from windstore.series.publishers import Publisher, matches, matching
from windstore.series.source import key
from windstore.series.stamps import has_time_of_day, is_clock, is_stamp, parse_stamps
from windstore.series.tables import Table
from windstore.series.zones import written_offset

_HOUR = (
    r"(delivery|opr|local|trade)?(hour|hr)s?(end|ending|beginning|begin|start|starting)?(utc)?"
    r"|he|hb|stunde|uhrzeit|hora|heure|ora|godzina|uur"
)
_INTERVAL = r"(delivery|opr)?interval"
_PERIOD = r"(settlement|trading|delivery)?(period|interval|slot)(no|number)?|sp|periodo|時刻コード"
ZONE_COLUMN = r"(start|end)?(timezone|zeitzone|tidszone?|tijdzone|tz|utcoffset)(von|bis|from|to|start|end)?"
_FLAG = r"dstflag|repeat(ed)?hourflag"
_NOT_THE_PERIOD = r".*(publish|posted|created|update|changed|issued|intraday|forecastdate|rtdtimestamp).*"
_UTC = re.compile(r"(?:(?<![a-z])(?:utc|gmt)|(?:utc|gmt)(?![a-z]))(?!\s*[-+−]\s*\d|\W*bst)", re.I)
_COUNTER = f"{_HOUR}|{_PERIOD}|{_INTERVAL}|year|month|day|minute"
_ENDS_IN_OFFSET = re.compile(r":\d\d(\.\d+)? ?(Z|UTC|[-+]\d\d:?\d\d)$", re.I)


@dataclass
class TimeColumns:
    """`stamp` holds a date, perhaps with a time; the others add to it."""

    stamp: str
    end: str | None = None
    day: str | None = None  # beside a month with no year
    clock: str | None = None
    clock_end: str | None = None
    hour: str | None = None
    minute: str | None = None
    interval: str | None = None
    period: str | None = None
    flag: str | None = None
    zone: str | None = None
    zone_end: str | None = None
    spare: tuple[str, ...] = ()

    @property
    def main(self) -> list[str]:
        """Those that between them give a row's time."""
        return [name for name in (self.stamp, self.clock, self.hour, self.period) if name]

    @property
    def is_by_the_minute(self) -> bool:
        """An hour and a minute are a time of day like any other."""
        return bool(self.hour and self.minute and not says_end(self.hour))

    @property
    def lacks_year(self) -> bool:
        return key(self.stamp) == "month" and self.day is not None

    @property
    def used(self) -> set[str]:
        return {name for name in vars(self).values() if isinstance(name, str)} | set(self.spare)


def says_end(column: str) -> bool:
    words = re.findall(r"[a-z]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", column).lower())
    return bool(
        {"end", "ending", "ende", "bis", "to", "he"} & set(words)
        or re.search("ending|endtime|enddate|end$", key(column))
    )


def says_start(column: str) -> bool:
    return bool(re.search(r"start|begin|anfang|von$|from$|^hb$", key(column)))


def says_utc(column: str, publisher: Publisher) -> bool:
    return bool(_UTC.search(column)) or matches(publisher.utc_column, column)


def find_time_columns(table: Table) -> TimeColumns:
    spec = table.spec
    samples = {name: sample(table.cells[name]) for name in table.columns}
    dated = [name for name, cells in samples.items() if _is_dated(name, cells)]
    usable = [name for name in dated if not matches(_NOT_THE_PERIOD, name)]
    untimed = not any(has_time_of_day(samples[name]) for name in usable)
    if spec.time_column:
        found = TimeColumns(table.find(spec.time_column))
    elif untimed and (own_date := _named(table.publisher.numbered_date, dated)):
        found = TimeColumns(own_date, period=_named(_PERIOD, samples))
    elif usable:
        found = _best_stamp(usable, samples, table)
    elif {"year", "month", "day"} <= set(map(key, samples)):
        found = TimeColumns(matching("year", samples)[0])
    elif {"month", "day"} <= set(map(key, samples)):
        found = TimeColumns(matching("month", samples)[0], day=_named("day", samples))
    else:
        raise spec.error(f"no column holds dates. Its columns are {listing(samples)}.")

    others = {name: cells for name, cells in samples.items() if name != found.stamp and name not in dated}
    found.flag, found.minute = _named(_FLAG, others), _named("minute", samples)
    zoned = [name for name in matching(ZONE_COLUMN, others) if mostly(_is_zone_name, others[name])]
    found.zone = next((name for name in zoned if not says_end(name)), None)
    found.zone_end = next((name for name in zoned if says_end(name)), None)
    if not found.period and not has_time_of_day(samples[found.stamp]):
        _add_time_of_day(found, others, table)
    clocks = [name for name, cells in others.items() if mostly(is_clock, cells)]
    found.spare = (*dated, *clocks, *matching(_COUNTER, samples))
    return found


def _named(pattern: str, names: Iterable[str]) -> str | None:
    return next(iter(matching(pattern, names)), None)


def _add_time_of_day(found: TimeColumns, others: dict[str, list[str]], table: Table) -> None:
    """Beside a bare date stands a time on the clock, the number of an hour, or the number of a period."""
    hour, period, clocks = _named(_HOUR, others), _named(_PERIOD, others), _clock_columns(others)
    starts = [name for name in clocks if not says_end(name)]
    if hour and (hour not in clocks or (says_end(hour) and mostly(HOUR_LABEL.fullmatch, others[hour]))):
        if _passes_an_hours_count(table.cells[hour]):
            found.period = hour
        else:
            found.hour, found.interval = hour, _named(_INTERVAL, others)
    elif clocks:
        found.clock = (starts or clocks)[0]
        found.clock_end = next((name for name in clocks if starts and says_end(name)), None)
    elif period and mostly(PERIOD_LABEL.fullmatch, others[period]):
        found.period = period
    elif period and mostly(HOUR_LABEL.fullmatch, others[period]):
        found.hour = period
    elif key(found.stamp) not in ("year", "month"):
        dates = table.cells[found.stamp]
        found.period = next((name for name in others if _counts_through_days(table.cells[name], dates)), None)


def _clock_columns(others: dict[str, list[str]]) -> list[str]:
    """Under the name of an hour or a time, 0130, 01.30 and a spreadsheet's 0.0625 are times too."""
    clocks = [name for name, cells in others.items() if mostly(is_clock, cells)]
    hour, time = _named(_HOUR, others), _named("time|zeit|timeofday", others)
    if hour and mostly(lambda cell: re.fullmatch(r"\d{2,4}", cell) and int(cell) % 100 == 0 < int(cell), others[hour]):
        return [*clocks, hour]
    return [*clocks, time] if time and time not in clocks and mostly(is_number, others[time]) else clocks


def _passes_an_hours_count(cells: pd.Series) -> bool:
    """Whether a column that is still called an hour numbers shorter periods."""
    return bool(pd.to_numeric(pd.Series(cells.unique()), errors="coerce").max() >= 46)


def _counts_through_days(cells: pd.Series, dates: pd.Series) -> bool:
    """Whether a column, whatever its name, counts the rows of each date one by one."""
    numbers = pd.to_numeric(cells.iloc[:5000], errors="coerce").to_numpy(dtype=float)
    day = pd.factorize(dates.iloc[:5000])[0]
    steps = np.abs(np.diff(numbers))[day[1:] == day[:-1]]
    if not len(steps) or np.isnan(numbers).all():
        return False
    fits_a_day = np.nanmin(numbers) in (0, 1) and 22 <= np.nanmax(numbers) <= np.bincount(day[day >= 0]).max()
    return bool(fits_a_day and np.isin(steps, (0, 1)).mean() > 0.9)


def _is_zone_name(cell: str) -> bool:
    return not np.isnan(written_offset(cell))


def _is_dated(name: str, cells: list[str]) -> bool:
    if TIME_NAME.fullmatch(key(name)) and mostly(lambda cell: re.fullmatch(r"\d{5,13}([.,]\d*)?", cell), cells):
        return True
    return mostly(lambda cell: is_stamp(cell) and (not cell.isdigit() or re.search("date|time|dat", key(name))), cells)


def _best_stamp(names: list[str], samples: dict[str, list[str]], table: Table) -> TimeColumns:
    """Prefer stamps that fix their own zone, then those with a time, then the start of the period."""

    def certainty(name: str) -> tuple[bool, bool]:
        fixes_zone = mostly(_ENDS_IN_OFFSET.search, samples[name]) or says_utc(name, table.publisher)
        return fixes_zone, any(":" in cell or "." in cell for cell in samples[name])

    best = [name for name in names if certainty(name) == max(map(certainty, names))]
    starts = [name for name in best if says_start(name)] or [name for name in best if not says_end(name)]
    ends = [name for name in best if says_end(name) and name not in starts]
    choices = starts or ends
    if len(choices) > 1 and not _same_instants([table.cells[name].iloc[:50] for name in choices]):
        raise table.spec.error(f"{listing(choices)} all hold times. Pick one with {table.spec.option('time-column')}.")
    return TimeColumns(choices[0], end=ends[0] if starts and ends else None)


def _same_instants(columns: list[pd.Series]) -> bool:
    try:
        stamps = [parse_stamps(cells, "dmy", None) for cells in columns]
    except ValueError:
        return False
    return len({tuple(found.wall - np.nan_to_num(found.offset)) for found in stamps}) == 1
