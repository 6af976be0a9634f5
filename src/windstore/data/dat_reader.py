"""Parse `.dat` text.

Pyomo's own parser names no line, lets a repeated entry overwrite the first, and takes seconds on a year of data.
So the everyday `set` and `param` statements are read here. Every other statement goes to Pyomo, and so does the whole
of a file that reaches into others or has namespaces.
"""

import re
import tempfile
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from difflib import get_close_matches
from functools import partial
from itertools import groupby
from pathlib import Path
from textwrap import shorten

import pyomo.environ as pyo

from windstore.data.components import Entries, Index, Label, Values, label, quiet_pyomo
from windstore.data.faults import Fault
from windstore.data.schema import settable, unknown_name
from windstore.errors import InputError
from windstore.runtime.catalog import instance_path
from windstore.runtime.files import note_read, read_text

_QUOTED = r""""(?:[^"\n]|"")*"|'(?:[^'\n]|'')*'"""
_COMMENT = re.compile(rf"({_QUOTED})|#[^\n]*|/\*.*?\*/", re.DOTALL)
_STATEMENT = re.compile(rf"""((?:[^;"']+|{_QUOTED})*+)(;|["']|\Z)""")
_TOKEN = re.compile(rf"""[^\s:"'()]+|:=?|{_QUOTED}|\(tr\)|[()]""")
_NUMBER = re.compile(r"[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?")
_BOOLEANS = {"true": True, "True": True, "TRUE": True, "false": False, "False": False, "FALSE": False}
_WHOLE_FILE_WORDS = ("load", "store", "include", "namespace")
_STATEMENT_START = re.compile(rf"(?:^|;)[ \t]*(?:set|param|table|{'|'.join(_WHOLE_FILE_WORDS)})\b[^;]*(?::=|;)", re.M)
_NAMED_FILE = re.compile(rf"""(?:^|[;{{}}])\s*(load|include)\s+({_QUOTED}|[^\s;"']+?(?=[\s;]|:\s))""")
_PLAIN_TUPLES = re.compile(r"(?:\s*\([^()]+\)\s*,?)+\s*")
_ONE_AT_A_TIME = threading.Lock()  # Pyomo's parser keeps its state in globals
_END = re.compile(r"end\s*")


@dataclass
class ModelData:
    """Values by name, the `default`s that files declare, overrides of single entries, and where each name is set.

    `finders` give the place of one entry, or None. `faults` were met in reading, and `unread` are the names and entries
    that they cost, which are not to be called missing as well.
    """

    values: Values = field(default_factory=dict)
    defaults: dict[str, object] = field(default_factory=dict)
    patches: dict[str, Entries] = field(default_factory=dict)
    places: dict[str, str] = field(default_factory=dict)
    finders: dict[str, list[Callable[[Index], str | None]]] = field(default_factory=dict)
    faults: list[Fault] = field(default_factory=list)
    unread: set[str | tuple[str, Index]] = field(default_factory=set)

    def entry_place(self, name: str, index: Index) -> str | None:
        if index in self.patches.get(name, {}):
            return None
        return next(filter(None, (find(index) for find in reversed(self.finders.get(name, [])))), None)

    def overlay(self, later: "ModelData") -> None:
        """Let later data replace these, entry by entry."""
        for name, value in later.values.items():
            earlier = self.values.get(name)
            self.values[name] = earlier | value if isinstance(earlier, dict) and isinstance(value, dict) else value
        self.defaults |= later.defaults
        self.places |= later.places
        self.faults += later.faults
        self.unread |= later.unread
        for name, finders in later.finders.items():
            self.finders.setdefault(name, []).extend(finders)


