"""Which columns hold the time, which the values, and which tell one series from another."""

import re
import shlex
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from windstore.errors import listing
from windstore.series import units
from windstore.series.headers import TIME_NAME
from windstore.series.numbers import is_missing, is_number
from windstore.series.publishers import Publisher, matches
from windstore.series.source import Request, key
from windstore.series.stamps import is_clock, is_stamp, named_offset, parse_stamps, tidy
from windstore.series.tables import Table, find_column

_HOUR = r"(delivery|opr|local|trade)?(hour|hr)s?(end|ending|beginning|begin|start|starting)?(utc)?|he|hb|stunde|uhrzeit"
HOUR_LABEL = re.compile(r"(?:he|h|hour)? ?(\d{1,2})(?::00(?::00)?|\.0)? ?(x|\*|dst)?", re.I)
_INTERVAL = r"(delivery|opr)?interval"
_FLAG = r"dstflag|repeat(ed)?hourflag"
_NOT_THE_PERIOD = r".*(publish|posted|created|update|changed|issued|intraday|forecastdate|rtdtimestamp).*"
_KEY = (
    r"(.*(zone|area|node|region|location|settlementpoint|bus|market)(name|id|type)?|name|sequence|lmptype|duid"
    r"|fuel(category|type)?|productiontype|currency|intervention|ancillarytype|astype)"
)
_NOT_A_VALUE = (
    r"ptid|.*(node|location|bus|zone|gen)id|id|versionnbr|pos|group|runno|dispatchinterval|periodid|intervention"
)
_UTC = re.compile(r"(?:(?<![a-z])(?:utc|gmt)|(?:utc|gmt)(?![a-z]))(?!\s*[-+−]\s*\d|\W*bst)", re.I)
_DATE_PARTS = ("year", "month", "day", "minute")


@dataclass
class TimeColumns:
    """`stamp` holds a date, perhaps with a time; the others add to it."""

    stamp: str
    end: str | None = None
    clock: str | None = None
    clock_end: str | None = None
    hour: str | None = None
    interval: str | None = None
    flag: str | None = None
    zone: str | None = None
    spare: tuple[str, ...] = ()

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


