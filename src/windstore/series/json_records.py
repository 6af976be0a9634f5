"""The records in a JSON document, found by their shape, and what the rest of it says about them."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import pandas as pd

from windstore.errors import listing
from windstore.series.grid import iso
from windstore.series.source import key, without_unit
from windstore.series.stamps import is_stamp
from windstore.series.units import find_unit

Record = dict[str, object]

_UNIT = re.compile("units?|uom")
_FACT = re.compile("timezone|tz|utcoffsetseconds|peakpower|(system)?capacity")
_DURATION = re.compile(r"PT(\d+)([MH])")


class Contents(NamedTuple):
    """`titles` are single values that matter, as title lines would give them."""

    records: list[Record]
    titles: tuple[str, ...] = ()
    units: dict[str, str] | None = None
    note: str = ""


class _Found(NamedTuple):
    path: tuple[str, ...]
    records: list[Record]

    @property
    def times(self) -> list[str]:
        return [name for name, value in self.records[0].items() if _is_time(value)]

    @property
    def instants(self) -> set[object]:
        return {record.get(name) for name in self.times[:1] for record in self.records}


def find_records(document: object, name: str, column: str | None) -> Contents:
    """Of several lists, the one that has the column, or else the one with the most times."""
    found = _tables(document)
    if not found:
        return Contents([])
    named = [one for one in found if any(key(column) in (key(n), without_unit(n)) for n in one.records[0])]
    best = _longest(named or found)
    others = [".".join(one.path) for one in found if one is not best and len(one.instants) > 1]
    note = f"{name}: the records under {'.'.join(best.path)} were read, and not those under {listing(others)}."
    records, about = _with_stamps(best.records), list(_single_values(document))
    if column and not named and best.path and key(best.path[-1]) == key(column):  # one area, where there may be many
        records = _side_by_side([_Found(best.path, records)]).records
    titles = tuple(f"{path[-1]}: {value}" for path, value in about if _FACT.fullmatch(key(path[-1])) and value)
    return Contents(records, titles, _units(about, best.path, list(records[0])), note if others else "")


def _longest(found: list[_Found]) -> _Found:
    return found[0] if len(found) == 1 else max(found, key=lambda one: (len(one.instants), len(one.records)))


def _tables(node: object) -> list[_Found]:
    if isinstance(node, list):
        return [_Found((), records)] if (records := _of_list(node)) else []
    if not isinstance(node, dict) or not node:
        return []
    if all(map(_is_time, node)):
        records = [{"time": at} | _flat(v if isinstance(v, dict) else {"value": v}) for at, v in node.items()]
        return [_Found((), records)]
    if records := _of_named_rows(node) or _of_parallel_lists(node):
        return [_Found((), records)]
    inner = [_Found((name, *one.path), one.records) for name, value in node.items() for one in _tables(value)]
    return _joined([one if one.times else _dated_by(node, one) for one in inner])


def _of_list(items: list[object]) -> list[Record]:
    """Records, which may each hold a list of further records, or else rows that start with their time."""
    records: list[Record] = []
    for item in items:
        if isinstance(item, list) and len(item) > 1 and _is_time(item[0]):
            names = ["value"] if len(item) == 2 else [f"value {number}" for number in range(1, len(item))]
            records.append(dict(zip(["time", *names], item, strict=True)))
        elif isinstance(item, dict) and item:
            records += _of_record(item)
    return records


def _of_record(record: Record) -> list[Record]:
    if not any(isinstance(value, dict | list) for value in record.values()):
        return [record]
    own, inner = _flat(record), _tables(record) if _may_hold_records(record) else []
    if not inner:
        return [own]
    has_own_value = any(map(_is_time, own.values())) and any(isinstance(value, float) for value in own.values())
    inner = [one for one in inner if one.times and (len(one.instants) > 1 or not has_own_value)]
    if not inner:
        return [own]
    labels = {name: value for name, value in own.items() if isinstance(value, str) and not _is_time(value)}
    return [labels | row for row in _longest(inner).records]


def _may_hold_records(node: Record) -> bool:
    """A quick test that spares most records the search: they hold no list, and no key that could be a time."""
    return any(
        isinstance(value, list) or name[:1].isdigit() or (isinstance(value, dict) and _may_hold_records(value))
        for name, value in node.items()
    )


def _of_named_rows(node: Record) -> list[Record]:
    """Rows under `data`, with their names given once, as ERCOT and pandas write them."""
    fields, rows, index = node.get("fields") or node.get("columns"), node.get("data"), node.get("index")
    if not (isinstance(fields, list) and isinstance(rows, list) and all(isinstance(row, list) for row in rows)):
        return []
    names = [str(field.get("name") if isinstance(field, dict) else field) for field in fields]
    records = [dict(zip(names, row, strict=False)) for row in rows]
    if isinstance(index, list) and len(index) == len(rows) and all(map(_is_time, index[:1])):
        return [{"time": time} | record for time, record in zip(index, records, strict=True)]
    return records


def _of_parallel_lists(node: Record) -> list[Record]:
    """A list of times beside lists of the same length. Those may each stand in a record that names them."""
    lists = _plain_lists(node)
    length = max((len(values) for values in lists.values() if _is_time(values[0])), default=0)
    for name, value in node.items() if length else ():
        if isinstance(value, dict):
            lists |= {f"{name} {n}" if n in lists else n: values for n, values in _plain_lists(value).items()}
        for item in value if isinstance(value, list) else ():
            if isinstance(item, dict) and len(inner := _plain_lists(item)) == 1:
                label = item.get("name") or next((text for text in item.values() if isinstance(text, str)), name)
                lists[str(label)] = inner.popitem()[1]
    columns = {name: values for name, values in lists.items() if len(values) == length}
    if all(_is_time(values[0]) for values in columns.values()):
        return []
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def _plain_lists(node: Record) -> dict[str, list[object]]:
    lists = {name: value for name, value in node.items() if isinstance(value, list) and value}
    return {name: values for name, values in lists.items() if not isinstance(values[0], dict | list)}


def _dated_by(parent: Record, found: _Found) -> _Found:
    """Records with no time take their parent's. With a start and a resolution, they are counted from that."""
    times = {name: value for name, value in _flat(parent).items() if _is_time(value)}
    start = next((value for name, value in times.items() if "start" in key(name)), None)
    step = _DURATION.fullmatch(str(parent.get("resolution")))
    if not (step and isinstance(start, str) and all(str(row.get("position")).isdigit() for row in found.records)):
        return _Found(found.path, [times | record for record in found.records])
    first, length = pd.Timestamp(start), pd.Timedelta(minutes=int(step[1]) * (60 if step[2] == "H" else 1))
    records = []
    for record in map(dict, found.records):
        end = first + int(str(record.pop("position"))) * length
        records.append({"start": (end - length).isoformat(), "end": end.isoformat(), **record})
    return _Found(found.path, records)


