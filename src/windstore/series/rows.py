"""From a table's rows to one value for each instant."""

from dataclasses import replace
from datetime import tzinfo
from typing import NamedTuple

import numpy as np
import pandas as pd

from windstore.errors import InputError
from windstore.runtime.arrays import Vector
from windstore.series import zones
from windstore.series.cells import CellError, sample, tidy
from windstore.series.clock import Clock
from windstore.series.grid import iso
from windstore.series.numbers import decimal_mark, is_number, parse_numbers
from windstore.series.publishers import matching
from windstore.series.source import Request
from windstore.series.stamps import is_stamp
from windstore.series.tables import Table
from windstore.series.time_columns import TimeColumns
from windstore.series.value_columns import advise_on_choice, distinguishing_column
from windstore.series.zones import NONEXISTENT


class Records(NamedTuple):
    """Values with their instants, and the row of the table that each came from."""

    row: np.ndarray
    utc: np.ndarray
    value: Vector

    def take(self, which: np.ndarray) -> "Records":
        return Records(self.row[which], self.utc[which], self.value[which])


def data_rows(table: Table, times: TimeColumns) -> Table:
    """Without blank rows, comments, repeated headers, footers and superseded rows. Any other oddity is an error."""
    keep = _are_not_remarks(table, times) if table.unit_of_place == "line" else np.ones(len(table.cells), dtype=bool)
    for name in matching(table.publisher.superseded, table.columns):
        old = table.cells[name].astype(str).str.lower().isin(["false", "0"]).to_numpy()
        keep &= ~old
        table.notes += [f"{table.spec.name}: {old.sum():,} superseded rows were left out."] if old.any() else []
    if not keep.any():
        raise table.spec.error("it has no rows.")
    return replace(table, cells=table.cells[keep])


def _are_not_remarks(table: Table, times: TimeColumns) -> np.ndarray:
    codes, stamps = pd.factorize(table.cells[times.stamp].to_numpy())
    dated = np.array([(text[:1].isdigit() and text[-1:].isdigit()) or is_stamp(text) for text in stamps])[codes]
    part = table.part_of_row
    last_dated = np.full(part.max() + 1, -1)
    last_dated[part[dated]] = np.flatnonzero(dated)
    keep, suspects = np.ones(len(dated), dtype=bool), np.flatnonzero(~dated)
    footers: dict[str, str] = {}
    for position, texts in zip(suspects.tolist(), table.cells.iloc[suspects].to_numpy(), strict=True):
        row = [tidy(text) for text in texts]
        if "".join(row) in ("", "*") or row[0].startswith("#") or tidy(stamps[codes[position]]) == times.stamp:
            keep[position] = False
        elif position > last_dated[part[position]] >= 0 and not is_number(row[0]) and row[0]:
            keep[position] = False
            if row[0].partition(": ")[0] not in table.columns:  # else it explains a column
                footers.setdefault(table.place(position), " ".join(row).strip()[:60])
    table.notes += [f"{place} was taken for a footer: {text}" for place, text in footers.items()]
    return keep


def values_of(table: Table, column: str) -> Vector:
    cells, spec = table.cells[column], table.spec

    def mark_from_context() -> str | None:
        others = (cell for name in table.columns for cell in sample(table.cells[name]))
        is_plain_csv = table.preamble.separator == "," and not any("," in cell for cell in sample(cells))
        return table.publisher.decimal or decimal_mark(others) or ("." if is_plain_csv else None)

    try:
        return parse_numbers(cells, spec.decimal, mark_from_context)
    except CellError as error:
        doubt = f"could hold a decimal mark or a thousands mark. Give the decimal mark with {spec.option('decimal')}"
        cause = doubt if error.ambiguous else error.cause
        raise table.error(error.row, f"{tidy(cells.iloc[error.row])!r} in {column} {cause}.") from None


