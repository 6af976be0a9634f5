"""Reserve prices, with the products in columns or in rows, from one file or many. They are for a MW and an hour."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import reduce
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from windstore.errors import InputError, listing
from windstore.runtime.arrays import Vector
from windstore.series import grid, speeds, units
from windstore.series.cells import is_missing, tidy
from windstore.series.containers import Part, open_parts
from windstore.series.headers import find_preamble
from windstore.series.reader import Reading, read_columns
from windstore.series.reserve_rows import has_products_in_rows, split_by_product
from windstore.series.source import Request, SeriesInput, key, without_unit
from windstore.series.tables import Table, read_tables
from windstore.series.time_columns import find_time_columns
from windstore.series.value_columns import value_columns

Names = Mapping[str, Sequence[str]]  # products, each with the other names under which a file may have it


class ReservePrices(NamedTuple):
    """A reading for each product, whose `edges` are those of its blocks, and the names of all that the files hold."""

    readings: dict[str, Reading]
    names_found: list[str]

    @property
    def span(self) -> tuple[int, int]:
        return min(one.start for one in self.readings.values()), max(one.end for one in self.readings.values())

    @property
    def notes(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(note for one in self.readings.values() for note in one.notes))

    def table(self) -> pd.DataFrame:
        """At the longest step, up to an hour, that keeps every price."""
        edges, first = [one.edges for one in self.readings.values()], next(iter(self.readings.values()))
        step = math.gcd(3600, *np.unique(np.diff(np.unique(np.concatenate(edges)))).tolist())
        if (self.span[1] - self.span[0]) // step > grid.PERIOD_LIMIT:
            raise first.spec.error(f"it makes more than {grid.PERIOD_LIMIT:,} periods of {step} s.")
        starts = np.arange(*self.span, step)
        prices = {name: _at(one, starts) for name, one in self.readings.items()}
        return pd.DataFrame(prices, grid.utc_index(starts).tz_convert(first.zone_shown))


def read_reserves(path: SeriesInput, timezone: str | None = None, **options: Any) -> pd.DataFrame:
    """Reserve prices from a file, a folder or a list of them, in money for a MW and an hour.

    There is a column for each product, with NaN where it has no price. The options are `SeriesFile`'s.
    What was left out or converted is in the table's `attrs["notes"]`.
    """
    options |= {} if timezone is None else {"timezone": timezone}
    found = read_reserve_prices(replace(Request.of(path), **options))
    table = found.table()
    table.attrs["notes"] = found.notes
    return table


def read_reserve_prices(spec: Request, wanted: Names | None = None) -> ReservePrices:
    """All the products, or those `wanted`, under the names that they have there."""
    speeds.require_use_of_heights(spec)
    found: dict[str, list[Reading]] = defaultdict(list)
    names: dict[str, None] = {}
    for table in tables_of(spec):
        for name, reading in _products_in(table, wanted, names):
            found[name].append(_for_an_hour(reading, table))
    if not found:
        asked = f" for {listing(wanted)}" if wanted else ""
        has = f" It has {listing(names, 30)}." if wanted and names else ""
        raise spec.error(f"it has no reserve prices{asked}.{has}")
    if len(currencies := {one.unit for readings in found.values() for one in readings} - {"", "$/MWh"}) > 1:
        raise spec.error(f"its prices are in {listing(sorted(currencies))}. Leave one currency out.")
    return ReservePrices({name: reduce(_joined, readings) for name, readings in found.items()}, list(names))


def tables_of(spec: Request) -> list[Table]:
    """Files with the same columns make one table."""
    groups: dict[tuple[str, ...], list[Part]] = defaultdict(list)
    headless: list[Part] = []
    for part in open_parts(spec):
        preamble = find_preamble(part, spec) if part.frame is None else None
        (groups[tuple(sorted(map(key, preamble.columns)))] if preamble else headless).append(part)
    first, *others = list(groups.values()) or [[]]
    return [read_tables([spec], parts)[0] for parts in (first + headless, *others)]


def _products_in(table: Table, wanted: Names | None, names: dict[str, None]) -> Iterator[tuple[str, Reading]]:
    """Every name that is met goes into `names`."""
    if has_products_in_rows(table):
        for own_name, rows in split_by_product(table).items():
            names[own_name] = None
            if (name := _name_for(own_name, wanted)) and _has_values(rows.cells[rows.spec.column]):
                yield name, read_columns(rows, [rows.spec])[0]
        return
    if table.spec.column is not None:
        if wanted and len(wanted) > 1:
            raise InputError(
                f"--reserve-column names one column, and there are {len(wanted)} products. Leave it out, and give "
                "each product the name of its column in --products."
            )
        reading = read_columns(table, [table.spec])[0]
        yield next(iter(wanted or ()), _plain(reading.column)), reading
        return
    if table.was_wide:  # a row for each day and product, and a column for each hour
        yield from _wide_products(table, wanted)
        return
    columns = [column for column in value_columns(table, find_time_columns(table)) if wanted or _may_be_price(column)]
    names |= dict.fromkeys(map(_plain, columns))
    chosen = {column: name for column in columns if (name := _name_for(column, wanted))}
    specs = [replace(table.spec, column=column) for column in chosen]
    yield from zip(chosen.values(), read_columns(table, specs) if specs else [], strict=True)


def _wide_products(table: Table, wanted: Names | None) -> Iterator[tuple[str, Reading]]:
    labels = {tidy(cell) for _, cells in table.cells.iloc[:, :-2].items() for cell in cells.unique()}
    specs = [replace(table.spec, column=label) for label in sorted(labels) if wanted and _name_for(label, wanted)]
    for reading in (read_columns(table, [spec])[0] for spec in ([table.spec] if wanted is None else specs)):
        yield str(_name_for(reading.column, wanted)), reading


def _may_be_price(column: str) -> bool:
    return units.kind_of(units.find_unit(column)) in ("", "price")


def _has_values(cells: pd.Series) -> bool:
    return not all(is_missing(tidy(cell)) for cell in cells.unique())


def _plain(column: str) -> str:
    return column.replace("[", "(").partition("(")[0].strip(" _").lower()


def _name_for(own_name: str, wanted: Names | None) -> str | None:
    if wanted is None:
        return _plain(own_name)
    spellings = {key(own_name), without_unit(own_name)}
    return next((name for name, others in wanted.items() if spellings & set(map(key, (name, *others)))), None)


def _for_an_hour(reading: Reading, table: Table) -> Reading:
    """A price for a whole block is divided by that block's real hours, so that its payment is kept."""
    spec, unit = reading.spec, reading.unit or table.publisher.reserve_unit
    if unit and units.kind_of(unit) != "price":
        advice = f"Pick another with {spec.option('column')}, or correct it with {spec.option('unit')}."
        raise spec.error(f"the column {reading.column} is in {unit}, which is not a price. {advice}")
    if spec.unit is None and units.names_only_money(reading.column):
        unit = unit.removesuffix("h")
    hours = units.hours_paid_for(unit, reading.row_hours) if unit else 1.0
    if hours is None:
        hours = units.hours_paid_for(table.publisher.reserve_unit, reading.row_hours)
    if hours is None:
        hours = _an_hour_if_certain(reading, unit)
    is_converted = np.nanmax(np.abs(hours - 1)) > 1e-9
    notes = [f"{spec.name}: {reading.column} was converted to a price for an hour."] * bool(is_converted)
    if not unit and reading.step > 3600:
        advice = f"If it is for a whole block, give {spec.option('unit')} EUR/MW/block, or your own currency."
        notes.append(f"{spec.name}: {reading.column} states no unit, and was taken to be for an hour. {advice}")
    hourly = reading.values * units.to_standard(unit) / hours
    per_hour = f"{units.currency_of(unit)}/MWh" if units.currency_of(unit) else ""
    return replace(reading, unit=per_hour, values=hourly, standard=hourly, notes=(*reading.notes, *notes))


