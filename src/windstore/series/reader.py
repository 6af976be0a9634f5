"""Read one series: the steps of this package, in order."""

import datetime
import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from windstore.arrays import Vector
from windstore.progress import announce
from windstore.series import grid, units
from windstore.series.clock import Clock, ClockReader
from windstore.series.columns import (
    TimeColumns,
    find_time_columns,
    find_value_column,
    require_one_series,
    sample,
    unit_of,
)
from windstore.series.numbers import NumberError, decimal_mark, is_number, parse_numbers
from windstore.series.publishers import Publisher, matches, recognise
from windstore.series.source import Request
from windstore.series.stamps import is_stamp, tidy
from windstore.series.tables import Table, read_table
from windstore.series.zones import SKIPPED


@dataclass(frozen=True)
class Reading:
    """A series on even periods, NaN in its gaps, and how it was read.

    `values` are in the file's `unit`. `standard` is the same in MW, or in currency per MWh.
    """

    source: str
    layout: str
    column: str
    unit: str
    zone: datetime.tzinfo
    stamps: str
    step: int  # seconds
    values: pd.Series
    standard: Vector
    notes: tuple[str, ...]

    @property
    def start(self) -> int:
        return int(self.values.index[0].timestamp())

    @property
    def end(self) -> int:
        return self.start + self.step * len(self.values)


def iso(seconds: float) -> str:
    return f"{np.datetime64(int(seconds), 's')}Z"


def utc_index(seconds: np.ndarray) -> pd.DatetimeIndex:
    return pd.DatetimeIndex(seconds.astype("datetime64[s]"), tz="UTC", name="time")


def read_series(spec: Request, kind: str = "") -> Reading:
    """`kind` is "price" or "power" if the caller knows which it needs."""
    announce(f"Reading {spec.name}")
    table = read_table(spec)
    publisher = recognise(table.titles, list(table.cells.columns))
    times = find_time_columns(table, publisher, spec)
    _keep_data_rows(table, times, publisher, spec)
    column = find_value_column(table, times, publisher, spec, kind)
    require_one_series(table, times, column, spec, None)
    values = _values(table, column, publisher, spec)
    clock = ClockReader(table, times, publisher, spec).read()
    rows = _ordered_rows(table, times, column, clock, values, spec)
    intervals = _intervals(table, clock, rows, publisher, spec)

    unit = _unit(table, column, publisher, spec)
    if units.is_energy(unit) and clock.lengths is None:
        intervals = grid.without_lone_opening(intervals, clock.stamps == "end")

    step = math.gcd(*intervals.steps)
    first, count = grid.even_edges(intervals, step)
    if not 1 <= count <= grid.PERIOD_LIMIT:
        span = f"{iso(intervals.start[0])} to {iso(intervals.end[-1])}"
        raise spec.error(f"{span} makes {count:,} periods of {step} s. There must be 1 to {grid.PERIOD_LIMIT:,}.")
    edges = first + step * np.arange(count + 1)
    even = grid.average(intervals.start, intervals.end, values[rows], edges)
    if np.isnan(even).all():
        raise spec.error(f"the column {column} has no values.")
    rate = even
    if units.is_energy(unit):
        per_hour = values[rows] * 3600 / (intervals.end - intervals.start)
        rate = grid.average(intervals.start, intervals.end, per_hour, edges)
    table.notes += _remarks_on_steps(intervals, edges, spec)
    series = pd.Series(even, utc_index(edges[:-1]), name=column)
    standard, notes = rate * units.to_standard(unit), tuple(table.notes)
    return Reading(spec.name, publisher.name, column, unit, clock.zone, clock.stamps, step, series, standard, notes)


def _keep_data_rows(table: Table, times: TimeColumns, publisher: Publisher, spec: Request) -> None:
    """Drop blank rows, comments, repeated headers, footers and superseded rows. Any other oddity is an error."""
    cells = table.cells
    keep = np.ones(len(cells), dtype=bool)
    if table.unit_of_place == "line":
        codes, unique = pd.factorize(cells[times.stamp].to_numpy())
        starts_well = np.array([text[:1].isdigit() and text[-1:].isdigit() for text in unique])
        looks_right = np.array([good or is_stamp(text) for good, text in zip(starts_well, unique, strict=True)])[codes]
        part = table.part_of_row
        last_good = np.full(part.max() + 1, -1)
        last_good[part[looks_right]] = np.flatnonzero(looks_right)
        suspects = np.flatnonzero(~looks_right)
        for position, texts in zip(suspects, cells.iloc[suspects].to_numpy(), strict=True):
            row = [tidy(text) for text in texts]
            if not any(row) or row[0].startswith("#") or tidy(unique[codes[position]]) == times.stamp:
                keep[position] = False
            elif position > last_good[part[position]] >= 0 and not is_number(row[0]) and row[0]:
                keep[position] = False
                table.notes.append(f"{table.place(int(position))} was taken for a footer: {' '.join(row).strip()[:60]}")
    for name in cells.columns:
        if matches(publisher.superseded, name):
            old = cells[name].astype(str).str.lower().isin(["false", "0"]).to_numpy()
            keep &= ~old
            table.notes += [f"{spec.name}: {old.sum():,} superseded rows were left out."] if old.any() else []
    table.cells = cells[keep]
    if table.cells.empty:
        raise spec.error("it has no rows.")