def mend_days_of_24_hours(records: Records, clock: Clock, is_price: bool, table: Table) -> Records:
    """ISO New England's yearly workbooks give every day 24 hours, whatever the clocks do.

    In spring, hour ending 02 is a filler and 03 is the hour before the jump. In autumn, 02 stands for both its passes:
    as their mean or, for the load of older years, their sum.
    """
    value, utc = records.value.copy(), records.utc
    row_at = dict(zip(clock.wall.tolist(), records.row.tolist(), strict=True))
    for row in np.flatnonzero((utc == NONEXISTENT) & ~clock.past_end & ~np.isnan(value)).tolist():
        filler = row_at.get(int(clock.wall[row]) - 3600, row)
        value[filler], value[row] = value[row] or value[filler], np.nan
        table.note(filler, "the clocks went forward, so this day's 24th hour is a filler, and is left out.")
    early, late = zones.both_readings(clock.wall, clock.zone)
    merged = np.flatnonzero((early != late) & (utc == early) & ~np.isin(late, utc))
    for row in merged.tolist():
        beside = value[[row_at.get(int(clock.wall[row]) + shift, row) for shift in (-3600, 3600)]].mean()
        is_sum = not is_price and 1.7 * beside < value[row] < 2.3 * beside
        value[row] /= 2 if is_sum else 1
        share = "half of it" if is_sum else "it"
        table.note(row, f"the clocks went back, and this value stands for two hours. Each gets {share}.")
    return Records(np.r_[records.row, merged], np.r_[utc, late[merged]], np.r_[value, value[merged]])


def in_order(records: Records, clock: Clock, table: Table, times: TimeColumns, column: str) -> Records:
    """In order of time, one for each instant."""
    skipped = records.utc == NONEXISTENT
    real = records.take(~skipped)
    real = real.take(np.lexsort((np.isnan(real.value), real.utc)))  # at one instant, a value comes before a blank
    repeats = np.flatnonzero(np.diff(real.utc) == 0)
    clashes = repeats[(real.value[repeats] != real.value[repeats + 1]) & ~np.isnan(real.value[repeats + 1])]
    # A second series is the likelier cause, so it is looked for first, away from the changes of the clocks.
    if len(certain := clashes[~clock.ambiguous[real.row[clashes]]]):
        pair = real.take(np.array([certain[0], certain[0] + 1]))
        raise _clash(pair, clock.wall[real.row[clashes]], clock.zone, table, times, column)
    if clock.ambiguous.any():
        cause = "its time happened twice that night, and the order of the rows does not tell which is which."
        raise table.error(clock.ambiguous.argmax(), cause)
    if len(impossible := records.row[skipped & ~np.isnan(records.value)]):
        raise table.error(impossible[0], _why_no_such_time(impossible[0], clock, table.spec))
    if (~clock.past_end[records.row[skipped]]).any():
        table.notes.append(f"{table.spec.name}: rows for the hour that the clocks skipped were left out.")
    if len(repeats):
        remark = f"{len(repeats):,} rows repeat an earlier row, or leave its value out, and were counted once."
        table.notes.append(f"{table.spec.name}: {remark}")
    return real.take(np.delete(np.arange(len(real.row)), repeats + 1))


def _clash(pair: Records, walls: np.ndarray, zone: tzinfo, table: Table, times: TimeColumns, column: str) -> InputError:
    """Two values at one instant. `walls` are the wall-clock times of all such clashes."""
    first, second = pair.row.tolist()
    said = f"{iso(pair.utc[0])} has the value {pair.value[1]:g} here and {pair.value[0]:g} at {table.place(first)}."
    shown = f"{said} The rows are '{table.quote(second)}' and '{table.quote(first)}'."
    if label := distinguishing_column(table, times, column, [first, second]):
        return table.error(second, f"it mixes several series. {shown} {advise_on_choice(label, table)}")
    if table.part_of_row[first] != table.part_of_row[second]:
        return table.error(second, f"{shown} Pick files or sheets by name with {table.spec.option('member')}.")
    if zones.could_be_a_change(walls, zone):
        return table.error(second, f"{said} Clocks change at that time. Is the time zone {zone} right?")
    return table.error(second, f"{shown} No other column tells them apart. Remove one.")


def _why_no_such_time(row: int, clock: Clock, spec: Request) -> str:
    if clock.past_end[row]:
        return (
            f"its number is past the end of its day in {clock.zone}. "
            f"If every day has the same number of periods, give a fixed offset, as in {spec.option('timezone')} UTC+1."
        )
    return (
        f"its time never happened in {clock.zone}, whose clocks went forward then. If the file follows summer time and "
        "only fills that hour in, empty this value. If it keeps winter time all year, give a fixed offset, "
        f"as in {spec.option('timezone')} UTC+1."
    )
