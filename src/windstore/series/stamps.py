"""Cells to wall-clock times. Which zone that clock is in is for `clock` to settle."""

import datetime
import re
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
import pandas as pd

from windstore.series.cells import CellError, parse_distinct, refuse_any, tidy
from windstore.series.grid import DAY

_MONTHS = {
    name: number
    for number, names in enumerate(
        ["jan", "feb", "mar mär mrz", "apr", "may mai maj", "jun", "jul", "aug", "sep", "oct okt", "nov", "dec dez"], 1
    )
    for name in names.split()
}
_OFFSET_HOURS = {
    **dict.fromkeys(["Z", "UTC", "GMT", "WET"], 0),
    "WEST": 1,
    "BST": 1,
    "CET": 1,
    "CEST": 2,
    "MEZ": 1,
    "MESZ": 2,
    "EET": 2,
    "EEST": 3,
    "AEST": 10,
    "AEDT": 11,
    "EDT": -4,
    "EST": -5,
    "CDT": -5,
    "CST": -6,
    "MDT": -6,
    "MST": -7,
    "PDT": -7,
    "PST": -8,
}
_MONTH = rf"(?:{'|'.join(_MONTHS)})[a-z]*\.?"
_DATE = re.compile(
    r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? +)?"
    r"(?:(\d{1,4})([-/. ]) ?(\d{1,2})\2 ?(\d{4}|\d{1,2})"
    rf"|(\d{{1,2}})(?:st|nd|rd|th|\.)?[- ]?({_MONTH})[-, ]*(\d{{4}}|\d\d)"
    rf"|({_MONTH}) +(\d{{1,2}})(?:st|nd|rd|th)?,? +(\d{{4}})"
    r"|((?:19|20)\d\d)(0\d|1[0-2])([0-3]\d)(?=T|[ _:]\d|(?:\d\d){0,3}$))",
    re.I,
)
_TIME = re.compile(
    r"[T ,_:]*(?:(\d{1,2}?)(?:[:.h]?(\d\d)(?:[:.]?(\d\d(?:[.,]\d+)?))?)? *(?:([ap])\.?m\.?|uhr)?)?"
    r" *(?:\(?([a-z]{1,4})?(?:([-+])(\d{1,2}):?(\d\d)?)?\)?)? *",
    re.I,
)
_RANGE = re.compile(
    r"\s+[-–]\s+|(?<=\d:\d\d)[-–](?=\d\d?:\d\d$)(?<![T ]\d\d:\d\d.)(?<!\d:\d\d:\d\d.)|(?<=^\d\d)[-–](?=\d\d$)"
)
_PAST_MIDNIGHT = re.compile(r"(?<![-+\d])(?:\d?[1-9]|[12]0):\d\d|:[1-5]\d|:0[1-9]")
_CLOCK = re.compile(r"\d{1,2}[:.]\d\d(?::\d\d(?:\.\d+)?)?(?: *[ap]\.?m\.?)?", re.I)


@dataclass
class Stamps:
    """Seconds since 1970 on the wall clock, the UTC offset where one is written, and what else the text says."""

    wall: np.ndarray
    offset: np.ndarray
    repeated: np.ndarray
    has_hour_24: bool = False


def split_range(cell: str) -> list[str]:
    return _RANGE.split(cell, maxsplit=1)


def is_stamp(cell: str) -> bool:
    """A date, with or without a time, or a range that starts with one."""
    first = split_range(tidy(cell))[0]
    match = _DATE.match(first)
    return bool(match and time_of_day(first[match.end() :]))


def is_clock(cell: str) -> bool:
    """A time of day, or a range of them such as `00 - 01`."""
    parts = split_range(tidy(cell))
    if len(parts) == 2:
        return all(part[:1].isdigit() and time_of_day(part) for part in parts)
    return ":" in cell and bool(_CLOCK.fullmatch(parts[0]))


def has_time_of_day(stamps: list[str]) -> bool:
    """Whether any stamp is past midnight."""
    return any(_PAST_MIDNIGHT.search(stamp) for stamp in stamps)


def dates_in(text: str) -> list[str]:
    """The dates in a line of prose, but for those with a time, which say when a file was made."""
    text = tidy(text)
    found = (match for match in _DATE.finditer(text) if match[2] != " ")
    return [match[0] for match in found if not re.match(r"[-\u2013T ,]*\d\d?:\d\d", text[match.end() :])]


def named_offset(name: str) -> float:
    """The offset in seconds of a zone's abbreviation, or NaN."""
    return 3600 * _OFFSET_HOURS.get(name.strip().upper(), np.nan)


def time_of_day(text: str) -> tuple[float, float, bool] | None:
    """Seconds since midnight, the UTC offset or NaN, and whether ERCOT's DST marks the repeated hour."""
    match = _TIME.fullmatch(text)
    if not match:
        return None
    hour, minute, second = int(match[1] or 0), int(match[2] or 0), float((match[3] or "0").replace(",", "."))
    half, zone, sign = (match[4] or "").lower(), (match[5] or "").upper(), match[6]
    if minute > 59 or second >= 60 or (half and hour > 12) or (zone and zone != "DST" and zone not in _OFFSET_HOURS):
        return None
    if half:
        hour = hour % 12 + (12 if half == "p" else 0)
    offset = named_offset(zone)
    if sign:
        offset = (3600 * int(match[7]) + 60 * int(match[8] or 0)) * (1 if sign == "+" else -1)
    seconds = round(3600 * hour + 60 * minute + second)
    return (seconds, offset, zone == "DST") if seconds <= DAY else None