def read_dat(source: str | Path, model: pyo.AbstractModel) -> ModelData:
    path = instance_path(source)
    text = _without_comments(read_text(path))
    statements = list(_statements(text, path))
    if all(_END.fullmatch(body) for _, body, _ in statements):
        raise InputError(f"{path}: the file holds no data.")
    if any(body.split(maxsplit=1)[0] in _WHOLE_FILE_WORDS for _, body, _ in statements):
        _note_named_files(text, set())
        try:
            return _read_with_pyomo("".join(body + ";" * closed + "\n" for _, body, closed in statements), model)
        except InputError as error:
            raise InputError(f"{path}: {error}") from None
    parsers = [_Parser(model, str(source))]
    for line, body, closed in statements:
        if _END.fullmatch(body):  # Pyomo reads on, so what follows counts as a later file would
            parsers.append(_Parser(model, str(source)))
            continue
        try:
            parsers[-1].read(body, line)
            if not closed:
                raise InputError("the last statement has no closing semicolon. Is the file cut short?")
        except InputError as error:
            parsers[-1].give_up(body, str(error))
    found = ModelData()
    for parser in parsers:
        found.overlay(parser.found)
        found.places |= {name: f"{source}, line {line}" for name, line in parser.lines.items()}
    return found


def _without_comments(text: str) -> str:
    return _COMMENT.sub(lambda match: match[1] or " " + "\n" * match[0].count("\n"), text)


def _note_named_files(text: str, seen: set[Path]) -> None:
    """Pyomo opens the files of `load` and `include` itself, and they are inputs too."""
    for word, name in _NAMED_FILE.findall(text):
        path = Path(name.strip("\"'"))
        note_read(path)
        if word == "include" and path not in seen and path.is_file():
            seen.add(path)
            _note_named_files(_without_comments(read_text(path)), seen)


def _statements(text: str, path: Path) -> Iterator[tuple[int, str, bool]]:
    line = 1
    for match in _STATEMENT.finditer(text):
        whole, ending = match.groups()
        body = whole.lstrip()
        last_line = line + whole.count("\n")
        if ending in ("'", '"'):
            raise InputError(f"{path}, line {last_line}: a quotation mark is never closed.")
        if _END.fullmatch(body) and not _STATEMENT_START.search(text[match.end() :]):
            return  # only remarks follow
        if body.strip() not in ("", "data"):
            yield last_line - body.count("\n"), body, ending == ";"
        line = last_line


