"""The XML of ENTSO-E's API, as rows: one for each period of each time series."""

import datetime
import re
from collections.abc import Iterator
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException, ElementTree

from windstore.errors import InputError
from windstore.series.grid import PERIOD_LIMIT

Row = dict[str, str]

_RESOLUTION = re.compile(r"P(?:(\d+)D|T(\d+)H|T(\d+)M)")
_UNIT_CODES = {"MAW": "MW", "MWH": "MWh", "KWT": "kW", "KWH": "kWh"}
_BLOCKS = "A03"  # the curve type in which a point equal to the one before is left out


def xml_records(name: str, text: bytes) -> list[Row]:
    root = _parse(name, text)
    try:
        rows = [row for series in root.iterfind("{*}TimeSeries") for row in _series_rows(series)]
    except (KeyError, ValueError, OverflowError) as error:
        raise InputError(f"{name}: a time series cannot be read: {error}.") from None
    if not rows:
        reason = root.findtext("{*}Reason/{*}text")
        raise InputError(f"{name}: it holds no time series" + (f", and says: {reason[:200]}" if reason else "."))
    return rows


def is_market_document(text: bytes) -> bool:
    return b"MarketDocument" in text[:5000]


def _parse(name: str, text: bytes) -> Element:
    try:
        return ElementTree.fromstring(text.decode().lstrip(), forbid_dtd=True)
    except DefusedXmlException:
        raise InputError(f"{name}: this XML declares a document type or entities, which are never expanded.") from None
    except ParseError as error:
        raise InputError(f"{name}: this XML is damaged or cut short ({error}).") from None


def _series_rows(series: Element) -> Iterator[Row]:
    about = _leaves(series)
    curve_type, unit = about.pop("curveType", ""), _unit(about)
    labels = {tag: text for tag, text in about.items() if tag != "mRID" and "Unit." not in tag} | {"unit": unit}
    for period in series.iterfind("{*}Period"):
        for row in _period_rows(period, repeats=curve_type == _BLOCKS):
            yield row | labels


def _period_rows(period: Element, repeats: bool) -> Iterator[Row]:
    about = _leaves(period)
    start, end = (datetime.datetime.fromisoformat(about[edge]) for edge in ("start", "end"))
    step = _length(about["resolution"])
    count, rest = divmod(end - start, step)
    if rest or not 0 < count <= PERIOD_LIMIT // 10:
        raise ValueError(f"{about['start']} to {about['end']} is too long, or no whole number of {about['resolution']}")
    points: dict[int, Row] = {}
    for point in map(_leaves, period.iterfind("{*}Point")):
        position = int(point.pop("position"))
        if not 1 <= position <= count or position in points:
            raise ValueError(f"position {position} from {about['start']} is repeated, or outside 1 to {count}")
        points[position] = point
    values: Row = {}
    for position in range(1, count + 1):
        values = points.get(position, values if repeats else {})
        first, last = (start + step * edge for edge in (position - 1, position))
        yield {"start": first.isoformat(), "end": last.isoformat()} | values | {"resolution": about["resolution"]}


def _leaves(element: Element) -> Row:
    """The texts of an element by tag, those in nested elements too, but for its periods and points."""
    found: Row = {}
    for child in element:
        tag = child.tag.rpartition("}")[2]
        if tag not in ("Period", "Point"):
            found = (_leaves(child) if len(child) else {tag: (child.text or "").strip()}) | found
    return found


def _length(resolution: str) -> datetime.timedelta:
    match = _RESOLUTION.fullmatch(resolution)
    days, hours, minutes = (int(number or 0) for number in match.groups()) if match else (0, 0, 0)
    if not (length := datetime.timedelta(days=days, hours=hours, minutes=minutes)):
        raise ValueError(f"its resolution is {resolution}, and only minutes, hours and days are read")
    return length


def _unit(about: Row) -> str:
    if currency := about.get("currency_Unit.name"):
        return f"{currency}/{_UNIT_CODES.get(about.get('price_Measure_Unit.name', 'MWH'), 'MWh')}"
    code = about.get("quantity_Measure_Unit.name", "")
    return _UNIT_CODES.get(code, code)