def parse_stamps(cells: pd.Series, chosen_order: str | None, usual_order: str | None) -> Stamps:
    if pd.api.types.is_datetime64_any_dtype(cells):
        return _from_datetimes(cells)
    stamps, codes = parse_distinct(cells, lambda texts: _parse_texts(texts, chosen_order, usual_order))
    return Stamps(stamps.wall[codes], stamps.offset[codes], stamps.repeated[codes], stamps.has_hour_24)


def _from_datetimes(cells: pd.Series) -> Stamps:
    refuse_any(cells.isna().to_numpy(), "is not a time stamp")
    wall = _nearest_second(cells.dt.tz_localize(None))
    offset = np.full(len(wall), np.nan) if cells.dt.tz is None else (wall - _nearest_second(cells)).astype(float)
    return Stamps(wall, offset, np.zeros(len(wall), dtype=bool))


def _nearest_second(cells: pd.Series) -> np.ndarray:
    """A spreadsheet's times can be a few milliseconds off."""
    return (cells.to_numpy("datetime64[ms]").astype(np.int64) + 500) // 1000


def _parse_texts(cells: list[str], chosen_order: str | None, usual_order: str | None) -> Stamps:
    """Each distinct date and each distinct time is parsed once."""
    dates: dict[str, int] = {}
    times: dict[str, int] = {}
    parsed_dates: list[tuple[int, re.Match[str]]] = []
    parsed_times: list[tuple[float, float, bool]] = []
    date_codes, time_codes = [], []
    width = 0
    for row, cell in enumerate(cells):
        date_code, time_code = dates.get(cell[:width]), times.get(cell[width:])
        if date_code is None or time_code is None or cell[width : width + 1].isdigit():
            cell = tidy(cell)
            match = _DATE.match(cell)
            if not match:
                raise CellError(row, "is not a time stamp")
            width = match.end()
            date_code = dates.setdefault(cell[:width], len(dates))
            if date_code == len(parsed_dates):
                parsed_dates.append((row, match))
            time_code = times.setdefault(cell[width:], len(times))
            if time_code == len(parsed_times):
                if (time := time_of_day(cell[width:])) is None:
                    raise CellError(row, "has a time of day that cannot be read")
                parsed_times.append(time)
        date_codes.append(date_code)
        time_codes.append(time_code)

    order = chosen_order or _date_order(parsed_dates, usual_order)
    days = np.array([_day_number(row, match, order) for row, match in parsed_dates])
    seconds, offset, repeated = np.array(parsed_times, dtype=float)[time_codes].T
    wall = DAY * days[date_codes] + seconds.astype(np.int64)
    has_hour_24 = any(time[0] == DAY and ":59" not in text for text, time in zip(times, parsed_times, strict=True))
    return Stamps(wall, offset, repeated.astype(bool), has_hour_24)


def _date_order(dates: list[tuple[int, re.Match[str]]], usual: str | None) -> str:
    """Decide between day first and month first from the dates themselves, or else from the convention."""
    numeric = [(row, match) for row, match in dates if match[1] and len(match[1]) <= 2]
    if numeric:
        row, match = numeric[0]
        # With a short year, only a first number that changes while the last does not shows which is the day.
        last_changes_most = len({m[4] for _, m in numeric}) >= len({m.group(1, 3) for _, m in numeric})
        if len(match[4]) <= 2 and match[2] != "." and last_changes_most and not usual:
            raise CellError(row, "could have its year first or last", ambiguous=True)
    for _, match in numeric:
        if max(int(match[1]), int(match[3])) > 12:
            return "dmy" if int(match[1]) > 12 else "mdy"
    for row, match in numeric:
        if match[2] == ".":  # nobody writes the month first with dots
            return "dmy"
        if int(match[1]) != int(match[3]) and not usual:
            raise CellError(row, "could have its day or its month first", ambiguous=True)
    return usual or "dmy"


def _day_number(row: int, match: re.Match[str], order: str) -> int:
    if match[1]:
        parts = dict(zip("ymd" if len(match[1]) > 2 else order, match.group(1, 3, 4), strict=True))
        year, month, day = int(parts["y"]), int(parts["m"]), int(parts["d"])
    elif match[5]:
        year, month, day = int(match[7]), _MONTHS[match[6][:3].lower()], int(match[5])
    elif match[8]:
        year, month, day = int(match[10]), _MONTHS[match[8][:3].lower()], int(match[9])
    else:
        year, month, day = map(int, match.group(11, 12, 13))
    if year < 100:
        year += 2000 if year < 70 else 1900
    with suppress(ValueError):
        if 1900 <= year < 2200:
            return (datetime.date(year, month, day) - datetime.date(1970, 1, 1)).days
    raise CellError(row, "is not a date in the calendar, read in the order of the other rows")
