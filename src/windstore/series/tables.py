"""Read the rows of a file, of several files or of a pandas object into one table of cells."""

import io
import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from textwrap import shorten
from typing import Any

import numpy as np
import pandas as pd

from windstore.errors import InputError, listing, suggest
from windstore.series.containers import Part, open_parts, require_use_of_options
from windstore.series.headers import Shape, distinct_names, find_shape, is_data, split_line
from windstore.series.numbers import is_missing, is_number
from windstore.series.source import Request, key
from windstore.series.stamps import tidy
from windstore.series.units import units_in
from windstore.series.wide import find_periods, to_long

_CHUNK_ROWS = 500_000
_LINES_PER_PART = 10**10


@dataclass
class Table:
    """The rows that `where` keeps. The index encodes each row's part and line."""

    cells: pd.DataFrame
    titles: list[str] = field(default_factory=list)
    units: dict[str, str] = field(default_factory=dict)
    parts: list[str] = field(default_factory=list)
    decimal: str | None = "."  # what the separator suggests for a number such as 1.234
    notes: list[str] = field(default_factory=list)
    unit_of_place: str = "line"
    aliases: dict[str, list[str]] = field(default_factory=dict)
    was_wide: bool = False

    def find(self, name: str, spec: Request) -> str:
        return find_name(name, {column: self.aliases.get(column, []) for column in self.cells.columns}, spec)

    def quote(self, position: int) -> str:
        return shorten(", ".join(map(tidy, self.cells.iloc[position])), 100, placeholder=" ...")

    def place(self, position: int) -> str:
        part, line = divmod(int(self.cells.index[position]), _LINES_PER_PART)
        return f"{self.parts[part]}, {self.unit_of_place} {line}"

    def error(self, position: int, message: str) -> InputError:
        return InputError(f"{self.place(position)}: {message}")

    @property
    def part_of_row(self) -> np.ndarray:
        return self.cells.index.to_numpy() // _LINES_PER_PART


def read_tables(specs: Sequence[Request]) -> list[Table]:
    """One table for each request, in one pass over the source that they share."""
    spec, selections = specs[0], [_Selection(one) for one in specs]
    whole = Table(pd.DataFrame())
    if isinstance(spec.source, pd.Series | pd.DataFrame):
        require_use_of_options(spec, has_members=False, has_text=False)
        parts: Iterable[Part] = [Part(spec.name, b"", frame=_as_frame(spec.source))]
    elif isinstance(spec.source, str | Path):
        parts = open_parts(spec)
    else:
        raise spec.error(f"expected a path, a DataFrame or a Series, not a {type(spec.source).__name__}.")
    for chunk in _chunks(parts, whole, spec):
        for selection in selections:
            selection.add(chunk, whole)
    if not whole.parts:
        raise spec.error(
            "found no table of dates and numbers in it" + (f" that {spec.member} names." if spec.member else ".")
        )
    return [replace(whole, cells=selection.rows(), notes=list(whole.notes)) for selection in selections]


def find_name(name: str, known: Mapping[str, Sequence[str]], spec: Request) -> str:
    """The name that a user means: in any case, with or without its unit, or by one of its aliases."""

    def without_unit(text: str) -> str:
        return key(re.split(r"[(\[]", text)[0])

    tests: list[Callable[[str], bool]] = [
        lambda one: one == name,
        lambda one: key(one) == key(name),
        lambda one: without_unit(one) == key(name),
        lambda one: any(key(name) in (key(alias), without_unit(alias)) for alias in known[one]),
    ]
    for test in tests:
        if len(found := list(filter(test, known))) == 1:
            return found[0]
        if found:
            raise spec.error(f"{name} could mean {listing(found)}. Give the whole name.")
    raise spec.error(f"there is no column {name}. {suggest(name, known, most=30)}")


