"""How long each value holds, and the periods that the series is put on."""

import math
from typing import NamedTuple

import numpy as np
import pandas as pd

from windstore.runtime.arrays import Vector
from windstore.series import grid, rows, zones
from windstore.series.clock import Clock
from windstore.series.grid import DAY, iso
from windstore.series.source import Request
from windstore.series.tables import Table


class Periods(NamedTuple):
    """The file's own intervals with their values, and the edges of the periods to put them on."""

    intervals: grid.Intervals
    values: Vector
    step: int
    edges: np.ndarray


def local_days(records: rows.Records, clock: Clock) -> Periods | None:
    """If there is one value a day, at one time on the clock, each lasts for its own day."""
    wall = clock.wall[records.row]
    lengths = np.diff(wall) if clock.lengths is None else clock.lengths[records.row]
    is_one_time_a_day = np.diff(wall).all() and not (np.diff(wall) % DAY).any()
    if not len(lengths) or abs(np.median(lengths) - DAY) > 3600 or not is_one_time_a_day:
        return None
    are_ends = clock.holds_ends
    walls = np.arange(wall[0] - are_ends * DAY, wall[-1] + (not are_ends) * DAY + 1, DAY)
    # Where a row gives an edge, its own offset counts, since a file with offsets may name no zone.
    by_zone = zones.day_starts(walls, clock.zone)
    corrections = pd.Series(records.utc - by_zone[np.searchsorted(walls, wall)], wall).reindex(walls).ffill().bfill()
    edges = by_zone + corrections.to_numpy().astype(np.int64)
    day = np.searchsorted(walls, wall) - are_ends
    return Periods(grid.Intervals(edges[day], edges[day + 1], (DAY,)), records.value, DAY, edges)


def local_blocks(records: rows.Records, clock: Clock) -> Periods | None:
    """Blocks of some hours that follow the clock, so that one is an hour shorter or longer when the clocks change."""
    stamps = records.utc
    lengths = np.diff(stamps) if clock.lengths is None else clock.lengths[records.row]
    block = int(np.median(lengths)) if len(lengths) else 0
    if not 7200 <= block < DAY or DAY % block:
        return None
    if clock.lengths is not None:
        start, end = stamps, stamps + lengths
    else:
        own = np.where(np.abs(lengths - block) <= 3600, lengths, block)  # a longer wait is a gap
        start, end = (stamps - np.r_[block, own], stamps) if clock.holds_ends else (stamps, stamps + np.r_[own, block])
    edges = np.union1d(start, end)
    is_changed = np.diff(edges) % block != 0
    if not 0 < is_changed.sum() <= 2 + len(stamps) * block / DAY / 100 or (np.diff(edges) % 3600).any():
        return None
    if (end[:-1] > start[1:]).any():
        return None  # overlaps have their own message
    return Periods(grid.Intervals(start, end, (block,)), records.value, block, edges)


def even_periods(records: rows.Records, clock: Clock, is_energy: bool, table: Table) -> Periods:
    spec, own = table.spec, _intervals(records, clock, table)
    if is_energy and clock.lengths is None:
        own = grid.without_lone_opening(own, clock.holds_ends)
    intervals, kept = grid.without_empty_rows(own, records.value, clock.holds_ends)
    if len(kept) < len(records.value):
        every = f"every {max(intervals.steps) / 60:g} minutes"
        table.notes.append(f"{spec.name} has a value only {every} on its shorter rows, and each holds that long.")
    step = math.gcd(*intervals.steps)
    first, count = grid.even_edges(intervals, step)
    if not 1 <= count <= grid.PERIOD_LIMIT:
        span = f"{iso(intervals.start[0])} to {iso(intervals.end[-1])}"
        raise spec.error(f"{span} makes {count:,} periods of {step} s. There must be 1 to {grid.PERIOD_LIMIT:,}.")
    edges = first + step * np.arange(count + 1)
    table.notes += _remarks_on_steps(intervals, edges, spec)
    return Periods(intervals, records.value[kept], step, edges)


def _intervals(records: rows.Records, clock: Clock, table: Table) -> grid.Intervals:
    if clock.lengths is not None:
        intervals = grid.from_lengths(records.utc, clock.lengths[records.row])
        if (overlaps := intervals.end[:-1] > intervals.start[1:]).any():
            earlier, later = records.row[overlaps.argmax() :][:2]
            raise table.error(later, f"its period overlaps the one at {table.place(earlier)}.")
        return intervals
    if len(records.utc) < 2:
        raise table.spec.error("one time stamp does not show how long a period is.")
    minutes = table.publisher.dispatch_minutes
    step = 60 * minutes if minutes and np.median(np.diff(records.utc)) < 600 else None
    return grid.from_stamps(records.utc, clock.holds_ends, step)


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
