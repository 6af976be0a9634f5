"""Find the table in a text: its separator, its title lines, its header and its first row."""

import csv
import itertools
import re
from collections import Counter
from dataclasses import dataclass, field, replace

from windstore.errors import InputError
from windstore.series.cells import is_missing, tidy
from windstore.series.containers import Part
from windstore.series.numbers import is_number
from windstore.series.publishers import UNNAMED_COLUMNS, matching
from windstore.series.source import Request, key
from windstore.series.stamps import is_stamp
from windstore.series.titles import legend_units
from windstore.series.units import find_unit
from windstore.series.wide import find_periods

_SAMPLE_LINES = 200
_BLANK_LINE = rb'[,;\t\r "]*\n'
_RECORDS = re.compile(
    rb'(?im)^((?:[" ]*[HI][" ]*([,;\t]).*\n(?:%b)*)++)((?:[" ]*D[" ]*[,;\t].*(?:\n|\Z)(?:%b)*)++)'
    % (_BLANK_LINE, _BLANK_LINE)
)
_SUBHEADER = "actual(aggregated|consumption)"  # ENTSO-E's, under the kind of generation
_SECOND_HEADER = re.compile(rf"date|he|string|number|{_SUBHEADER}|utc|local|yyyy\w*|hhmm|ms|")
TIME_NAME = re.compile(
    r"(start|end)?(utc|unix|epoch|local)?(date|time|datetime|timestamp|epoch|ts)(utc|local|s|ms)?"
    r"|unixseconds|hour(utc|dk)|year"
)


@dataclass
class Preamble:
    """What the lines above the data say."""

    separator: str = ","
    titles: list[str] = field(default_factory=list)
    columns: list[str] = field(default_factory=list)
    first_line: int = 0  # of the data, from 0
    units: dict[str, str] = field(default_factory=dict)
    row_count: int | None = None
    aliases: dict[str, list[str]] = field(default_factory=dict)  # other names by which a column may be picked


def find_preamble(part: Part, spec: Request) -> Preamble | None:
    if (found := _of_text(part, spec)) is None:
        return None
    elsewhere = legend_units(part.text, found.columns) | (part.units or {})
    units = found.units | {name: unit for name, unit in elsewhere.items() if unit}
    return replace(found, titles=[*found.titles, *part.titles], units=units)


def _of_text(part: Part, spec: Request) -> Preamble | None:
    lines = _join_quoted([line.decode(errors="replace") for line in part.text[:400_000].splitlines()[:_SAMPLE_LINES]])
    if _RECORDS.search(part.text[:20_000]):
        return _of_marked_records(part, spec)
    best: tuple[int, str, list[list[str]], list[int]] = (0, "", [], [])
    for separator in ",;\t|":
        if any(separator in line for line in lines):
            rows = [split_line(line, separator) for line in lines]
            if preamble := _of_undated_rows(rows, lines, separator):
                return preamble
            data = [number for number, row in enumerate(rows[:60]) if is_data(row)] or _numbered_rows(rows)
            if len(data) > best[0]:
                best = len(data), separator, rows, data
    _, separator, rows, data = best
    if not data:
        return None
    start, above = _first_data_row(rows, data)
    if not above:
        return Preamble(separator, [], [f"column {i + 1}" for i in range(len(rows[start]))], start)
    below = rows[above.pop()] if len(above) > 1 and _is_second_header(rows[above[-1]]) else []
    header = [rows[above.pop()]]
    while above and len(header) < 3 and _completes(rows[above[-1]], header, rows[start]):
        header.insert(0, rows[above.pop()])
    titles = lines[: above[-1] + 1] if above else []
    comments = [line for line in lines[: start - 1] if line.lstrip('"').startswith("#")]
    return _preamble(separator, titles + comments, header, below, start)


def _of_undated_rows(rows: list[list[str]], lines: list[str], separator: str) -> Preamble | None:
    """Tables whose rows may hold no date: those with a column for each period, and those that a title names."""
    if columns := UNNAMED_COLUMNS.get(key(lines[0])):
        return Preamble(separator, lines[:1], list(columns), 1)
    for number, row in enumerate(rows[:30]):
        if find_periods(row) and not any(map(is_stamp, row[:5])):
            return Preamble(separator, lines[:number], distinct_names(row), number + 1)
        if is_data(row) and sum(map(is_number, row)) > 2:
            break
    return None


def _first_data_row(rows: list[list[str]], data: list[int]) -> tuple[int, list[int]]:
    """Where the data start, and the lines above that could be the header."""
    filled = [number for number, row in enumerate(rows) if any(row) and not row[0].startswith("#")]
    typical = rows[data[-1]]
    header = next((number for number in filled if number < data[-1] and _is_header(rows[number], typical)), -1)
    # A title such as "Exported,2024-01-01,3" looks like data, but the header follows it.
    start = next(number for number in data if number > header)
    above = [number for number in filled if number < start]
    # A first row with a broken stamp or value is still data, and must be reported rather than taken for the header.
    while above and above[-1] > header >= 0 and _has_values_like(rows[above[-1]], typical):
        start = above.pop()
    if not above and start and len(rows[start - 1]) == len(typical) and any(rows[start - 1]):
        rows[start - 1][0] = rows[start - 1][0].lstrip("# ")
        above = [start - 1]  # a header written as a comment
    return start, above


def _has_values_like(row: list[str], typical: list[str]) -> bool:
    pairs = zip(row, typical, strict=False)
    alike = any(test(one) and test(other) for one, other in pairs for test in (is_number, is_stamp))
    return alike and len(row) == len(typical) and not TIME_NAME.fullmatch(key(row[0]))