def _chunks(parts: Iterable[Part], table: Table, spec: Request) -> Iterator[pd.DataFrame]:
    """The rows of every part, under the first one's column names. What the parts say of themselves goes to `table`."""
    columns: list[str] = []
    for part in parts:
        shape = find_shape(part, spec) if part.frame is None else Shape(",", [], [], {}, 0)
        if shape is None and part.optional:
            table.notes.append(f"{part.name} holds no series, and was passed over.")
            continue
        if shape is None:
            raise InputError(f"{part.name}: found no rows with a date and a number, set apart by , ; tab or |.")
        _take_in(table, part, shape)
        for chunk in _rows(part, shape) if part.frame is None else [_from_pandas(part.frame)]:
            chunk.index += (len(table.parts) - 1) * _LINES_PER_PART
            long = to_long(chunk, shape.titles)
            table.was_wide |= long is not None
            chunk = chunk if long is None else long
            columns = columns or list(chunk.columns)
            yield _with_names(chunk, columns, table, spec)


def _take_in(table: Table, part: Part, shape: Shape) -> None:
    if not table.parts:
        table.titles, table.units, table.aliases = shape.titles, shape.units, shape.aliases
        table.decimal = "." if shape.separator == "," else None
        table.unit_of_place = "line" if part.frame is None else "row"
    here, first = (units_in([*one.titles, *one.units.values()]) for one in (shape, table))
    if here and first and here != first:
        raise InputError(
            f"{part.name} is in {listing(sorted(here))}, and {table.parts[0]} in {listing(sorted(first))}."
        )
    table.parts.append(part.name)
    table.notes += [part.note] if part.note and part.note not in table.notes else []


def _with_names(chunk: pd.DataFrame, columns: list[str], table: Table, spec: Request) -> pd.DataFrame:
    """Parts may spell and order their columns differently. If a column is named, they may differ in other numbers."""
    differing = set(map(key, chunk.columns)) ^ set(map(key, columns))
    if differing and spec.column and not differing & {key(spec.column), key(columns[0])}:
        extra = [name for name in chunk.columns if key(name) in differing]
        if all(mostly(is_number, sample(chunk[name])) for name in extra):
            chunk = chunk.drop(columns=extra).assign(**{name: "" for name in columns if key(name) in differing})
    if sorted(map(key, chunk.columns)) != sorted(map(key, columns)):
        raise InputError(
            f"{table.parts[-1]} has other columns than {table.parts[0]}. "
            f"Pick files or sheets by name with {spec.option('member')}, as in '*zone*'."
        )
    spelling = {key(name): name for name in columns}
    return chunk.rename(columns=lambda name: spelling[key(name)]) if len(spelling) == len(columns) else chunk


class _Selection:
    """Applies `where` chunk by chunk, so that only the chosen rows of a long file are kept."""

    def __init__(self, spec: Request) -> None:
        self.spec = spec
        self.wanted = {name: list(v) if isinstance(v, list | tuple) else [v] for name, v in spec.where.items()}
        self.seen: dict[str, dict[str, None]] = {name: {} for name in self.wanted}
        self.chunks: list[pd.DataFrame] = []

    def add(self, cells: pd.DataFrame, table: Table) -> None:
        for name, values in self.wanted.items():
            column = cells[replace(table, cells=cells).find(name, self.spec)]
            codes, present = pd.factorize(column, use_na_sentinel=False)
            self.seen[name] |= dict.fromkeys(text for text in map(tidy, present) if text)
            wanted = {tidy(value).casefold() for value in values}
            cells = cells[np.array([tidy(value).casefold() in wanted for value in present], dtype=bool)[codes]]
        self.chunks.append(cells)

    def rows(self) -> pd.DataFrame:
        if not any(map(len, self.chunks)):
            raise self._nothing_left()
        return pd.concat(self.chunks)

    def _nothing_left(self) -> InputError:
        for name, values in self.wanted.items():
            if self.seen[name] and not {tidy(value).casefold() for value in values} & {
                text.casefold() for text in self.seen[name]
            }:
                return self.spec.error(f"no row has {name} = {values[0]}. {suggest(values[0], self.seen[name])}")
        return self.spec.error("it has no rows" + (" with the values asked for." if self.wanted else "."))


