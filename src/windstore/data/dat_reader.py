"""Parse `.dat` text.

Pyomo's own parser names no line, lets a repeated entry overwrite the first, and takes seconds on a
year of data. So the everyday `set` and `param` statements are read here, and only files that use the
rest of the language (`table`, `load`, `include`, slices) go to Pyomo.
"""

import re
import tempfile
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from textwrap import shorten
from typing import Any

import pyomo.environ as pyo

from windstore.components import Label, label
from windstore.data.schema import declared, unknown_name
from windstore.errors import InputError
from windstore.files import read_text

_QUOTED = r""""(?:[^"\n]|"")*"|'(?:[^'\n]|'')*'"""
_COMMENT = re.compile(rf"({_QUOTED})|#[^\n]*|/\*.*?\*/", re.DOTALL)
_STATEMENT = re.compile(rf"""((?:[^;"']+|{_QUOTED})*+)(;|["']|\Z)""")
_TOKEN = re.compile(rf"""[^\s:"'()]+|:=?|{_QUOTED}|\(tr\)|[()]""")
_NUMBER = re.compile(r"[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?")
_BOOLEANS = {"true": True, "True": True, "TRUE": True, "false": False, "False": False, "FALSE": False}
_LEFT_TO_PYOMO = {"table", "load", "include", "namespace"}


@dataclass
class DatFile:
    """The values in a file, the `default`s that it declares, and the line where each name is set."""

    values: dict[str, Any] = field(default_factory=dict)
    defaults: dict[str, Any] = field(default_factory=dict)
    lines: dict[str, int] = field(default_factory=dict)


def read_dat(path: Path, model: pyo.AbstractModel) -> DatFile:
    text = _COMMENT.sub(lambda match: match[1] or " " + "\n" * match[0].count("\n"), read_text(path))
    statements = list(_statements(text, path))
    if not statements:
        raise InputError(f"{path}: the file holds no data.")
    if any(_needs_pyomo(body) for _, body, _ in statements):
        return _read_with_pyomo(text, path, model)
    parser = _Parser(model)
    for line, body, closed in statements:
        try:
            parser.read(body, line)
            if not closed:
                raise InputError("the last statement has no closing semicolon. Is the file cut short?")
        except InputError as error:
            raise InputError(f"{path}, line {line}: {error}") from None
    return parser.found


def _statements(text: str, path: Path) -> Iterator[tuple[int, str, bool]]:
    line = 1
    for match in _STATEMENT.finditer(text):
        whole, ending = match.groups()
        body = whole.lstrip()
        last_line = line + whole.count("\n")
        if ending in ("'", '"'):
            raise InputError(f"{path}, line {last_line}: a quotation mark is never closed.")
        if body.strip() == "end":
            return
        if body.strip() not in ("", "data"):
            yield last_line - body.count("\n"), body, ending == ";"
        line = last_line


def _needs_pyomo(body: str) -> bool:
    return body.split(maxsplit=1)[0] in _LEFT_TO_PYOMO or ("[" in body and "[" in re.sub(_QUOTED, "", body))


def _read_with_pyomo(text: str, path: Path, model: pyo.AbstractModel) -> DatFile:
    portal = pyo.DataPortal(model=model)
    with tempfile.TemporaryDirectory() as folder:
        clean = Path(folder, "data.dat")
        clean.write_text(text, encoding="utf-8")
        try:
            portal.load(filename=str(clean))
            given = portal.data()
        except Exception as error:  # Pyomo's parser raises many kinds
            raise InputError(f"{path}: Pyomo cannot read it: {shorten(str(error), 240)}") from None
    values = {name: v[None] if isinstance(v, dict) and None in v else v for name, v in given.items()}
    return DatFile(values, dict(portal._default))  # noqa: SLF001  (Pyomo has no other way to them)


def parse_token(token: str) -> Label:
    """A number, a Boolean or a label. Unlike `int`, this keeps `2024_01` a label."""
    if _NUMBER.fullmatch(token):
        number = float(token)
        if token.isdecimal():  # a long label would lose digits as a float
            return int(token)
        return int(number) if "." not in token and number.is_integer() else number
    if token[0] in "\"'":
        return token[1:-1].replace(token[0] * 2, token[0])
    return _BOOLEANS.get(token, token)


def _parse_all(tokens: list[str]) -> list[Label]:
    """`parse_token` on each, and much faster on a long run of plain numbers."""
    if not re.search(r"[^-0-9.]", "".join(tokens)):
        with suppress(ValueError):
            return [float(token) if "." in token else int(token) for token in tokens]
    return [parse_token(token) for token in tokens]