def _an_hour_if_certain(reading: Reading, unit: str) -> float:
    if np.nanmax(np.abs(reading.row_hours - 1)) < 1e-9:
        return 1.0
    option = reading.spec.option("unit")
    raise reading.spec.error(
        f"{reading.column} is in {unit}, which may be for an hour or for each row's {reading.step / 60:g} minutes. "
        f"Say which with {option} {unit}/h or {option} {unit}/block."
    )


def _at(reading: Reading, instants: np.ndarray) -> Vector:
    return np.r_[np.nan, reading.standard, np.nan][np.searchsorted(reading.edges, instants, side="right")]


def _joined(one: Reading, other: Reading) -> Reading:
    """One product from two files, which must agree where they overlap."""
    edges = np.union1d(one.edges, other.edges)
    ours, theirs = _at(one, edges[:-1]), _at(other, edges[:-1])
    if (differ := np.abs(ours - theirs) > 1e-9).any():
        at = differ.argmax()
        both = f"{ours[at]:g} in {one.column} and {theirs[at]:g} in {other.column}"
        raise other.spec.error(f"one product has two prices for {grid.iso(edges[at])}: {both}. Leave one file out.")
    prices, notes = np.where(np.isnan(ours), theirs, ours), (*one.notes, *other.notes)
    return replace(one, step=min(one.step, other.step), edges=edges, values=prices, standard=prices, notes=notes)
