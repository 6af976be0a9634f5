"""From stamps to intervals, and from intervals to even periods by time-weighted means."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from windstore.runtime.arrays import Vector

DAY = 86400  # seconds
PERIOD_LIMIT = 20_000_000
_USUAL_STEPS = [60 * minutes for minutes in (1, 5, 10, 15, 30, 60)]


class Intervals(NamedTuple):
    """Sorted periods that do not overlap, in seconds since 1970 UTC, and the even step that suits them."""

    start: np.ndarray
    end: np.ndarray
    steps: tuple[int, ...]


def from_lengths(start: np.ndarray, lengths: np.ndarray) -> Intervals:
    values, counts = np.unique(lengths, return_counts=True)
    steps = [int(length) for length in values if length in _USUAL_STEPS] or [int(values[counts.argmax()])]
    if len(steps) < len(values) and len(start) > 1:  # some periods are irregular
        steps = sorted(set(_local_steps(np.r_[start, start[-1] + lengths[-1]]).tolist()))
    return Intervals(start, start + lengths, tuple(steps))


def from_stamps(stamps: np.ndarray, are_ends: bool, step: int | None) -> Intervals:
    """Each value holds until the next stamp, or since the last one. Two steps or so without one is a gap."""
    local = np.full(len(stamps) - 1, step) if step else _local_steps(stamps)
    if not are_ends:
        return _from_starts(stamps, local)
    mirrored = _from_starts(-stamps[::-1], local[::-1])
    return Intervals(-mirrored.end[::-1], -mirrored.start[::-1], mirrored.steps)


def without_lone_opening(intervals: Intervals, are_ends: bool) -> Intervals:
    """Take one long first period for a gap. For energy, mistaking a gap for a longer period would change the power."""
    start, end, lengths = intervals.start.copy(), intervals.end.copy(), intervals.end - intervals.start
    opening = 1 + are_ends  # with end stamps, the first spacing sets two lengths
    if len(intervals.steps) != 2 or len(lengths) <= opening or (lengths[opening:] > intervals.steps[0]).any():
        return intervals
    if are_ends:
        start[:opening] = end[:opening] - intervals.steps[0]
    else:
        end[0] = start[0] + intervals.steps[0]
    return Intervals(start, end, intervals.steps[:1])


def _from_starts(stamps: np.ndarray, local: np.ndarray) -> Intervals:
    spacing, last_step = np.diff(stamps), int(local[-1])
    lengths = np.where(spacing <= 1.9 * local, spacing, local)
    # The last period runs to the next point of the grid.
    tail = last_step - (stamps[-1] - _origin_of(stamps, last_step)) % last_step
    return Intervals(stamps, stamps + np.r_[lengths, tail], tuple(np.unique(local).tolist()))


def _local_steps(stamps: np.ndarray) -> np.ndarray:
    """The step in force between each two stamps. A longer spacing is a new step only if it lasts."""
    spacing = np.diff(stamps)
    for step in _USUAL_STEPS:  # a logger's clock may be a second or two off
        spacing[np.abs(spacing - step) <= step / 100] = step
    firsts = np.flatnonzero(np.r_[True, spacing[1:] != spacing[:-1]])
    sizes, counts = spacing[firsts], np.diff(np.r_[firsts, len(spacing)])
    lasting = (counts >= 3) & (counts * sizes >= 2700)
    if not lasting.any():
        return np.full(len(spacing), _step_of_irregular(stamps))
    finest = sizes[lasting].min()
    at_edge = np.isin(np.arange(len(sizes)), [0, len(sizes) - 1])
    coarser = np.isin(sizes, _USUAL_STEPS) & (sizes > finest) & (stamps[firsts] % sizes == 0)
    # One hour and then quarter hours is a change of step; one lost row is not.
    opening = (firsts == 0) & (sizes >= 3 * finest)
    accepted = (sizes == finest) | (coarser & ((counts >= 12) | (at_edge & (counts >= 3)) | opening))
    latest = np.maximum.accumulate(np.where(accepted, np.arange(len(sizes)), accepted.argmax()))
    return np.repeat(sizes[latest], counts)


def _step_of_irregular(stamps: np.ndarray) -> int:
    """The finest usual step whose grid the stamps all but fill, or else the commonest spacing."""
    spacing = np.diff(stamps)
    for step in _USUAL_STEPS:
        points = stamps[-1] // step - (stamps[0] - 1) // step
        if points >= 2 and (stamps % step == 0).sum() >= 0.8 * points and step <= 1.9 * spacing.max():
            finer = spacing < step
            if not finer.any() or not np.isin(spacing[finer], _USUAL_STEPS[1:]).all():
                return step
    values, counts = np.unique(spacing, return_counts=True)
    typical, mode = float(np.median(spacing)), int(values[counts.argmax()])
    if 2 * counts.max() < len(spacing):  # stamps that jitter
        return next((step for step in _USUAL_STEPS if abs(typical - step) < 0.1 * step), mode)
    return mode


def _origin_of(stamps: np.ndarray, step: int) -> int:
    """The grid follows the clock, unless most stamps share another phase, as India's hours do in UTC."""
    phases, counts = np.unique(stamps % step, return_counts=True)
    return int(phases[counts.argmax()]) if 2 * counts.max() > len(stamps) or step > 3600 else 0