def _as_frame(source: pd.Series | pd.DataFrame) -> pd.DataFrame:
    return source.to_frame("value" if source.name is None else source.name) if isinstance(source, pd.Series) else source


def _from_pandas(frame: pd.DataFrame) -> pd.DataFrame:
    columns = [
        (" ".join(map(str, n)) if isinstance(n, tuple) else str(n), frame.iloc[:, i]) for i, n in enumerate(frame)
    ]
    for level, name in enumerate(frame.index.names):
        labels = frame.index.get_level_values(level)
        if isinstance(labels, pd.PeriodIndex):
            labels = labels.to_timestamp()
        if name is not None or not pd.api.types.is_integer_dtype(labels):
            columns.insert(level, (str(name or "index"), labels.to_series()))
    names = distinct_names([name for name, _ in columns])
    rows = pd.RangeIndex(1, len(frame) + 1)
    return pd.DataFrame({name: cells.set_axis(rows) for name, (_, cells) in zip(names, columns, strict=True)})


def _rows(part: Part, shape: Shape) -> Iterator[pd.DataFrame]:
    """The cells as text, indexed by line number. One spare column catches rows that are too long."""
    stream, width = io.BytesIO(part.text), len(shape.columns)
    for _ in range(shape.first_line):
        stream.readline()
    start = stream.tell()
    spare = max(1, len(split_line(stream.readline().decode(), shape.separator)) - width + 1)
    stream.seek(start)
    options: dict[str, Any] = {"header": None, "dtype": object, "na_filter": False, "skip_blank_lines": False}
    try:
        with pd.read_csv(
            stream,
            sep=shape.separator,
            names=range(width + spare),
            skipinitialspace=shape.separator != "\t",
            nrows=shape.row_count,
            chunksize=_CHUNK_ROWS,
            **options,
        ) as chunks:
            for chunk in chunks:
                chunk.index += shape.first_line + 1
                yield _checked(chunk, part, shape)
    except pd.errors.ParserError as error:
        found = re.search(r"(?:in line|at row) (\d+)", str(error))
        open_quote = "EOF inside string" in str(error)
        line = f", line {int(found[1]) + shape.first_line + open_quote}" if found else ""
        cause = "a quotation mark is never closed" if open_quote else f"it has more cells than the header's {width}"
        raise InputError(f"{part.name}{line}: {cause}.") from None


def _checked(chunk: pd.DataFrame, part: Part, shape: Shape) -> pd.DataFrame:
    """Refuse rows whose cells may have slipped: too long, or one of a few that are too short."""
    width = len(shape.columns)
    for position in range(width, chunk.shape[1]):
        for line in chunk.index[chunk[position].to_numpy() != ""]:
            if str(chunk.at[line, position]).strip() and not str(chunk.at[line, 0]).startswith("#"):
                raise InputError(
                    f"{part.name}, line {line}: it has more cells than the header's {width}. "
                    "Does a number hold an unquoted comma?"
                )
    open_ended = chunk.index[chunk[width - 1].to_numpy() == ""]
    if 0 < len(open_ended) <= max(1, 0.05 * len(chunk)) < len(chunk) and width > 2 and not find_periods(shape.columns):
        lines = part.text.splitlines()
        for line in open_ended:
            row = split_line(lines[line - 1].decode(), shape.separator)
            if len(row) < width and is_data(row) and not row[0].startswith("#"):
                raise InputError(f"{part.name}, line {line}: it has {len(row)} cells of {width}. Is it cut short?")
    return chunk.iloc[:, :width].set_axis(shape.columns, axis=1)


def sample(cells: pd.Series) -> list[str]:
    """Up to 60 cells that have a value, from all through a column."""
    for stride in (max(1, len(cells) // 60), 1):
        if found := [text for text in map(tidy, cells.iloc[::stride].unique()[:200]) if not is_missing(text)]:
            return found[:60]
    return []


def mostly(test: Callable[[str], object], cells: list[str]) -> bool:
    return bool(cells) and 2 * sum(bool(test(cell)) for cell in cells) >= len(cells)
