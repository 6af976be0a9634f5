"""Read the rows of a file, of several files or of a pandas object into one table of cells."""

import io
import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from textwrap import shorten

import numpy as np
import pandas as pd

from windstore.errors import InputError, listing, suggest
from windstore.series.cells import mostly, sample, tidy
from windstore.series.containers import Part, open_parts
from windstore.series.headers import Preamble, distinct_names, find_preamble, is_data, split_line
from windstore.series.numbers import is_number
from windstore.series.publishers import PLAIN, Publisher, recognise
from windstore.series.source import Request, key, without_unit
from windstore.series.titles import peak_megawatts, stated_zone
from windstore.series.units import units_in
from windstore.series.wide import find_periods, to_long

_CHUNK_ROWS = 500_000
_LINES_PER_PART = 10**10


@dataclass
class Table:
    """The rows that a request's `where` keeps. The index encodes each row's part and line."""

    spec: Request
    cells: pd.DataFrame = field(default_factory=pd.DataFrame)
    preamble: Preamble = field(default_factory=Preamble)  # of the first part
    publisher: Publisher = PLAIN
    parts: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    unit_of_place: str = "line"
    was_wide: bool = False

    @property
    def columns(self) -> list[str]:
        return list(self.cells.columns)

    def find(self, name: str) -> str:
        return find_name(name, {column: self.preamble.aliases.get(column, []) for column in self.columns}, self.spec)

    def is_numeric(self, column: str) -> bool:
        return mostly(is_number, sample(self.cells[column]))

    def quote(self, position: int) -> str:
        return shorten(", ".join(map(tidy, self.cells.iloc[position])), 100, placeholder=" ...")

    def place(self, position: int | np.integer) -> str:
        part, line = divmod(int(self.cells.index[int(position)]), _LINES_PER_PART)
        return f"{self.parts[part]}, {self.unit_of_place} {line}"

    def note(self, position: int | np.integer, message: str) -> None:
        self.notes.append(f"{self.place(position)}: {message}")

    def error(self, position: int | np.integer, message: str) -> InputError:
        return InputError(f"{self.place(position)}: {message}")

    @property
    def part_of_row(self) -> np.ndarray:
        return self.cells.index.to_numpy() // _LINES_PER_PART


def read_tables(specs: Sequence[Request], parts: Iterable[Part] | None = None) -> list[Table]:
    """One table for each request, in one pass over the source that they share, or over some `parts` of it."""
    spec, selections = specs[0], [_Selection(one) for one in specs]
    whole = Table(spec)
    for chunk in _chunks(whole, open_parts(spec) if parts is None else parts):
        for selection in selections:
            selection.add(chunk, whole)
    if not whole.parts:
        named = f" that {spec.member} names" if spec.member else ""
        raise spec.error(f"found no table of dates and numbers in it{named}.")
    whole.publisher = recognise(whole.preamble.titles, whole.columns)
    return [replace(whole, spec=selection.spec, cells=selection.rows()) for selection in selections]


def find_name(name: str, known: Mapping[str, Sequence[str]], spec: Request) -> str:
    """The name that a user means: in any case, with or without its unit, or by one of its aliases."""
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


def _chunks(table: Table, parts: Iterable[Part]) -> Iterator[pd.DataFrame]:
    """The rows of every part, under the first one's column names. All else that the parts say goes to `table`."""
    for part in parts:
        preamble = find_preamble(part, table.spec) if part.frame is None else Preamble()
        if preamble is None and part.optional:
            table.notes.append(f"{part.name} holds no series, and was passed over.")
            continue
        if preamble is None:
            raise InputError(f"{part.name}: found no rows with a date and a number, set apart by , ; tab or |.")
        _take_in(table, part, preamble)
        for chunk in _rows(part, preamble) if part.frame is None else [_from_pandas(part.frame)]:
            chunk.index += (len(table.parts) - 1) * _LINES_PER_PART
            long = to_long(chunk, preamble.titles)
            table.was_wide |= long is not None
            chunk = chunk if long is None else long
            if not table.columns:
                table.cells = chunk.iloc[:0].copy()
            yield _with_names(chunk, table)


