"""Wall-clock times to UTC, through the hours that clocks skip or repeat."""

import datetime
import re
from typing import NamedTuple
from zoneinfo import ZoneInfo, available_timezones

import numpy as np
import pandas as pd

from windstore.errors import InputError, suggest
from windstore.series.grid import DAY
from windstore.series.stamps import Stamps, named_offset

NONEXISTENT = np.iinfo(np.int64).min  # a wall-clock time that never happened

# Between them, these change their clocks on the nights that most markets do.
_USUAL_ZONES = ("Europe/London", "Europe/Berlin", "Europe/Helsinki", "America/New_York", "Australia/Sydney")
_OTHER_MARKET_ZONES = (
    "America/Chicago",
    "America/Denver",
    "America/Los_Angeles",
    "Australia/Adelaide",
    "Pacific/Auckland",
)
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
    if name.lower() in known:
        return ZoneInfo(known[name.lower()])
    nearest = suggest(name, known.values()).partition("Choose")[0]  # there are too many to list
    raise InputError(f"There is no time zone {name}. {nearest}".strip())


def is_zone(name: str) -> bool:
    try:
        return bool(find_zone(name))
    except InputError:
        return False


def offset_name(seconds: float) -> str:
    return str(datetime.timezone(datetime.timedelta(seconds=seconds)))


def written_offset(name: str) -> float:
    """In seconds, from an abbreviation such as CEST or an offset such as UTC+2, or else NaN."""
    if match := _OFFSET.fullmatch(name.strip()):
        return int(f"{match[1]}1") * (3600 * int(match[2]) + 60 * int(match[3] or 0))
    return named_offset(name)


def standard_time(zone: datetime.tzinfo) -> datetime.timezone:
    """The zone's winter time, kept all year."""
    offsets = [zone.utcoffset(datetime.datetime(2025, month, 1)) or datetime.timedelta() for month in (1, 7)]
    return datetime.timezone(min(offsets))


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


def day_starts(days: np.ndarray, zone: datetime.tzinfo) -> np.ndarray:
    """The instant at which each local day begins. Where the clocks skip midnight, that is 01:00."""
    midnight = both_readings(days, zone)[0]
    return np.where(midnight == NONEXISTENT, both_readings(days + 3600, zone)[0], midnight)


def could_be_a_change(wall: np.ndarray, zone: datetime.tzinfo) -> bool:
    """Whether clocks go back or forward at all these wall-clock times, in the zone given or in a usual one."""
    near = np.zeros(len(wall), dtype=bool)
    for candidate in (zone, *map(ZoneInfo, _USUAL_ZONES)):
        for moment in (wall, wall - 1):
            early, late = both_readings(moment, candidate)
            near |= (early != late) | (early == NONEXISTENT)
    return bool(near.all())


class Instants(NamedTuple):
    """`inferred` marks the rows of a repeated hour that only their order placed, and `ambiguous` those it could not."""

    utc: np.ndarray
    inferred: np.ndarray
    ambiguous: np.ndarray


def to_utc(stamps: Stamps, zone: datetime.tzinfo | None, part: np.ndarray, are_ends: bool) -> Instants:
    """Written offsets decide first, then flags, then the order of the rows."""
    written = ~np.isnan(stamps.offset)
    utc = stamps.wall - np.where(written, stamps.offset, 0).astype(np.int64)
    inferred, ambiguous = np.zeros((2, len(utc)), dtype=bool)
    if zone is None or written.all():
        return Instants(utc, inferred, ambiguous)
    if len(utc) and not written.any() and not (stamps.wall % DAY).any():  # bare dates
        return Instants(day_starts(stamps.wall, zone), inferred, ambiguous)
    early, late = _readings_of_ends(stamps.wall, zone) if are_ends else both_readings(stamps.wall, zone)
    # A flag that is also set outside the repeated hour means summer time, and says nothing that the order does not.
    is_late = stamps.repeated & (not (stamps.repeated & (early == late)).any())
    for rows in _nights(early, late, part):
        if written[rows].all():
            continue
        flags, second_pass = is_late[rows], _second_pass(stamps.wall, rows)
        flags_suffice = pd.Index(np.where(flags, late[rows], early[rows])).is_unique
        # ERCOT flags a period and not its stamp, so the first end after the change, 01:00, has no flag.
        order_adds = second_pass is not None and flags.any() and (second_pass >= flags).all()
        if second_pass is not None and (order_adds or not flags_suffice):
            is_late[rows], inferred[rows] = second_pass, (second_pass != flags).any()
        elif not flags_suffice:
            ambiguous[rows] = not flags.any()
        elif are_ends and len(rows) == 1:  # alone, a stamp is what the clock then showed
            early[rows] = both_readings(stamps.wall[rows], zone)[0]
    return Instants(np.where(written, utc, np.where(is_late, late, early)), inferred, ambiguous)


