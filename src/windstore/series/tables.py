"""Read the rows of a file, of several files or of a pandas object into one table of cells."""

import io
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from windstore.errors import InputError, listing, suggest
from windstore.series.containers import Part, open_parts
from windstore.series.headers import Shape, distinct_names, find_shape, is_data, split_line
from windstore.series.source import Request, key
from windstore.series.stamps import tidy
from windstore.series.units import units_in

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

    def place(self, position: int) -> str:
        part, line = divmod(int(self.cells.index[position]), _LINES_PER_PART)
        return f"{self.parts[part]}, {self.unit_of_place} {line}"

    def error(self, position: int, message: str) -> InputError:
        return InputError(f"{self.place(position)}: {message}")

    @property
    def part_of_row(self) -> np.ndarray:
        return self.cells.index.to_numpy() // _LINES_PER_PART


def read_table(spec: Request) -> Table:
    selection = _Selection(spec)
    if isinstance(spec.source, pd.Series | pd.DataFrame):
        table = Table(selection.apply(_from_pandas(spec.source)), parts=[spec.name], unit_of_place="row")
    elif isinstance(spec.source, str | Path):
        table = _from_files(spec, selection)
    else:
        raise spec.error(f"expected a path, a DataFrame or a Series, not a {type(spec.source).__name__}.")
    if table.cells.empty:
        raise selection.nothing_left()
    return table


def find_column(name: str, columns: list[str], spec: Request) -> str:
    """The column that a user means: by its name, in any case, with or without its unit."""
    for reduce in (str, key, lambda text: key(re.split(r"[(\[]", text)[0])):
        found = [column for column in columns if (key(name) if reduce is not str else name) == reduce(column)]
        if len(found) == 1:
            return found[0]
        if found:
            raise spec.error(f"{name} could mean {listing(found)}. Give the whole name.")
    raise spec.error(f"there is no column {name}. {suggest(name, columns, most=30)}")


class _Selection:
    """Applies `where` chunk by chunk, so that only the chosen rows of a long file are kept."""

    def __init__(self, spec: Request) -> None:
        self.spec = spec
        self.wanted = {name: list(v) if isinstance(v, list | tuple) else [v] for name, v in spec.where.items()}
        self.seen: dict[str, dict[str, None]] = {name: {} for name in self.wanted}

    def apply(self, cells: pd.DataFrame) -> pd.DataFrame:
        for name, values in self.wanted.items():
            column = cells[find_column(name, list(cells.columns), self.spec)]
            codes, present = pd.factorize(column, use_na_sentinel=False)
            self.seen[name] |= dict.fromkeys(text for text in map(tidy, present) if text)
            wanted = {tidy(value).casefold() for value in values}
            cells = cells[np.array([tidy(value).casefold() in wanted for value in present], dtype=bool)[codes]]
        return cells

    def nothing_left(self) -> InputError:
        for name, values in self.wanted.items():
            if not {tidy(value).casefold() for value in values} & {text.casefold() for text in self.seen[name]}:
                return self.spec.error(f"no row has {name} = {values[0]}. {suggest(values[0], self.seen[name])}")
        return self.spec.error("it has no rows.")


def _from_pandas(source: pd.Series | pd.DataFrame) -> pd.DataFrame:
    frame = (
        source.to_frame("value" if source.name is None else source.name) if isinstance(source, pd.Series) else source
    )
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


def _from_files(spec: Request, selection: _Selection) -> Table:
    table, chunks = Table(pd.DataFrame()), []
    first: Shape | None = None
    for part in open_parts(spec):
        shape = find_shape(part, spec)
        if shape is None and part.optional:
            table.notes.append(f"{part.name} holds no series, and was passed over.")
            continue
        if shape is None:
            raise InputError(f"{part.name}: found no rows with a date and a number, set apart by , ; tab or |.")
        if first is None:
            first = shape
            table.titles, table.units = shape.titles, shape.units
            table.decimal = "." if shape.separator == "," else None
        if sorted(map(key, shape.columns)) != sorted(map(key, first.columns)):
            raise InputError(
                f"{part.name} has other columns than {table.parts[0]}. "
                f"Pick files or sheets by name with {spec.option('member')}, as in '*zone*'."
            )
        stated = [units_in([*one.titles, *one.units.values()]) for one in (shape, first)]
        if stated[0] != stated[1] and all(stated):
            raise InputError(
                f"{part.name} is in {listing(sorted(stated[0]))}, and {table.parts[0]} in {listing(sorted(stated[1]))}."
            )
        spelling = {key(name): name for name in first.columns}
        if len(spelling) == len(first.columns):
            shape.columns = [spelling[key(name)] for name in shape.columns]
        for chunk in _rows(part, shape):
            chunk.index += len(table.parts) * _LINES_PER_PART
            chunks.append(selection.apply(chunk))
        table.parts.append(part.name)
    if not chunks:
        raise spec.error(
            "found no table of dates and numbers in it" + (f" that {spec.member} names." if spec.member else ".")
        )
    table.cells = pd.concat(chunks)
    return table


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
    if 0 < len(open_ended) <= max(1, 0.05 * len(chunk)) < len(chunk) and width > 2:
        lines = part.text.splitlines()
        for line in open_ended:
            row = split_line(lines[line - 1].decode(), shape.separator)
            if len(row) < width and is_data(row) and not row[0].startswith("#"):
                raise InputError(f"{part.name}, line {line}: it has {len(row)} cells of {width}. Is it cut short?")
    return chunk.iloc[:, :width].set_axis(shape.columns, axis=1)