def _joined(found: list[_Found]) -> list[_Found]:
    """Lists with the same fields follow each other, as today and tomorrow do, or else are series side by side."""
    groups = defaultdict(list)
    for one in found:
        groups[len(one.path), frozenset(one.records[0])].append(one)
    joined = []
    for group in groups.values():
        spans = [sorted(map(str, one.instants)) for one in group]
        if len(group) == 1 or not all(spans):
            joined += group
        elif _follow_each_other(spans):
            joined.append(_Found(group[0].path[1:], [record for one in group for record in one.records]))
        elif all(len(span) == len(one.records) for span, one in zip(spans, group, strict=True)):
            joined.append(_side_by_side(group, at=0))
        else:  # times repeat within a list, so its rows cannot be matched with another's
            joined.append(_Found((), [{"name": one.path[0]} | row for one in group for row in one.records]))
    return joined


def _follow_each_other(spans: list[list[str]]) -> bool:
    return all(earlier[-1] < later[0] for earlier, later in pairwise(sorted(spans)))


def _side_by_side(group: list[_Found], at: int = -1) -> _Found:
    """A list's only number takes the list's name, which is `at` that place in its path. Other fields follow it."""
    rows: dict[object, Record] = defaultdict(dict)
    for one in group:
        label, times = one.path[at], one.times
        fields = [name for name in one.records[0] if name not in times]
        numbers = [name for name in fields if not isinstance(one.records[0][name], str)] or fields
        names = {name: f"{label} {name}" for name in fields}
        if len(numbers) == 1:
            stated = find_unit(numbers[0]) or _unit_in(one.records[0])
            names[numbers[0]] = f"{label} [{stated}]" if stated else label
        for record in one.records:
            rows[record.get(times[0]) if times else id(record)] |= {names.get(n, n): v for n, v in record.items()}
    return _Found((), list(rows.values()))


