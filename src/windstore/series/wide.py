"""Tables with one column for each hour or quarter hour, turned into tables with one row for each."""

import re
from typing import NamedTuple

import numpy as np
import pandas as pd

from windstore.series.cells import is_missing, tidy
from windstore.series.periods import HOUR_LABEL, PERIOD_LABEL, PERIOD_SECONDS
from windstore.series.source import key
from windstore.series.stamps import dates_in, has_time_of_day, is_stamp, split_range, time_of_day

VALUE = "value"
SERIES = "series"

_WHOLE_DAYS = {hours * 3600 // seconds for hours in (23, 24, 25) for seconds in PERIOD_SECONDS}
_COUNTER = re.compile(r"(settlement)?period|hour|hora|interval|time")
# What makes equal names distinct, and the date that a spreadsheet puts before 24:00.
_ADDED_TEXT = re.compile(r" column \d+$|^(1899-12-3\d|1900-01-01) ")


class PeriodColumns(NamedTuple):
    """The label in each period's column, by position, and a name that says how to read those labels."""

    labels: dict[int, str]
    name: str


def find_periods(header: list[str]) -> PeriodColumns | None:
    """The columns that run through a day, if there are such."""
    if len(header) < min(_WHOLE_DAYS):
        return None
    cells = [_ADDED_TEXT.sub("", tidy(cell)) for cell in header]
    return _as_times(cells) or _as_numbers(cells)


def _as_times(cells: list[str]) -> PeriodColumns | None:
    starts = {
        at: time_of_day(split_range(cell)[0])
        for at, cell in enumerate(cells)
        if re.match(r"\d\d?(:\d| ?[-–] ?\d)", cell)
    }
    seconds = {at: time[0] for at, time in starts.items() if time}
    if len(seconds) not in _WHOLE_DAYS:
        return None
    labels, order = {at: cells[at] for at in seconds}, list(seconds.values())
    # Midnight starts the day if it stands beside the earliest time, and otherwise ends it.
    if 0 in order and abs(order.index(0) - order.index(min(filter(None, order), default=0))) == 1:
        return PeriodColumns(labels, "time")
    return PeriodColumns(labels | {at: "24:00" for at in labels if seconds[at] == 0}, "time ending")


def _as_numbers(cells: list[str]) -> PeriodColumns | None:
    for pattern in (HOUR_LABEL, PERIOD_LABEL):
        numbers = {at: int(match[1]) for at, cell in enumerate(cells) if (match := pattern.fullmatch(cell))}
        distinct = sorted(set(numbers.values()))
        runs_from_start = bool(distinct) and distinct[0] <= 1 and len(distinct) >= distinct[-1] - 1
        if len(numbers) in _WHOLE_DAYS and runs_from_start and (pattern is PERIOD_LABEL or distinct[-1] <= 25):
            name = "period" if pattern is PERIOD_LABEL else "hour ending" if distinct[0] else "hour beginning"
            return PeriodColumns({at: cells[at] for at in numbers}, name)
    return None


def to_long(table: pd.DataFrame, titles: list[str]) -> pd.DataFrame | None:
    """A row for each period that has a value, or None if the rows are not days. Each keeps its line number."""
    periods = find_periods(list(table.columns))
    if periods is None:
        return None
    about = _with_dates(table.iloc[:, [at for at in range(table.shape[1]) if at not in periods.labels]], titles)
    if about is None:
        return None
    values = table.iloc[:, list(periods.labels)].to_numpy(dtype=object).ravel()
    codes, unique = pd.factorize(values, use_na_sentinel=False)
    given = np.flatnonzero(~np.array([is_missing(str(cell)) for cell in unique], dtype=bool)[codes])
    row, column = np.divmod(given, len(periods.labels))
    labels = np.array(list(periods.labels.values()), dtype=object)
    about = about.rename(columns={name: f"{name} of the row" for name in (periods.name, VALUE)})
    return about.iloc[row].assign(**{periods.name: labels[column], VALUE: values[given]})


def _with_dates(about: pd.DataFrame, titles: list[str]) -> pd.DataFrame | None:
    """The columns that are not periods, with the title's date if they have none."""
    cells = {str(name): [tidy(cell) for cell in column.iloc[:200]] for name, column in about.items()}
    dated = [name for name, texts in cells.items() if any(map(is_stamp, texts)) or key(name) in ("year", "date")]
    has_times = bool(dated) and has_time_of_day(cells[dated[0]])
    if has_times or any(_COUNTER.fullmatch(key(name)) for name in cells.keys() - dated):
        return None  # each row is a period already, and the columns are something else that is numbered
    unnamed = [name for name in cells if re.fullmatch(r"column \d+", name) and name not in dated]
    series = dict.fromkeys(unnamed, SERIES)
    about = about.drop(columns=[name for name in unnamed if name != "column 1"]).rename(columns=series)
    if dated:
        return about
    dates = set(dates_in(" ; ".join(titles)))
    return about.assign(date=dates.pop()) if len(dates) == 1 else None