class _Parser:
    def __init__(self, model: pyo.AbstractModel) -> None:
        self.model = model
        self.components = declared(model)
        self.found = DatFile()
        self.line = 0

    def read(self, body: str, line: int) -> None:
        self.line = line
        keyword, *tokens = _TOKEN.findall(body)
        if keyword not in ("set", "param"):
            raise InputError(f"a statement starts with set or param, not with {keyword[:40]!r}.")
        split = tokens.index(":=") if ":=" in tokens else len(tokens)
        head, items = tokens[:split], tokens[split + 1 :]
        if ":=" in items or {"set", "param"} & set(head):
            raise InputError(f"the statement '{keyword} {head[0] if head else ''}' has no closing semicolon.")
        if not head or (split == len(tokens) and "default" not in head):
            raise InputError(f"write '{keyword} NAME := VALUES;'. The name or the := is missing.")
        if keyword == "set":
            self._set(head, items)
            return
        if "," in body:
            items = [item.removesuffix(",") for item in items if item != ","]
        if head[0] == ":":
            self._columns(head[1:], items, body)
        else:
            self._parameter(head, items, body)

    def _component(self, name: str, kind: type) -> pyo.Component:
        if name not in self.components:
            raise InputError(unknown_name(name, self.model))
        component = self.components[name]
        if component.ctype is not kind:
            raise InputError(f"{name} must be given with '{component.ctype.__name__.lower()}'.")
        self.found.lines.setdefault(name, self.line)
        return component

    def _store_once(self, name: str, value: object) -> None:
        if name in self.found.values:
            raise InputError(f"{name} was given already, on line {self.found.lines[name]}.")
        self.found.values[name] = value

    def _store_entries(self, name: str, keys: list[Any], tokens: list[str]) -> None:
        entries = self.found.values.setdefault(name, {})
        new = dict(zip(keys, _parse_all(tokens), strict=True))
        if len(new) == len(keys) and "." not in tokens and entries.keys().isdisjoint(new.keys()):
            entries.update(new)
            return
        for key, token in zip(keys, tokens, strict=True):
            if key in entries:
                raise InputError(f"{label(name, key)} is given twice: {entries[key]} and {token}.")
            if token != ".":
                entries[key] = parse_token(token)

    def _set(self, head: list[str], items: list[str]) -> None:
        width = self._component(head[0], pyo.Set).dimen
        if len(head) > 1:
            raise InputError(f"write 'set {head[0]} := MEMBERS;'.")
        pieces = [piece for item in items for piece in ([item] if item[0] in "\"'" else item.split(","))]
        members = [piece for piece in pieces if piece not in ("", "(", ")")]
        width = width if isinstance(width, int) else 1
        if len(members) % width:
            raise InputError(f"each member of {head[0]} has {width} parts, and the last has fewer.")
        self._store_once(head[0], _keys(members, width, width))

    def _parameter(self, head: list[str], items: list[str], body: str) -> None:
        name, *rest = head
        component = self._component(name, pyo.Param)
        if rest[:1] == ["default"] and len(rest) > 1:
            self.found.defaults[name] = parse_token(rest[1])
            rest = rest[2:]
            if not rest and not items:
                return
        if ":" in rest[:2] and component.dim() == 2:
            self._table(name, rest[rest.index(":") + 1 :], items, body, transposed=rest[0] == "(tr)")
        elif rest:
            raise InputError(f"{name} has {component.dim()} indices, so {rest[0]!r} cannot follow its name.")
        elif component.is_indexed():
            width = component.dim() + 1
            _check_rows(name, items, width, body)
            self._store_entries(name, _keys(items, width - 1, width), items[width - 1 :: width])
        elif len(items) == 1:
            self._store_once(name, parse_token(items[0]))
        else:
            raise InputError(f"{name} takes one value, and has {len(items)}: {' '.join(items[:6])}")

    def _table(self, name: str, columns: list[str], items: list[str], body: str, transposed: bool) -> None:
        width = len(columns) + 1
        _check_rows(name, items, width, body)
        across = [parse_token(column) for column in columns]
        for start in range(0, len(items), width):
            row = parse_token(items[start])
            keys = [(column, row) if transposed else (row, column) for column in across]
            self._store_entries(name, keys, items[start + 1 : start + width])

    def _columns(self, head: list[str], items: list[str], body: str) -> None:
        """`param: a b :=`, or `param: SET: a b :=`, which also fills the set."""
        set_name, names = (head[0], head[2:]) if head[1:2] == [":"] else (None, head)
        depths = {self._component(name, pyo.Param).dim() for name in names}
        if len(depths) != 1 or 0 in depths:
            raise InputError("the parameters of one table must be indexed alike.")
        depth = depths.pop()
        width = depth + len(names)
        _check_rows(names[0], items, width, body)
        keys = _keys(items, depth, width)
        if set_name:
            self._component(set_name, pyo.Set)
            self._store_once(set_name, keys)
        for offset, name in enumerate(names, depth):
            self._store_entries(name, keys, items[offset::width])


def _keys(items: list[str], depth: int, width: int) -> list[Any]:
    """The first `depth` items of each row of `width`, as labels or tuples of labels."""
    parts = [_parse_all(items[offset::width]) for offset in range(depth)]
    return parts[0] if depth == 1 else list(zip(*parts, strict=True))


def _check_rows(name: str, items: list[str], width: int, body: str) -> None:
    if len(items) % width == 0:
        return
    rows = [_TOKEN.findall(line) for line in body.partition(":=")[2].splitlines()]
    odd = next((row for row in rows if len(row) % width), items)
    raise InputError(
        f"each row of {name} needs {width} items, labels included, "
        f"and the line that starts '{' '.join(odd[:4])}' has {len(odd)}."
    )
