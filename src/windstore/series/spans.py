"""How long each value holds, and the periods that the series is put on."""

import math
from typing import NamedTuple

import numpy as np
import pandas as pd

from windstore.runtime.arrays import Vector
from windstore.series import grid, rows, zones
from windstore.series.clock import Clock
from windstore.series.grid import iso
from windstore.series.publishers import Publisher
from windstore.series.source import Request
from windstore.series.tables import Table

_DAY = 86400


class Periods(NamedTuple):
    """The file's own intervals with their values, and the edges of the periods to put them on."""

    intervals: grid.Intervals
    values: Vector
    step: int
    edges: np.ndarray


def local_days(entries: rows.Entries, clock: Clock) -> Periods | None:
    """If there is one value a day, at one time on the clock, each lasts for its own day."""
    wall = clock.wall[entries.row]
    lengths = np.diff(wall) if clock.lengths is None else clock.lengths[entries.row]
    if (
        not len(lengths)
        or abs(np.median(lengths) - _DAY) > 3600
        or (np.diff(wall) % _DAY).any()
        or not np.diff(wall).all()
    ):
        return None
    are_ends = clock.stamps == "end" and clock.lengths is None
    walls = np.arange(wall[0] - are_ends * _DAY, wall[-1] + (not are_ends) * _DAY + 1, _DAY)
    # Where a row gives an edge, its own offset counts, since a file with offsets may name no zone.
    by_zone = zones.day_starts(walls, clock.zone)
    corrections = pd.Series(entries.utc - by_zone[np.searchsorted(walls, wall)], wall).reindex(walls).ffill().bfill()
    edges = by_zone + corrections.to_numpy().astype(np.int64)
    day = np.searchsorted(walls, wall) - are_ends
    return Periods(grid.Intervals(edges[day], edges[day + 1], (_DAY,)), entries.value, _DAY, edges)


def even_periods(
    entries: rows.Entries, clock: Clock, is_energy: bool, table: Table, publisher: Publisher, spec: Request
) -> Periods:
    own = _intervals(entries, clock, table, publisher, spec)
    if is_energy and clock.lengths is None:
        own = grid.without_lone_opening(own, clock.stamps == "end")
    intervals, kept = grid.without_empty_rows(own, entries.value, clock.stamps == "end" and clock.lengths is None)
    if len(kept) < len(entries.value):
        minutes = max(intervals.steps) / 60
        table.notes.append(
            f"{spec.name} has a value only every {minutes:g} minutes on its shorter rows, and each holds that long."
        )
    step = math.gcd(*intervals.steps)
    first, count = grid.even_edges(intervals, step)
    if not 1 <= count <= grid.PERIOD_LIMIT:
        span = f"{iso(intervals.start[0])} to {iso(intervals.end[-1])}"
        raise spec.error(f"{span} makes {count:,} periods of {step} s. There must be 1 to {grid.PERIOD_LIMIT:,}.")
    edges = first + step * np.arange(count + 1)
    table.notes += _remarks_on_steps(intervals, edges, spec)
    return Periods(intervals, entries.value[kept], step, edges)


def _intervals(
    entries: rows.Entries, clock: Clock, table: Table, publisher: Publisher, spec: Request
) -> grid.Intervals:
    if clock.lengths is not None:
        intervals = grid.from_lengths(entries.utc, clock.lengths[entries.row])
        for at in np.flatnonzero(intervals.end[:-1] > intervals.start[1:])[:1]:
            raise table.error(entries.row[at + 1], f"its period overlaps the one at {table.place(entries.row[at])}.")
        return intervals
    if len(entries.utc) < 2:
        raise spec.error("one time stamp does not show how long a period is.")
    is_dispatch = publisher.dispatch_minutes and np.median(np.diff(entries.utc)) < 600
    step = 60 * (publisher.dispatch_minutes or 0) if is_dispatch else None
    return grid.from_stamps(entries.utc, clock.stamps == "end", step)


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