def sample(cells: pd.Series) -> list[str]:
    """Up to 60 cells that have a value, from all through a column."""
    for stride in (max(1, len(cells) // 60), 1):
        if found := [text for text in map(tidy, cells.iloc[::stride].unique()[:200]) if not is_missing(text)]:
            return found[:60]
    return []


def mostly(test: Callable[[str], object], cells: list[str]) -> bool:
    return bool(cells) and 2 * sum(bool(test(cell)) for cell in cells) >= len(cells)


def find_time_columns(table: Table, publisher: Publisher, spec: Request) -> TimeColumns:
    samples = {name: sample(table.cells[name]) for name in table.cells.columns}
    dated = [name for name, cells in samples.items() if _is_dated(name, cells)]
    if spec.time_column:
        stamp, end = find_column(spec.time_column, list(samples), spec), None
    elif usable := [name for name in dated if not matches(_NOT_THE_PERIOD, name)]:
        stamp, end = _best_stamp(usable, samples, table, publisher, spec)
    elif {"year", "month", "day"} <= set(map(key, samples)):
        stamp, end = next(name for name in samples if key(name) == "year"), None
    else:
        raise spec.error(f"no column holds dates. Its columns are {listing(samples)}.")

    def named(pattern: str) -> str | None:
        return next((name for name in samples if name != stamp and matches(pattern, name) and name not in dated), None)

    found = TimeColumns(stamp, end, flag=named(_FLAG))
    found.zone = next((n for n in samples if matches("timezone|tz", n) and mostly(_is_zone_name, samples[n])), None)
    clocks = [name for name, cells in samples.items() if name not in dated and mostly(is_clock, cells)]
    if not any(re.search(r"(?<![-+\d])(?:\d?[1-9]|[12]0):\d\d|:[1-5]\d|:0[1-9]", cell) for cell in samples[stamp]):
        hour, time = named(_HOUR), named("time|zeit|timeofday")
        # Under such a name, 0130, 01.30 and a spreadsheet's 0.0625 are times too.
        if hour and mostly(
            lambda cell: re.fullmatch(r"\d{2,4}", cell) and int(cell) % 100 == 0 < int(cell), samples[hour]
        ):
            clocks.append(hour)
        elif time and time not in clocks and mostly(is_number, samples[time]):
            clocks.append(time)
        starts = [name for name in clocks if not says_end(name)]
        if hour and (hour not in clocks or (says_end(hour) and mostly(HOUR_LABEL.fullmatch, samples[hour]))):
            found.hour, found.interval = hour, named(_INTERVAL)
        elif clocks:
            found.clock = (starts or clocks)[0]
            found.clock_end = next((name for name in clocks if starts and says_end(name)), None)
    counters = [name for name in samples if matches("|".join([_HOUR, _INTERVAL, *_DATE_PARTS]), name)]
    found.spare = (*dated, *clocks, *counters)
    return found


def _is_zone_name(cell: str) -> bool:
    return not np.isnan(named_offset(cell))


def _is_dated(name: str, cells: list[str]) -> bool:
    if TIME_NAME.fullmatch(key(name)) and mostly(lambda cell: re.fullmatch(r"\d{5,13}([.,]\d*)?", cell), cells):
        return True
    return mostly(lambda cell: is_stamp(cell) and (not cell.isdigit() or re.search("date|time|dat", key(name))), cells)


def _best_stamp(
    names: list[str], samples: dict[str, list[str]], table: Table, publisher: Publisher, spec: Request
) -> tuple[str, str | None]:
    """Prefer stamps that fix their own zone, then those with a time, then the start of the period."""

    def certainty(name: str) -> tuple[bool, bool]:
        has_offset = mostly(
            lambda cell: re.search(r":\d\d(\.\d+)? ?(Z|UTC|[-+]\d\d:?\d\d)$", cell, re.I), samples[name]
        )
        return has_offset or says_utc(name, publisher), any(":" in cell or "." in cell for cell in samples[name])

    best = [name for name in names if certainty(name) == max(map(certainty, names))]
    starts = [name for name in best if says_start(name)] or [name for name in best if not says_end(name)]
    ends = [name for name in best if says_end(name) and name not in starts]
    choices = starts or ends
    if len(choices) > 1 and not _same_instants([table.cells[name].iloc[:50] for name in choices]):
        raise spec.error(f"{listing(choices)} all hold times. Pick one with {spec.option('time-column')}.")
    return choices[0], ends[0] if starts and ends else None


def _same_instants(columns: list[pd.Series]) -> bool:
    try:
        stamps = [parse_stamps(cells, "dmy", None) for cells in columns]
    except ValueError:
        return False
    return len({tuple(found.wall - np.nan_to_num(found.offset)) for found in stamps}) == 1


def unit_of(column: str, table: Table, publisher: Publisher) -> str:
    misnamed, telltale, true_unit = publisher.misnamed
    if matches(misnamed, column) and any(matches(telltale, name) for name in table.cells.columns):
        return true_unit
    if stated := units.find_unit(column) or table.units.get(column):
        return stated
    for name in (name for name in table.cells.columns if matches("units?|uom|einheit", name)):
        listed = {units.find_unit(f"[{cell}]") for cell in table.cells[name].unique() if not is_missing(tidy(cell))}
        if len(listed) > 1:
            raise table.error(0, f"the column {name} holds several units. Keep the rows of one, with a where option.")
        return listed.pop() if listed else ""
    if matches(publisher.price, column):
        return publisher.price_unit
    if matches(f"{publisher.power}|{publisher.main}", column) and publisher.power_unit:
        return publisher.power_unit
    in_titles = units.units_in(table.titles)
    return in_titles.pop() if len(in_titles) == 1 and (not publisher.main or "pu" in in_titles) else ""


def find_value_column(table: Table, times: TimeColumns, publisher: Publisher, spec: Request, kind: str) -> str:
    """`kind` is price, power, or empty if either will do."""
    columns = list(table.cells.columns)
    if spec.column is not None:
        return find_column(spec.column, columns, spec)
    taken = times.used | {find_column(name, columns, spec) for name in spec.where}
    numeric = [
        name
        for name in columns
        if name not in taken and not matches(_NOT_A_VALUE, name) and _holds_values(name, table.cells[name])
    ]
    for pattern in (publisher.main, getattr(publisher, kind, "")):
        if len(usual := [name for name in numeric if matches(pattern, name)]) == 1:
            return usual[0]
    if len(numeric) == 1:
        return numeric[0]
    if not numeric:
        raise spec.error(f"no column holds numbers. Its columns are {listing(columns)}.")
    raise spec.error(f"it has several series: {listing(numeric, 30)}. Pick one with {spec.option('column')}.")


def _holds_values(name: str, cells: pd.Series) -> bool:
    if len(cells) > 1 and name.isdigit() and sample(cells) == [name]:
        return False  # the version number of AEMO's records
    if re.fullmatch(r"column1|unnamed0|index|row|nr|no|", key(name)):
        first = pd.to_numeric(cells.iloc[:50], errors="coerce")
        if first.notna().all() and first.is_monotonic_increasing and (first % 1 == 0).all():
            return False  # row numbers
    return mostly(is_number, sample(cells))


def require_one_series(table: Table, times: TimeColumns, value: str, spec: Request, rows: np.ndarray | None) -> None:
    """Refuse a mix of zones or auctions. `rows` share a stamp; without them, only telltale columns count."""
    chosen = {find_column(name, list(table.cells.columns), spec) for name in spec.where}
    found = {}
    for name in table.cells.columns:
        if name in times.used or name == value:
            continue
        cells = table.cells[name]
        if rows is None:
            is_key = matches(_KEY, name) and name not in chosen and key(name) != "timezone"
            is_key = is_key and (key(name) == "intervention" or not mostly(is_number, sample(cells)))
        else:
            differs = cells.iloc[rows].nunique() > 1
            is_key = differs and (matches(_NOT_A_VALUE, name) or not mostly(is_number, sample(cells)))
        if is_key and len(values := sorted({tidy(v).casefold(): tidy(v) for v in cells.unique()}.values())) > 1:
            found[name] = values
    if found:
        name = max(found, key=lambda name: len(found[name]))
        pick = f"{name}={next(value for value in found[name] if value)}"
        raise spec.error(
            f"it mixes several series. {name} is one of {listing(found[name], 30)}. "
            f"Pick one with {spec.option('where')} {shlex.quote(pick)}."
        )