def _unit_in(record: Record) -> str:
    return next((find_unit(f"[{value}]") for name, value in record.items() if _UNIT.fullmatch(key(name))), "")


def _single_values(node: object, path: tuple[str, ...] = ()) -> Iterator[tuple[tuple[str, ...], object]]:
    """Every value that is in no list, with the keys that lead to it."""
    for name, value in node.items() if isinstance(node, dict) else ():
        if isinstance(value, dict):
            yield from _single_values(value, (*path, name))
        elif not isinstance(value, list):
            yield (*path, name), value


def _flat(record: Record) -> Record:
    """A nested value goes by its own key if that is enough."""
    values = list(_single_values(record))
    counts = Counter(path[-1] for path, _ in values)
    return {path[-1] if counts[path[-1]] == 1 else " ".join(path[-2:]): value for path, value in values}


def _epoch_seconds(value: object) -> float | None:
    """A whole minute from 1998 to 2096, in seconds or milliseconds since 1970."""
    if isinstance(value, str) and len(value) in (10, 13) and value.isdecimal() and value[0] == "1" and value < "19":
        value = int(value)
    if not isinstance(value, int | float):
        return None
    seconds = value / 1000 if 1e11 < value < 1e14 else value
    return seconds if 9e8 < seconds < 4e9 and seconds % 60 == 0 and not is_stamp(str(value)) else None


def _is_time(value: object) -> bool:
    return _epoch_seconds(value) is not None or (isinstance(value, str) and is_stamp(value))


def _with_stamps(records: list[Record]) -> list[Record]:
    """Counts since 1970 become stamps in UTC, whatever their field is called."""
    for name in [name for name, value in records[0].items() if _epoch_seconds(value)]:
        seconds = [_epoch_seconds(record.get(name)) or 0 for record in records]
        if all(seconds):
            records = [record | {name: iso(at)} for record, at in zip(records, seconds, strict=True)]
    return records


def _units(about: list[tuple[tuple[str, ...], object]], where: tuple[str, ...], columns: list[str]) -> dict[str, str]:
    """A unit may be given under a column's name, anywhere, or once for all on the way to the records."""
    own, shared = {}, {}
    for path, value in about:
        *above, last = path
        if not isinstance(value, str):
            continue
        if above and above[-1] in columns and _UNIT.fullmatch(key(last)):
            own[above[-1]] = find_unit(f"[{value}]")
        elif above and last in columns and key(above[-1]).endswith("units"):
            own[last] = find_unit(f"[{value}]")
        elif tuple(above) == where[: len(above)] or key(above[-1]) in ("meta", "metadata"):
            shared["unit" if _UNIT.fullmatch(key(last)) else key(last)] = value
    if any(_UNIT.fullmatch(key(column)) for column in columns):
        return own
    unit, currency = shared.get("unit", ""), shared.get("currency", "")
    for_all = find_unit(f"[{unit or currency}]")
    if currency and re.fullmatch("[kM]Wh", for_all) and any("price" in key(name) for name in (*where, *columns)):
        for_all = find_unit(f"[{currency}/{for_all}]")
    return dict.fromkeys(columns, for_all) | own
