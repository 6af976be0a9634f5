"""Read series: the steps of this package, in order."""

import datetime
import math
from collections import defaultdict
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from pathlib import Path

import numpy as np

from windstore.runtime.arrays import Vector
from windstore.runtime.progress import announce
from windstore.series import grid, rows, spans, speeds, titles, units
from windstore.series.clock import Clock, ClockReader
from windstore.series.imbalance import is_imbalance_price
from windstore.series.source import Request
from windstore.series.tables import Table, read_tables
from windstore.series.time_columns import find_time_columns
from windstore.series.value_columns import find_value_column, pick_row_series, require_one_series, unit_of


@dataclass(frozen=True)
class Reading:
    """A series with NaN in its gaps, and how it was read.

    Its periods lie between `edges`, in seconds since 1970 UTC. They are `step` seconds long, except that local days
    and blocks gain or lose an hour when the clocks change. `values` are in the file's `unit`. `standard` is the same
    in MW, or in currency per MWh.
    """

    spec: Request
    layout: str
    column: str
    unit: str
    zone: datetime.tzinfo
    stamps: str
    step: int
    edges: np.ndarray
    values: Vector
    standard: Vector
    notes: tuple[str, ...]
    local_zone: datetime.tzinfo  # `zone`, unless that is one of several offsets that the file writes
    is_imbalance_price: bool = False  # as far as the file says
    row_hours: Vector | float = math.nan  # the length of the row from which each period has its value
    peak_mw: float | None = None  # the size of the system whose output this is, if the file states it
    is_typical_year: bool = False  # its year means nothing, and `align` lays it on those of the other series

    @property
    def source(self) -> str:
        return self.spec.name

    @property
    def start(self) -> int:
        return int(self.edges[0])

    @property
    def end(self) -> int:
        return int(self.edges[-1])

    @property
    def zone_shown(self) -> datetime.tzinfo:
        """The zone to name for people: the series' own, unless that is only the first of its offsets."""
        return self.zone if self.zone.utcoffset(None) is None else self.local_zone

    def on_even_periods(self) -> "Reading":
        """Days of different lengths are spread over their hours."""
        lengths = np.diff(self.edges)
        if (lengths == self.step).all():
            return self
        step = math.gcd(3600, *lengths.tolist())
        values, standard = (np.repeat(series, lengths // step) for series in (self.values, self.standard))
        edges = np.arange(self.start, self.end + 1, step)
        return replace(self, step=step, edges=edges, values=values, standard=standard)


def read_series(spec: Request) -> Reading:
    return read_many([spec])[0]


def read_many(specs: Sequence[Request]) -> list[Reading]:
    """Requests that share a file have it read once, and its stamps too if they take the same rows."""
    for spec in specs:
        speeds.require_use_of_heights(spec)
    readings: dict[int, Reading] = {}
    for same_file in _grouped(specs, _file_key):
        announce(f"Reading {same_file[0].name}")
        selections = _grouped(same_file, lambda spec: repr(sorted(spec.where.items())))
        for same_rows, table in zip(selections, read_tables([group[0] for group in selections]), strict=True):
            for same_clock in _grouped(same_rows, partial(_clock_key, table)):
                sheet = _Sheet(table, same_clock[0])
                readings |= {id(spec): _read_column(sheet, spec) for spec in same_clock}
    return [readings[id(spec)] for spec in specs]


def read_columns(table: Table, specs: Sequence[Request]) -> list[Reading]:
    """From a table that has been read already. The requests differ only in their column."""
    sheet = _Sheet(table, specs[0])
    return [_read_column(sheet, spec) for spec in specs]


def _grouped(specs: Sequence[Request], key: Callable[[Request], Hashable]) -> list[list[Request]]:
    groups = defaultdict(list)
    for spec in specs:
        groups[key(spec)].append(spec)
    return list(groups.values())


def _file_key(spec: Request) -> Hashable:
    return spec.name if isinstance(spec.source, str | Path) else id(spec), spec.member, spec.encoding


def _clock_key(table: Table, spec: Request) -> Hashable:
    return spec.timezone, spec.stamps, spec.time_column, spec.date_order, table.was_wide and spec.column


class _Sheet:
    """A table's data rows with their times, which all its columns share."""

    def __init__(self, table: Table, spec: Request) -> None:
        table = replace(table, spec=spec, notes=list(table.notes))
        table = pick_row_series(table) if table.was_wide else table
        self.times = find_time_columns(table)
        self.table = rows.data_rows(table, self.times)

    @cached_property
    def clock(self) -> Clock:
        return ClockReader(self.table, self.times).read()


def _read_column(sheet: _Sheet, spec: Request) -> Reading:
    table, times = replace(sheet.table, spec=spec), sheet.times
    column = find_value_column(table, times)
    require_one_series(table, times, column)
    values, clock = rows.values_of(table, column), sheet.clock
    table.notes = list(table.notes)  # from here on, the notes are this column's
    unit = unit_of(column, table)
    if spec.hub_height is not None:
        values, note = speeds.power_per_unit(values, column, unit, spec, spec.hub_height)
        unit, table.notes = "pu", [*table.notes, note]

    records = rows.Records(np.arange(len(values)), clock.utc, values)
    if table.publisher.always_24_hours:
        records = rows.mend_days_of_24_hours(records, clock, units.kind_of(unit) == "price", table)
    records = rows.in_order(records, clock, table, times, column)
    if np.isnan(records.value).all():
        raise spec.error(f"the column {column} has no values.")
    is_energy = units.kind_of(unit) == "energy"
    periods = spans.local_days(records, clock) or spans.local_blocks(records, clock)
    periods = periods or spans.even_periods(records, clock, is_energy, table)

    start, end, _ = periods.intervals
    even = grid.average(start, end, periods.values, periods.edges)
    rate = grid.average(start, end, periods.values * 3600 / (end - start), periods.edges) if is_energy else even
    if np.isnan(even).all():
        raise spec.error(f"the column {column} has no whole period with a value.")
    about = spec, table.publisher.name, column, unit, clock.zone, clock.stamps
    standard = rate * units.to_standard(unit)
    is_late = spec.wanted_kind != "power" and is_imbalance_price(table, column)
    row_hours = grid.average(start, end, (end - start) / 3600, periods.edges)
    series = periods.step, periods.edges, even, standard
    is_output = units.kind_of(unit) in ("power", "energy")
    peak = titles.peak_megawatts(table.preamble.titles, table.preamble.separator) if is_output else None
    is_typical = times.lacks_year or table.publisher.typical_year
    return Reading(*about, *series, tuple(table.notes), clock.local_zone, is_late, row_hours, peak, is_typical)
