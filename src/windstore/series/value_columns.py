"""Which column holds the values, in what unit, and which columns tell one series from another."""

import re
import shlex
from dataclasses import replace

import pandas as pd

from windstore.errors import InputError, listing
from windstore.series import units, wide
from windstore.series.cells import is_missing, mostly, sample, tidy
from windstore.series.numbers import is_number
from windstore.series.publishers import matches, matching
from windstore.series.source import Request, key
from windstore.series.stamps import is_stamp
from windstore.series.tables import Table, find_name
from windstore.series.time_columns import ZONE_COLUMN, TimeColumns

_KEY = (
    r"(.*(zone|area|node|region|location|settlementpoint|bus|market)(name|id|type)?|name|sequence|lmptype|duid"
    r"|fuel(category|type)?|productiontype|currency|intervention|ancillarytype|astype)"
)
_NOT_A_VALUE = (
    r"ptid|.*(node|location|bus|zone|gen)id|id|versionnbr|pos|group|runno|dispatchinterval|periodid|intervention"
)


def pick_row_series(table: Table) -> Table:
    """In a wide table, each series is in rows, so its name is in a cell. Keep the rows of the one that is asked for."""
    spec = table.spec
    labels = {
        name: cells.map(tidy)
        for name, cells in table.cells.iloc[:, :-2].items()
        if not mostly(lambda cell: is_number(cell) or is_stamp(cell), sample(cells))
    }
    columns = {text: name for name, cells in reversed(labels.items()) for text in cells.unique() if text}
    if columns and spec.column is not None and key(spec.column) != wide.VALUE:
        chosen = find_name(spec.column, dict.fromkeys(columns, ()), spec)
        cells = table.cells[(labels[columns[chosen]] == chosen).to_numpy()]
    else:
        names = list(next(iter(labels.values())).unique()) if labels else []
        if len(names) > 1 and list(labels) == [wide.SERIES]:
            raise _several_series(names, spec)
        chosen, cells = names[0] if len(names) == 1 else "", table.cells
    return replace(table, cells=cells.rename(columns={wide.VALUE: chosen} if chosen and chosen not in cells else {}))


def find_value_column(table: Table, times: TimeColumns) -> str:
    spec, publisher = table.spec, table.publisher
    if table.was_wide:
        return table.columns[-1]
    if spec.column is not None:
        return table.find(spec.column)
    numeric = value_columns(table, times)
    for pattern in (publisher.main, getattr(publisher, spec.wanted_kind, "")):
        if len(usual := matching(pattern, numeric)) == 1:
            return usual[0]
    if len(numeric) == 1:
        return numeric[0]
    if not numeric:
        raise spec.error(f"no column holds numbers. Its columns are {listing(table.columns)}.")
    raise _several_series(numeric, spec)


def value_columns(table: Table, times: TimeColumns) -> list[str]:
    return [name for name in _free_columns(table, times) if _holds_values(name, table.cells[name])]


def _several_series(names: list[str], spec: Request) -> InputError:
    return spec.error(f"it has several series: {listing(names, 30)}. Pick one with {spec.option('column')}.")


def _free_columns(table: Table, times: TimeColumns) -> list[str]:
    """Those that neither hold the time nor have picked the rows."""
    taken = times.used | set(map(table.find, table.spec.where))
    return [name for name in table.columns if name not in taken]


def _holds_values(name: str, cells: pd.Series) -> bool:
    if len(cells) > 1 and name.isdigit() and sample(cells) == [name]:
        return False  # the version number of AEMO's records
    if re.fullmatch(r"column1|unnamed0|index|row|nr|no|", key(name)):
        first = pd.to_numeric(cells.iloc[:50], errors="coerce")
        if first.notna().all() and first.is_monotonic_increasing and (first % 1 == 0).all():
            return False  # row numbers
    return not matches(_NOT_A_VALUE, name) and mostly(is_number, sample(cells))


def unit_of(column: str, table: Table) -> str:
    """From the user, or else from the nearest place that states one: the column, its rows, its publisher, a title."""
    spec, publisher = table.spec, table.publisher
    if spec.unit is not None:
        if not (unit := units.find_unit(f"[{spec.unit}]")):
            raise spec.error(f"the unit {spec.unit} is not known. Use one such as MW, kW, MWh, kWh, pu or EUR/MWh.")
        return units.PERCENT_OF_RATING if unit == "%" else unit
    misnamed, telltale, true_unit = publisher.misnamed
    if matches(misnamed, column) and matching(telltale, table.columns):
        return true_unit
    if stated := units.find_unit(column) or table.preamble.units.get(column):
        return stated
    if unit_columns := matching("units?|uom|einheit", table.columns):
        name = unit_columns[0]
        listed = {units.find_unit(f"[{cell}]") for cell in table.cells[name].unique() if not is_missing(tidy(cell))}
        if len(listed) > 1:
            raise table.error(0, f"the column {name} holds several units. Keep the rows of one, with a where option.")
        return listed.pop() if listed else ""
    if units.names_a_speed(column):
        return ""
    if matches(publisher.price, column):
        return publisher.price_unit
    if matches(f"{publisher.power}|{publisher.main}", column) and publisher.power_unit:
        return publisher.power_unit
    in_titles = units.units_in(table.preamble.titles)
    return in_titles.pop() if len(in_titles) == 1 and (not publisher.main or "pu" in in_titles) else ""


def require_one_series(table: Table, times: TimeColumns, value: str) -> None:
    """Refuse a mix of zones or auctions, by the columns that are known to name those."""
    named = [name for name in matching(_KEY, _free_columns(table, times)) if name != value]
    named = [name for name in named if not matches(ZONE_COLUMN, name)]
    keys = [name for name in named if key(name) == "intervention" or not table.is_numeric(name)]
    counts = {name: len(_distinct_labels(table.cells[name])) for name in keys}
    if max(counts.values(), default=0) > 1:
        raise table.spec.error(f"it mixes several series. {advise_on_choice(max(keys, key=counts.__getitem__), table)}")


def distinguishing_column(table: Table, times: TimeColumns, value: str, rows: list[int]) -> str | None:
    """The column that tells two rows of one time apart: a label if one does, or else a number with few values."""
    others = [name for name in table.columns if name not in times.used and name != value]
    differing = [name for name in others if table.cells[name].iloc[rows].map(tidy).nunique() > 1]
    labels = [name for name in differing if matches(_NOT_A_VALUE, name) or not table.is_numeric(name)]
    few_valued = [name for name in differing if table.cells[name].nunique() <= min(100, len(table.cells) / 2)]
    return next(iter(labels or few_valued), None)


def advise_on_choice(column: str, table: Table) -> str:
    values = _distinct_labels(table.cells[column])
    pick = shlex.quote(f"{column}={values[0]}")
    return f"{column} is one of {listing(values, 30)}. Pick one with {table.spec.option('where')} {pick}."


def _distinct_labels(cells: pd.Series) -> list[str]:
    """An empty cell is no label: some publishers leave a whole row empty, its currency and its zone too."""
    return sorted({text.casefold(): text for text in map(tidy, cells.unique()) if text}.values())