def _join_quoted(lines: list[str]) -> list[str]:
    """Move the rest of a cell that holds line breaks up to its first line."""
    lines = list(lines)
    for number, line in enumerate(lines):
        if line.count('"') % 2 and not line.startswith("#"):
            last = next((k for k in range(number + 1, min(number + 4, len(lines))) if lines[k].count('"') % 2), number)
            lines[number : last + 1] = [" ".join(lines[number : last + 1])] + [""] * (last - number)
    return lines


def _of_marked_records(part: Part, spec: Request) -> Preamble | None:
    """ISO New England's and AEMO's files mark each line: C comment, H or I header, D data, T trailer."""
    preambles: list[Preamble] = []
    for block in _RECORDS.finditer(part.text):
        separator, before, head = block[2].decode(), part.text[: block.start()], block[1].decode().splitlines()
        header, *second = (row for line in head if any(row := split_line(line, separator)))
        titles = [] if preambles else before[:2000].decode(errors="replace").splitlines()
        found = _preamble(separator, titles, [header], second[0] if second else [], before.count(b"\n") + len(head))
        preambles.append(replace(found, row_count=len(block[3].splitlines())))
    wanted = key(spec.column or "rrp")
    chosen = [preamble for preamble in preambles if wanted in map(key, preamble.columns)] or preambles
    if len(chosen) > 1:
        raise InputError(f"{part.name} holds {len(chosen)} tables. Name a column of one with {spec.option('column')}.")
    return chosen[0] if chosen else None


def split_line(line: str, separator: str) -> list[str]:
    try:
        return [tidy(cell) for cell in next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])]
    except csv.Error:
        return []


def is_data(row: list[str]) -> bool:
    others = [cell for cell in row if not is_stamp(cell)]
    return len(others) < len(row) and any(is_number(cell) or is_missing(cell) for cell in others)


def _numbered_rows(rows: list[list[str]]) -> list[int]:
    """Rows whose time is a number (seconds since 1970, or a month beside a day), under a header that says so."""
    for number, row in enumerate(rows):
        times = [position for position, name in enumerate(row) if TIME_NAME.fullmatch(key(name))]
        if not times and {"month", "day"} <= set(names := list(map(key, row))):
            times = [names.index("month")]
        if times and len(row) > 1:
            below = range(number + 1, len(rows))
            return [k for k in below if len(rows[k]) > max(times[0], 1) and is_number(rows[k][times[0]])]
    return []


def _is_header(row: list[str], data: list[str]) -> bool:
    named = sum(bool(cell) for cell in row)
    has_values = any(is_number(cell) or is_stamp(cell) for cell in row)
    return not has_values and named >= max(1, sum(bool(cell) for cell in data) - 1) and len(row) > 1


def _is_second_header(row: list[str]) -> bool:
    """A row of units or of types under the names."""
    is_unit = [bool(find_unit(f"[{cell}]")) and len(key(cell)) <= 7 and "_" not in cell for cell in row]
    known = all(unit or _SECOND_HEADER.fullmatch(key(cell)) for unit, cell in zip(is_unit, row, strict=True))
    return known and (not row[0] or not TIME_NAME.fullmatch(key(row[0])))


def _completes(upper: list[str], header: list[list[str]], data: list[str]) -> bool:
    """Whether a row is the upper part of a header, which without it would leave columns with no name of their own."""
    names = [name for name, cell in zip(_joined(header), data, strict=False) if cell or name]
    lacks_names = "" in names[1:] or len(set(names)) < len(names) or (names[:1] == [""] and bool(upper[0]))
    spans_columns = any(upper[1:]) and len(upper) >= len(data) - 1 and not any(map(is_stamp, upper))
    return spans_columns and lacks_names


def _parts(header: list[list[str]]) -> list[list[str]]:
    """Each column's words in the rows of a header. A merged cell reaches to the right, over names below it."""
    width = len(header[-1]) if len(header) == 1 else max(map(len, header))
    rows = [padded(row, width) for row in header]
    for upper, lower in reversed(list(itertools.pairwise(rows))):
        for at in range(2, width):
            if not upper[at] and lower[at] and lower[at - 1]:
                upper[at] = upper[at - 1]
    return [[cell for cell in dict.fromkeys(column) if cell] for column in zip(*rows, strict=True)]


def _joined(header: list[list[str]]) -> list[str]:
    return [" ".join(parts) for parts in _parts(header)]


def _preamble(
    separator: str, titles: list[str], header: list[list[str]], below: list[str], first_line: int
) -> Preamble:
    """`below` is a row of units or types. It joins the names only where it tells columns apart."""
    parts, joined = _parts(header), _joined(header)
    below = padded(below, len(joined))
    if matching(_SUBHEADER, below):
        return _preamble(separator, titles, [*header, below], [], first_line)
    units = [find_unit(f"[{cell}]") for cell in below]
    pairs = zip(joined, units, strict=True)
    names = distinct_names([f"{name} ({unit})" if unit and joined.count(name) > 1 else name for name, unit in pairs])
    by_position = distinct_names(padded(header[-1], len(names)))
    aliases = {name: [*words, other] for name, words, other in zip(names, parts, by_position, strict=True)}
    return Preamble(separator, titles, names, first_line, dict(zip(names, units, strict=True)), aliases=aliases)


def padded(row: list[str], width: int) -> list[str]:
    return (row + [""] * width)[:width]


def distinct_names(header: list[str]) -> list[str]:
    counts = Counter(header)
    return [
        name if name and counts[name] == 1 else f"{name} column {position}".strip()
        for position, name in enumerate(header, 1)
    ]