def _values(table: Table, column: str, publisher: Publisher, spec: Request) -> Vector:
    cells = table.cells[column]

    def mark_from_context() -> str | None:
        others = (cell for name in table.cells.columns for cell in sample(table.cells[name]))
        quoted_commas = any("," in cell for cell in sample(cells))
        return publisher.decimal or decimal_mark(others) or (None if quoted_commas else table.decimal)

    try:
        return parse_numbers(cells, spec.decimal, mark_from_context)
    except NumberError as error:
        cause = "is not a number written like the others"
        if error.ambiguous:
            cause = (
                f"could hold a decimal mark or a thousands mark. Give the decimal mark with {spec.option('decimal')}"
            )
        raise table.error(error.row, f"{tidy(cells.iloc[error.row])!r} in {column} {cause}.") from None


def _ordered_rows(
    table: Table, times: TimeColumns, column: str, clock: Clock, values: Vector, spec: Request
) -> np.ndarray:
    """The rows in order of time, one for each stamp."""
    skipped = clock.utc == SKIPPED
    for row in np.flatnonzero(skipped & ~np.isnan(values))[:1]:
        raise table.error(
            row,
            f"its time never happened in {clock.zone}, whose clocks went forward then. "
            f"If the file ignores summer time, give a fixed offset, as in {spec.option('timezone')} UTC+1.",
        )
    rows = np.flatnonzero(~skipped)
    rows = rows[np.argsort(clock.utc[rows], kind="stable")]
    repeats = np.flatnonzero(np.diff(clock.utc[rows]) == 0)
    if not len(repeats):
        return rows
    require_one_series(table, times, column, spec, np.flatnonzero(clock.utc == clock.utc[rows[repeats[0]]]))
    one, other = values[rows[repeats]], values[rows[repeats + 1]]
    for at in repeats[~((one == other) | (np.isnan(one) & np.isnan(other)))][:1]:
        first, second = rows[at], rows[at + 1]
        raise table.error(
            second,
            f"{iso(clock.utc[first])} has the value {values[second]:g} here and {values[first]:g} at "
            f"{table.place(first)}. Is the time zone {clock.zone} right?",
        )
    table.notes.append(f"{spec.name}: {len(repeats):,} rows repeat an earlier row exactly, and were counted once.")
    return np.delete(rows, repeats + 1)


def _intervals(table: Table, clock: Clock, rows: np.ndarray, publisher: Publisher, spec: Request) -> grid.Intervals:
    stamps = clock.utc[rows]
    if clock.lengths is not None and len(rows):
        intervals = grid.from_lengths(stamps, clock.lengths[rows])
        for at in np.flatnonzero(intervals.end[:-1] > intervals.start[1:])[:1]:
            raise table.error(rows[at + 1], f"its period overlaps the one at {table.place(rows[at])}.")
        return intervals
    if len(rows) < 2:
        raise spec.error("one time stamp does not show how long a period is.")
    is_dispatch = publisher.dispatch_minutes and np.median(np.diff(stamps)) < 600
    return grid.from_stamps(
        stamps, clock.stamps == "end", 60 * (publisher.dispatch_minutes or 0) if is_dispatch else None
    )


def _unit(table: Table, column: str, publisher: Publisher, spec: Request) -> str:
    if spec.unit is None:
        return unit_of(column, table, publisher)
    if not (unit := units.find_unit(f"[{spec.unit}]")):
        raise spec.error(f"the unit {spec.unit} is not known. Use one such as MW, kW, MWh, kWh, pu or EUR/MWh.")
    return unit


def _remarks_on_steps(intervals: grid.Intervals, edges: np.ndarray, spec: Request) -> list[str]:
    remarks, lengths = [], intervals.end - intervals.start
    minutes = f"{(edges[1] - edges[0]) / 60:g}-minute periods"
    if len(intervals.steps) > 1:
        steps = " and ".join(f"{step / 60:g}" for step in intervals.steps)
        remarks.append(f"{spec.name} has steps of {steps} minutes. Longer ones are spread over {minutes}.")
    if uneven := int((~np.isin(lengths, intervals.steps)).sum()):
        remarks.append(f"{spec.name} has {uneven:,} periods of irregular length, averaged by time into {minutes}.")
    if edges[0] > intervals.start[0] or edges[-1] < intervals.end[-1]:
        remarks.append(f"{spec.name} starts or ends partway through a period, which is left out.")
    return remarks