def _read_with_pyomo(text: str, model: pyo.AbstractModel) -> ModelData:
    portal = pyo.DataPortal(model=model)
    with tempfile.TemporaryDirectory() as folder, _ONE_AT_A_TIME, quiet_pyomo():
        clean = Path(folder, "data.dat")
        clean.write_text(text, encoding="utf-8")
        try:
            portal.load(filename=str(clean))
            given = portal.data() if None in portal.namespaces() else {}
        except Exception as error:  # Pyomo's parser raises many kinds
            raise InputError(f"Pyomo cannot read it: {shorten(str(error), 240)}") from None
    values = {name: v[None] if isinstance(v, dict) and None in v else v for name, v in given.items()}
    return ModelData(values, dict(portal._default))  # noqa: SLF001  (Pyomo has no other way to them)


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
    def __init__(self, model: pyo.AbstractModel, source: str) -> None:
        self.model, self.source = model, source
        self.components = settable(model)
        self.found = ModelData()
        self.lines: dict[str, int] = {}
        self.line, self.body = 0, ""

    def give_up(self, body: str, cause: str) -> None:
        """Note a statement's fault, and the names that it may have meant to give."""
        self.found.faults.append(Fault("", f"{self.source}, line {self.line}", cause))
        self.found.unread.update(self.components.keys() & set(re.findall(r"\w+", body)))
        for word in re.findall(r"\w+", body.partition(":=")[0])[:30]:
            self.found.unread.update(get_close_matches(word, self.components, 1, 0.8))

    def read(self, body: str, line: int) -> None:
        self.line, self.body = line, body
        if not self._is_everyday(body):
            self._leave_to_pyomo(body)
            return
        keyword, *tokens = _TOKEN.findall(body) or [body]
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

    def _is_everyday(self, body: str) -> bool:
        """Whether a statement is free of slices, templates and sets whose dimension only Pyomo can guess."""
        bare = re.sub(_QUOTED, "text", body) if "'" in body or '"' in body else body
        head, _, data = bare.replace("(tr)", "", 1).partition(":=")
        words = re.findall(r"[^\s:]+", head)
        if words[:1] == ["table"] or any(mark in bare for mark in "[{*"):
            return False
        if words[:1] == ["set"]:
            return ":" not in head and ("(" not in data or bool(_PLAIN_TUPLES.fullmatch(data)))
        names = words[1:] if head.split(":")[0].split() == ["param"] else words[1:2]
        named = [self.components[name] for name in names if name in self.components]
        dimensions = {item.dimen if item.ctype is pyo.Set else item.dim() for item in named}
        return "(" not in data and all(isinstance(dimension, int) for dimension in dimensions)

    def _leave_to_pyomo(self, body: str) -> None:
        named = re.match(r"(?:set|param)\s+(\w+)", body)
        if named and named[1] not in self.components:
            raise InputError(unknown_name(named[1], self.model))
        found = _read_with_pyomo(body + ";", self.model)
        self.found.defaults |= found.defaults
        for name, value in found.values.items():
            self.lines.setdefault(name, self.line)
            if not isinstance(value, dict):
                self._store_once(name, value)
                continue
            entries = self.found.values.setdefault(name, {})
            if twice := entries.keys() & value.keys():
                key = twice.pop()
                raise InputError(f"{label(name, key)} is given twice: {entries[key]} and {value[key]}.")
            entries.update(value)

    def _component(self, name: str, kind: type) -> pyo.Component:
        if name not in self.components:
            raise InputError(unknown_name(name, self.model))
        component = self.components[name]
        if component.ctype is not kind:
            raise InputError(f"{name} must be given with '{component.ctype.__name__.lower()}'.")
        self.lines.setdefault(name, self.line)
        return component

    def _store_once(self, name: str, value: object) -> None:
        if name in self.found.values:
            raise InputError(f"{name} was given already, on line {self.lines[name]}.")
        self.found.values[name] = value

    def _store_entries(self, name: str, keys: Sequence[Index], items: list[str], where: slice) -> None:
        """`where` picks the entries' values from the statement's items."""
        entries, tokens = self.found.values.setdefault(name, {}), items[where]
        finder = partial(_entry_place, self.source, self.line, self.body, keys, range(len(items))[where])
        self.found.finders.setdefault(name, []).append(finder)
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
        component = self._component(head[0], pyo.Set)
        if len(head) > 1 or component.is_indexed():
            raise InputError(f"write 'set {head[0]}{'[INDEX]' * component.is_indexed()} := MEMBERS;'.")
        pieces = [piece for item in items for piece in ([item] if item[0] in "\"'" else item.split(",")) if piece]
        if pieces[:1] == ["("]:
            self._store_once(head[0], _tuples(pieces))
            return
        width = component.dimen if isinstance(component.dimen, int) else 1
        if len(pieces) % width:
            raise InputError(f"each member of {head[0]} has {width} parts, and the last has fewer.")
        self._store_once(head[0], _keys(pieces, width, width))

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
            self._store_entries(name, _keys(items, width - 1, width), items, slice(width - 1, None, width))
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
            self._store_entries(name, keys, items, slice(start + 1, start + width))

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
            self._store_entries(name, keys, items, slice(offset, None, width))


def _entry_place(source: str, line: int, body: str, keys: Sequence[Index], items: range, index: Index) -> str | None:
    """The line of one entry, which is counted only when a message needs it."""
    if index not in keys:
        return None
    head, _, data = body.partition(":=")
    remaining = items[keys.index(index)]
    for number, text in enumerate(data.split("\n"), line + head.count("\n")):
        remaining -= sum(token != "," for token in _TOKEN.findall(text))
        if remaining < 0:
            return f"{source}, line {number}"
    return None


def _tuples(pieces: list[str]) -> list[Index]:
    """The members of `(a, 1) (b, 2)`."""
    runs = groupby(pieces, lambda piece: piece in ("(", ")"))
    groups = [_parse_all(list(run)) for is_bracket, run in runs if not is_bracket]
    return [tuple(group) if len(group) > 1 else group[0] for group in groups]


def _keys(items: list[str], depth: int, width: int) -> Sequence[Index]:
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
