"""What the lines around a table state: its time zone, its columns' units, and the plant's size and place."""

import re
from collections.abc import Sequence

import numpy as np

from windstore.series.stamps import named_offset
from windstore.series.units import find_unit, to_standard
from windstore.series.zones import is_zone, offset_name

_ABOUT_TIMES = re.compile(
    r"\b(?:time[ _]?zone|zeitzone|tz)\b\W*(?:is )?(.+)"
    r"|\b(?:hours?|times?|(?:time ?)?stamps?|intervals?|zeiten|zeitangaben)\b[\w -]{0,20}? (?:are in|are|is|in) (.+)",
    re.I,
)
_AMERICAN = {"eastern": "New_York", "central": "Chicago", "mountain": "Denver", "pacific": "Los_Angeles"}
_AMERICAN_TIME = re.compile(rf"({'|'.join(_AMERICAN)}) (standard |daylight |prevailing )?time", re.I)
_ZONE_WORD = re.compile(r"[A-Za-z]+(?:/[A-Za-z_]+)+|[A-Z]{3,4}(?: ?[-+]\d\d?(?::?\d\d)?)?(?![A-Za-z])")
_WITH_SUMMER_TIME = {"CET/CEST": "Europe/Brussels", "MEZ/MESZ": "Europe/Berlin", "EET/EEST": "Europe/Helsinki"}
_OFTEN_LOOSE = ("CET", "MEZ", "EET", "WET")  # as often written for a clock with summer time as for one without
_SIZE = re.compile(r"(nominal power|system[ _]size|peak[ _]power|\"capacity\"|^(?:system_)?capacity:)(\D*)(.*)", re.I)
_LONGITUDE = re.compile(r"^\W*long(?:itude)? \((?:DD|deg ([EW]))\)[^-\d]*(-?\d+)", re.I)


def stated_zone(titles: Sequence[str]) -> str | None:
    """The zone of the table's times, if the titles name just one."""
    for line, below in zip(titles, [*titles[1:], ""], strict=False):
        # Open-Meteo names a zone too, but keeps one offset all through.
        cells = dict(zip(re.split("[,;\t]", line), re.split("[,;\t]", below), strict=False))
        seconds = cells.get("utc_offset_seconds") or line.partition("utc_offset_seconds: ")[2]
        if re.fullmatch(r"-?\d{1,5}", seconds):
            return offset_name(int(seconds))
    said = [match[1] or match[2] for line in titles if (match := _ABOUT_TIMES.search(line))]
    found = {zone for text in said for zone in _zones_in(text)}
    return found.pop() if len(found) == 1 else None


def _zones_in(text: str) -> list[str]:
    if match := _AMERICAN_TIME.match(text):
        kind = (match[2] or "p")[0].upper()
        fixed = named_offset(f"{match[1][0]}{kind}T")
        return [f"America/{_AMERICAN[match[1].lower()]}" if kind == "P" else offset_name(fixed)]
    if not _ZONE_WORD.match(text):
        return []
    words = [_WITH_SUMMER_TIME.get(word, word) for word in _ZONE_WORD.findall(text) if word not in _OFTEN_LOOSE]
    names = [word if np.isnan(named_offset(word)) else offset_name(named_offset(word)) for word in words]
    return list(filter(is_zone, names))


def legend_units(text: bytes, columns: Sequence[str]) -> dict[str, str]:
    """From lines below the table, such as `P: PV system power (W)`."""
    lines = (line.strip('",;\t ').partition(": ") for line in text[-3000:].decode(errors="replace").splitlines())
    brackets = {name: re.search(r"\([^()]*\)$", meaning) for name, _, meaning in lines if name in columns}
    return {name: unit for name, found in brackets.items() if found and (unit := find_unit(found[0]))}


def peak_megawatts(titles: Sequence[str], separator: str) -> float | None:
    """The size of the system whose output the table holds. With no unit it is in kW, as the simulators have it."""
    for match in filter(None, map(_SIZE.search, titles)):
        if size := re.match(r"(\d+(?:\.\d+)?) ?([kM]W)?", match[3] if separator == "," else match[3].replace(",", ".")):
            unit = re.search("[kM]?W(?=p?\\b)", f"{match[2]} {size[2]}")
            return float(size[1]) * to_standard(unit[0] if unit else "kW") or None
    return None


def longitude(titles: Sequence[str]) -> int | None:
    """In whole degrees east."""
    match = next(filter(None, map(_LONGITUDE.search, titles)), None)
    return int(match[2]) * (-1 if match[1] == "W" else 1) if match else None
