"""One writer: anything that the loader takes, or a built instance, becomes a `.dat` file."""

import math
import re
from pathlib import Path

import pyomo.environ as pyo

from windstore.data.components import Entries, Index, as_tuple, meaning, with_unit
from windstore.data.loader import read_data
from windstore.data.schema import declared, settable
from windstore.data.sources import Data
from windstore.errors import InputError
from windstore.runtime.catalog import Model, create_model
from windstore.runtime.files import about_to_write, write_text

_PLAIN_WORD = re.compile(r"[A-Za-z][A-Za-z0-9_]*")
_KEYWORDS = re.compile(r"data|default|end|false|include|load|namespace|param|set|store|table|true", re.I)
_ENTRIES_PER_LINE = 8


def write_dat(model: Model, data: "Data | pyo.Block", path: str | Path, *, header: str = "") -> None:
    """Write data as a `.dat` file that windstore and plain Pyomo both read back unchanged.

    `data` is anything that `read_data` takes, or an instance. `header` becomes a comment. A file that `data` names
    is never written over.
    """
    with about_to_write([Path(path)]):
        write_text(path, format_dat(model, data, header=header))


def format_dat(model: Model, data: "Data | pyo.Block", *, header: str = "") -> str:
    abstract = create_model(model)
    components = settable(abstract)
    if isinstance(data, pyo.Block):
        data = {name: _given_values(data.component(name)) for name in declared(abstract)}
    lines = [f"# {line}".rstrip() for line in header.splitlines()]
    for name, value in read_data(abstract, data).items():
        component = components[name]
        remark = with_unit(meaning(component), component)
        comment = f"  # {remark}" if remark else ""
        if component.ctype is pyo.Set:
            for index, members in (value if component.is_indexed() else {None: value}).items():
                subscript = "" if index is None else f"[{_words(index, ',')}]"
                lines.append(f"set {name}{subscript} := {' '.join(map(_member, members))};{comment}")
        elif not isinstance(value, dict):
            lines += [] if value == math.inf else [f"param {name} := {_word(value)};{comment}"]
        elif entries := {index: entry for index, entry in value.items() if entry != math.inf}:
            head, rows = _table(entries) or (" :=", _pairs(entries))
            lines.append(f"param {name}{head}{comment}\n  " + "\n  ".join(rows) + ";")
    return "\n".join(lines) + "\n"


def _given_values(component: pyo.Component) -> list[Index] | Entries | None:
    if component.ctype is pyo.Set:
        return {index: list(group) for index, group in component.items()} if component.is_indexed() else list(component)
    values = {index: pyo.value(item, exception=False) for index, item in component.sparse_items()}
    return {index: value for index, value in values.items() if value is not None} or None


def _table(entries: Entries) -> tuple[str, list[str]] | None:
    """A full two-index parameter as rows and columns."""
    if len(as_tuple(next(iter(entries)))) != 2:
        return None
    rows, columns = (list(dict.fromkeys(labels)) for labels in zip(*entries, strict=True))
    if len(rows) * len(columns) != len(entries):
        return None
    body = [_words((row, *(entries[row, column] for column in columns))) for row in rows]
    return f": {_words(tuple(columns))} :=", body


def _pairs(entries: Entries) -> list[str]:
    pairs = [f"{_words(index)} {_word(value)}" for index, value in entries.items()]
    return ["  ".join(pairs[i : i + _ENTRIES_PER_LINE]) for i in range(0, len(pairs), _ENTRIES_PER_LINE)]


def _member(member: Index) -> str:
    return f"({_words(member, ',')})" if isinstance(member, tuple) else _word(member)


def _words(items: Index, separator: str = " ") -> str:
    return separator.join(map(_word, as_tuple(items)))


def _word(value: object) -> str:
    if isinstance(value, int | float):
        return repr(value + 0).removesuffix(".0")
    text = str(value)
    if _PLAIN_WORD.fullmatch(text) and not _KEYWORDS.fullmatch(text):
        return text
    if "\n" in text or "\r" in text:
        raise InputError(f"The label {text!r} holds a line break, which a .dat file cannot.")
    return '"' + text.replace('"', '""') + '"'