def _take_in(table: Table, part: Part, preamble: Preamble) -> None:
    if not table.parts:
        table.preamble, table.unit_of_place = preamble, "line" if part.frame is None else "row"
    here, first = (sorted(units_in([*one.titles, *one.units.values()])) for one in (preamble, table.preamble))
    if here and first and here != first:
        raise InputError(f"{part.name} is in {listing(here)}, and {table.parts[0]} in {listing(first)}.")
    for subject, (ours, theirs) in _stated(preamble, table.preamble).items():
        if ours is not None and theirs is not None and ours != theirs:
            raise InputError(f"{part.name} states {subject} {ours}, and {table.parts[0]} {theirs}. Read them apart.")
    table.parts.append(part.name)
    table.notes += [part.note] if part.note and part.note not in table.notes else []


def _stated(*preambles: Preamble) -> dict[str, list[object]]:
    """What only the first part's titles would otherwise decide."""
    return {
        "the time zone": [stated_zone(one.titles) for one in preambles],
        "a size in MW of": [peak_megawatts(one.titles, one.separator) for one in preambles],
    }


def _with_names(chunk: pd.DataFrame, table: Table) -> pd.DataFrame:
    """Parts may spell and order their columns differently. If a column is named, they may differ in other numbers."""
    columns, spec = table.columns, table.spec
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
            column = cells[replace(table, spec=self.spec, cells=cells).find(name)]
            codes, present = pd.factorize(column, use_na_sentinel=False)
            self.seen[name] |= dict.fromkeys(text for text in map(tidy, present) if text)
            wanted = set(map(_folded, values))
            cells = cells[np.array([_folded(value) in wanted for value in present], dtype=bool)[codes]]
        self.chunks.append(cells)

    def rows(self) -> pd.DataFrame:
        if any(map(len, self.chunks)):
            return pd.concat(self.chunks)
        for name, values in self.wanted.items():
            if self.seen[name] and set(map(_folded, values)).isdisjoint(map(_folded, self.seen[name])):
                raise self.spec.error(f"no row has {name} = {values[0]}. {suggest(values[0], self.seen[name])}")
        raise self.spec.error("it has no rows" + (" with the values asked for." if self.wanted else "."))


def _folded(cell: object) -> str:
    return tidy(cell).casefold()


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


def _rows(part: Part, preamble: Preamble) -> Iterator[pd.DataFrame]:
    """The cells as text, indexed by line number. One spare column catches rows that are too long."""
    stream, width = io.BytesIO(part.text), len(preamble.columns)
    for _ in range(preamble.first_line):
        stream.readline()
    start = stream.tell()
    spare = max(1, len(split_line(stream.readline().decode(), preamble.separator)) - width + 1)
    stream.seek(start)
    try:
        with pd.read_csv(
            stream,
            sep=preamble.separator,
            names=range(width + spare),
            skipinitialspace=preamble.separator != "\t",
            nrows=preamble.row_count,
            chunksize=_CHUNK_ROWS,
            header=None,
            dtype=object,
            na_filter=False,
            skip_blank_lines=False,
        ) as chunks:
            for chunk in chunks:
                chunk.index += preamble.first_line + 1
                yield _checked(chunk, part, preamble)
    except pd.errors.ParserError as error:
        found = re.search(r"(?:in line|at row) (\d+)", str(error))
        open_quote = "EOF inside string" in str(error)
        line = f", line {int(found[1]) + preamble.first_line + open_quote}" if found else ""
        cause = "a quotation mark is never closed" if open_quote else f"it has more cells than the header's {width}"
        raise InputError(f"{part.name}{line}: {cause}.") from None


def _checked(chunk: pd.DataFrame, part: Part, preamble: Preamble) -> pd.DataFrame:
    """Refuse rows whose cells may have slipped: too long, or one of a few that are too short."""
    width = len(preamble.columns)
    for position in range(width, chunk.shape[1]):
        for line in chunk.index[chunk[position].to_numpy() != ""]:
            if str(chunk.at[line, position]).strip() and not str(chunk.at[line, 0]).startswith("#"):
                raise InputError(
                    f"{part.name}, line {line}: it has more cells than the header's {width}. "
                    "Does a number hold an unquoted comma?"
                )
    open_ended = chunk.index[chunk[width - 1].to_numpy() == ""]
    if (
        0 < len(open_ended) <= max(1, 0.05 * len(chunk)) < len(chunk)
        and width > 2
        and not find_periods(preamble.columns)
    ):
        lines = part.text.splitlines()
        for line in open_ended:
            row = split_line(lines[line - 1].decode(), preamble.separator)
            if len(row) < width and is_data(row) and not row[0].startswith("#"):
                raise InputError(f"{part.name}, line {line}: it has {len(row)} cells of {width}. Is it cut short?")
    return chunk.iloc[:, :width].set_axis(preamble.columns, axis=1)
