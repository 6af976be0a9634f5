"""Wall-clock times to UTC, through the hours that clocks skip or repeat."""

import datetime
import re
from zoneinfo import ZoneInfo, available_timezones

import numpy as np
import pandas as pd

from windstore.errors import InputError, suggest
from windstore.series.stamps import StampError, Stamps

SKIPPED = np.iinfo(np.int64).min  # a wall-clock time that never happened

_OFFSET = re.compile(r"(?:UTC|GMT)?\s*([-+])(\d\d?):?(\d\d)?", re.I)
_IN_HEADERS = {
    "cetcest": "Europe/Brussels",
    "eeteest": "Europe/Helsinki",
    "wetwest": "Europe/Lisbon",
    "gmtbst": "Europe/London",
}
_US_IN_HEADERS = {"ept": "America/New_York", "cpt": "America/Chicago", "ppt": "America/Los_Angeles"}


def find_zone(name: str) -> datetime.tzinfo:
    """A zone from its IANA name in any case, or from an offset such as +01:00 or UTC+1."""
    if (match := _OFFSET.fullmatch(name.strip())) and int(match[2]) < 24:
        offset = datetime.timedelta(hours=int(match[2]), minutes=int(match[3] or 0))
        return datetime.timezone(offset if match[1] == "+" else -offset)
    try:
        return ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        known = {zone.lower(): zone for zone in sorted(available_timezones())}
    for lower, zone in known.items():
        if name.lower() == lower:
            return ZoneInfo(zone)
    raise InputError(
        f"There is no time zone {name}. {suggest(name, known.values(), most=0).split('Choose')[0]}".strip()
    )


def zone_in_header(column: str, follows_summer_time: bool) -> str | None:
    """The zone that a time column's name states. A bare CET counts only if the publisher means summer time too."""
    if offset := re.search(r"(?:UTC|GMT)\s*[-+−]\s*\d\d?(?::?\d\d)?", column, re.I):
        return "".join(offset[0].replace("−", "-").split())
    words = re.findall("[a-z]+", column.lower())
    for label, zone in _IN_HEADERS.items():
        if label in "".join(words) or (follows_summer_time and label[:3] in words):
            return zone
    return next((_US_IN_HEADERS[word] for word in words if word in _US_IN_HEADERS), None)


def both_readings(wall: np.ndarray, zone: datetime.tzinfo) -> tuple[np.ndarray, np.ndarray]:
    """The earlier and the later instant that each wall-clock time can mean. They differ in a repeated hour."""
    index = pd.DatetimeIndex(wall.astype("datetime64[s]"))

    def reading(summer: bool) -> np.ndarray:
        local = index.tz_localize(zone, ambiguous=np.full(len(wall), summer), nonexistent="NaT")
        return local.to_numpy("datetime64[s]").astype(np.int64)

    first, second = reading(True), reading(False)
    return np.minimum(first, second), np.maximum(first, second)


def to_utc(stamps: Stamps, zone: datetime.tzinfo | None, part: np.ndarray) -> np.ndarray:
    """Written offsets decide first, then flags, then the order of the rows."""
    written = ~np.isnan(stamps.offset)
    utc = stamps.wall - np.where(written, stamps.offset, 0).astype(np.int64)
    if zone is None or written.all():
        return utc
    early, late = both_readings(stamps.wall, zone)
    # A flag that is also set outside the repeated hour means summer time, and says nothing that the order does not.
    flagged = stamps.repeated & (not (stamps.repeated & (early == late)).any())
    second_pass = flagged.copy()
    unsure = np.flatnonzero(early != late)
    night = part[unsure] * 10**6 + stamps.wall[unsure] // 86400
    for rows in (unsure[night == which] for which in np.unique(night)):
        if not flagged[rows].any() and not written[rows].all():
            second_pass[rows] = _second_pass(stamps.wall, rows)
    return np.where(written, utc, np.where(second_pass, late, early))


def _second_pass(wall: np.ndarray, rows: np.ndarray) -> np.ndarray:
    """In rows that run forwards or backwards in time, the repeat begins where the clock steps back."""
    if len(np.unique(wall[rows])) == len(rows):
        return np.zeros(len(rows), dtype=bool)
    around = np.sign(np.diff(wall[max(0, rows[0] - 4) : rows[-1] + 5]))
    direction = 1 if around.sum() >= 0 else -1
    steps_back = direction * np.diff(wall[rows]) <= 0
    in_order = (around != direction).sum() <= 2 and rows[-1] - rows[0] == len(rows) - 1
    if steps_back.sum() > 1 or not in_order:
        raise StampError(
            int(rows[0]), "happened twice that night, and the order of the rows does not tell which is which"
        )
    after = np.r_[False, np.cumsum(steps_back) > 0]
    return after if direction == 1 else ~after