def _readings_of_ends(wall: np.ndarray, zone: datetime.tzinfo) -> tuple[np.ndarray, np.ndarray]:
    """At a change, some write an end on the new clock, and some on the clock of the period that it closes."""
    on_new_clock = both_readings(wall, zone)
    on_old_clock = [
        np.where(reading == NONEXISTENT, NONEXISTENT, reading + 1) for reading in both_readings(wall - 1, zone)
    ]
    readings = np.array([*on_new_clock, *on_old_clock])
    late = readings.max(axis=0)
    return np.where(readings == NONEXISTENT, late, readings).min(axis=0), late


def _nights(early: np.ndarray, late: np.ndarray, part: np.ndarray) -> list[np.ndarray]:
    """For each file and each night on which the clocks go back, the rows that have two readings."""
    unsure = np.flatnonzero(early != late)
    instants = np.unique(early[unsure])
    firsts = instants[np.diff(instants, prepend=NONEXISTENT // 2) > DAY]
    night = part[unsure] * (len(firsts) + 1) + np.searchsorted(firsts, early[unsure], side="right")
    return [unsure[night == which] for which in np.unique(night)]


def _second_pass(wall: np.ndarray, rows: np.ndarray) -> np.ndarray | None:
    """In rows that run forwards or backwards in time, the repeat begins where the clock steps back."""
    around = np.sign(np.diff(wall[max(0, rows[0] - 4) : rows[-1] + 5]))
    direction = 1 if around.sum() >= 0 else -1
    steps_back = direction * np.diff(wall[rows]) <= 0
    in_order = (around != direction).sum() <= 2 and rows[-1] - rows[0] == len(rows) - 1
    if steps_back.sum() > 1 or not in_order:
        return None
    after = np.r_[False, np.cumsum(steps_back) > 0]
    return after if direction == 1 else ~after


def zone_name(zone: datetime.tzinfo | None) -> str:
    """A name that `find_zone` takes."""
    if name := getattr(zone, "key", None) or getattr(zone, "zone", None):
        return str(name)
    offset = zone.utcoffset(None) if zone else datetime.timedelta()
    if offset is None:
        raise InputError(f"The time zone {zone} has no name. Give the timezone, as in Europe/Berlin.")
    return str(datetime.timezone(offset))


def zone_behind(stamps: Stamps) -> datetime.tzinfo | None:
    """A zone whose clock shows these stamps, if their written offsets change with the seasons."""
    changes = np.flatnonzero(np.diff(stamps.offset))
    if not len(changes) or np.isnan(stamps.offset).any():
        return None
    rows = np.r_[changes[:50], changes[:50] + 1]
    instants = pd.to_datetime(stamps.wall[rows] - stamps.offset[rows].astype(np.int64), unit="s", utc=True)
    for zone in map(ZoneInfo, _USUAL_ZONES + _OTHER_MARKET_ZONES):
        shown = instants.tz_convert(zone).tz_localize(None).to_numpy("datetime64[s]").astype(np.int64)
        if (shown == stamps.wall[rows]).all():
            return zone
    return None