def even_edges(intervals: Intervals, step: int) -> tuple[int, int]:
    """The first edge and the number of periods. A period at either end counts if 90% of it is covered."""
    origin, slack = _origin_of(intervals.start, step), step // 10
    first = -((origin + slack - int(intervals.start[0])) // step) * step + origin
    return first, (int(intervals.end[-1]) + slack - first) // step


def average(start: np.ndarray, end: np.ndarray, values: Vector, edges: np.ndarray) -> Vector:
    """Time-weighted means between edges; NaN wherever part of a period has no value."""
    if len(start) == len(edges) - 1 and (start == edges[:-1]).all() and (end == edges[1:]).all():
        return values.copy()
    edges = edges.clip(start[0], end[-1])
    cuts = np.unique(np.concatenate([start, end, edges]))
    cuts = cuts[(cuts >= edges[0]) & (cuts <= edges[-1])]
    source = np.searchsorted(start, cuts[:-1], side="right") - 1
    target = np.searchsorted(edges, cuts[:-1], side="right") - 1
    pieces = np.where(cuts[:-1] < end[source], values[source], np.nan)
    shares = np.diff(cuts) / np.diff(edges)[target]
    means = np.bincount(target, pieces * shares, len(edges) - 1)
    return np.where(np.diff(edges) > 0, means, np.nan)


def iso(seconds: float) -> str:
    return f"{np.datetime64(int(seconds), 's')}Z"


def utc_index(seconds: np.ndarray) -> pd.DatetimeIndex:
    return pd.DatetimeIndex(seconds.astype("datetime64[s]"), tz="UTC", name="time")


def without_empty_rows(intervals: Intervals, values: Vector, on_last_row: bool) -> tuple[Intervals, np.ndarray]:
    """Hourly or half-hourly values may stand on shorter rows, with the others empty. Give them their real length.

    Returns the new intervals, and which of the old ones each has its value from.
    """
    start, end, given = intervals.start, intervals.end, ~np.isnan(values)
    kept = np.arange(len(start))
    for length in (3600, 1800):
        if min(intervals.steps) >= length or given.all() or not given.any():
            continue
        edge = end if on_last_row else start
        origin = _origin_of(edge[given], length)
        group = np.unique((start - origin) // length, return_inverse=True)[1]
        in_place = (edge - origin) % length == 0
        is_whole = (np.bincount(group, end - start) == length) & (np.bincount(group) > 1)
        is_sparse = is_whole & (np.bincount(group, given & ~in_place) == 0)
        # A few gaps can look like this by chance, so it must last for 12 values, or for the whole series.
        run = np.cumsum(~is_sparse)
        lasting = np.bincount(run, is_sparse * np.bincount(group, given)) >= (12 if (given & ~in_place).any() else 2)
        merged = (is_sparse & lasting[run])[group]
        if merged.any():
            kept = np.flatnonzero(~merged | in_place)
            start = np.where(merged, end - length if on_last_row else start, start)[kept]
            end = np.where(merged[kept], start + length, end[kept])
            steps = (length,) if merged.all() else tuple(sorted({*intervals.steps, length}))
            return Intervals(start, end, steps), kept
    return intervals, kept
