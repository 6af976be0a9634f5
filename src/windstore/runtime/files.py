"""Reading text as people save it, noting what was read, and writing files whole or not at all."""

import codecs
import os
import uuid
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path

from windstore.errors import InputError

# UTF-32 comes first because its little-endian mark begins with UTF-16's.
_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
_READ: ContextVar[frozenset[Path]] = ContextVar("read", default=frozenset())
_IN_ONE_RUN = ContextVar("in_one_run", default=False)
_TARGETS: ContextVar[tuple[Path, ...]] = ContextVar("targets", default=())


def note_read(path: Path) -> None:
    """Every input passes through here, so that nothing is written over it later."""
    for target in _TARGETS.get():
        require_not_input(target, [path])
    _READ.set(_READ.get() | {Path(os.path.realpath(path))})


def files_read() -> frozenset[Path]:
    """Since the last study ended, or since the start of `one_run`."""
    return _READ.get()


def end_study() -> None:
    """What is read from now on is the next study's input."""
    if not _IN_ONE_RUN.get():
        _READ.set(frozenset())


@contextmanager
def one_run() -> Iterator[None]:
    """A command: all that is read inside this block is its input, and nothing from before."""
    read, inside = _READ.set(frozenset()), _IN_ONE_RUN.set(True)
    try:
        yield
    finally:
        _READ.reset(read)
        _IN_ONE_RUN.reset(inside)


@contextmanager
def about_to_write(targets: Iterable[Path]) -> Iterator[None]:
    """Inside this block, reading one of the targets is refused at once, and so before the work."""
    token = _TARGETS.set((*_TARGETS.get(), *targets))
    try:
        yield
    finally:
        _TARGETS.reset(token)


def require_not_input(target: Path, read: Iterable[Path]) -> None:
    if is_among(target, read):
        raise InputError(f"{target}: this is an input, and would be written over. Send the output somewhere else.")


def is_among(path: Path, others: Iterable[Path]) -> bool:
    """Whether a file is one of the others, by whatever name or link. A device holds nothing that could be lost."""
    return os.path.isfile(path) and any(os.path.isfile(other) and os.path.samefile(path, other) for other in others)


def read_bytes(path: Path) -> bytes:
    note_read(path)
    try:
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}.") from None


def read_text(path: Path) -> str:
    return decode(read_bytes(path), str(path))


def decode(raw: bytes, source: str) -> str:
    """Text with plain newlines, from UTF-8, UTF-16, UTF-32 or Windows-1252."""
    unicode = unicode_encoding(raw)
    for encoding in ["utf-8", "cp1252"] if unicode == "utf-8" else [unicode]:
        if (text := decode_as(raw, encoding)) is not None:
            return text
    raise InputError(f"{source}: this is not text in UTF-8, UTF-16 or Windows-1252. Save it as UTF-8.")


def decode_as(raw: bytes, encoding: str) -> str | None:
    """None if the bytes are not text in that encoding."""
    try:
        text = raw.decode(encoding)
    except UnicodeError:
        return None
    if "\0" in text:
        return None
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    # Old Windows tools end a file with Ctrl-Z, and joined files keep their marks.
    return text.replace("\ufeff", "").removesuffix("\x1a")


def unicode_encoding(raw: bytes) -> str:
    """Which encoding of Unicode the bytes are in, if they are in any."""
    for mark, encoding in _MARKS:
        if raw.startswith(mark):
            return encoding
    head = raw[:1000]
    if head.count(0) > len(head) / 3:
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    return "utf-8"


def as_bytes(content: str | bytes) -> bytes:
    return content.encode() if isinstance(content, str) else content


def write_text(path: str | Path, text: str) -> None:
    write_all({Path(path): text})


def write_all(texts: Mapping[Path, str | bytes], remove: Iterable[Path] = ()) -> None:
    """Write every file beside its target first, so that a failure replaces and removes none of them."""
    drafts: dict[Path, Path] = {}
    try:
        for path, text in texts.items():
            if path.is_dir():
                raise InputError(f"{path}: cannot be written: it is a folder.")
            if path.exists() and not path.is_file():
                path.write_bytes(as_bytes(text))  # a device or a pipe must not be replaced
                continue
            path.parent.mkdir(parents=True, exist_ok=True)
            drafts[path] = path.resolve().with_name(f".{uuid.uuid4().hex}.part")
            drafts[path].write_bytes(as_bytes(text))
        for path in remove:
            path.unlink(missing_ok=True)
        for path, draft in drafts.items():
            os.replace(draft, path.resolve())
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}.") from None
    finally:
        for draft in drafts.values():
            draft.unlink(missing_ok=True)
