"""Open whatever a series comes in: a file, a folder, an archive or a frame. Out come parts, each one table at most."""

import gzip
import io
import json
import zipfile
import zlib
from collections.abc import Iterator
from dataclasses import dataclass, replace
from fnmatch import fnmatch
from pathlib import Path, PurePath, PurePosixPath
from typing import NamedTuple

import pandas as pd

from windstore.errors import InputError
from windstore.runtime.files import read_bytes
from windstore.series import formats
from windstore.series.encodings import as_utf8
from windstore.series.entsoe_xml import is_market_document, xml_records
from windstore.series.json_records import find_records
from windstore.series.source import Request

SIZE_LIMIT = 4 * 10**9  # bytes, unpacked. Ten years of NYISO's 5-minute prices for 15 zones are 1e9.
_NESTING = (".zip", ".xlsx", ".xlsm", ".xls")  # a pattern may name what is inside these
_ENDINGS = (".csv", ".tsv", ".txt", ".json", ".xml", ".parquet", ".gz", *_NESTING)


class Part(NamedTuple):
    """UTF-8 text, or else a `frame`. A part that is `optional`, such as one sheet of many, may hold no table."""

    name: str
    text: bytes = b""
    optional: bool = False
    note: str = ""
    frame: pd.DataFrame | None = None
    titles: tuple[str, ...] = ()  # these two are what a JSON document says outside its records
    units: dict[str, str] | None = None


def open_parts(spec: Request) -> Iterator[Part]:
    opener, source = _Opener(spec), spec.source
    if isinstance(source, pd.Series):
        source = source.to_frame("value" if source.name is None else source.name)
    if isinstance(source, pd.DataFrame):
        opener.require_use_of_options()
        yield Part(spec.name, frame=source)
    elif isinstance(source, str | Path):
        yield from opener.open_path(Path(source).expanduser())
    elif isinstance(source, list | tuple) and all(isinstance(path, str | Path) for path in source):
        for path in source:
            yield from open_parts(replace(spec, source=path))
    else:
        raise spec.error(f"expected a path, a DataFrame or a Series, not a {type(source).__name__}.")


@dataclass
class _Opener:
    """Opens archives within archives, and keeps count of the bytes `spent` and of what it has met."""

    spec: Request
    spent: int = 0
    has_members: bool = False
    has_text: bool = False

    def open_path(self, path: Path) -> Iterator[Part]:
        if not path.exists():
            raise self.spec.error("no such file or folder.")
        if path.is_dir():
            self.has_members = True
            files = [file for file in sorted(path.rglob("*")) if file.is_file() and self.wants(file.relative_to(path))]
            self.require_room(sum(file.stat().st_size for file in files))
            for file in files:
                yield from self.open(str(file), read_bytes(file), depth=1)
        else:
            self.require_room(path.stat().st_size)
            yield from self.open(self.spec.name, read_bytes(path), depth=0)
        if self.spent:  # else nothing was found, which has its own message
            self.require_use_of_options()

    def require_use_of_options(self) -> None:
        spec = self.spec
        if spec.member is not None and not self.has_members:
            raise spec.error(
                f"{spec.option('member')} picks from a zip, a folder or a workbook, and this is one table. "
                f"Pick from it with {spec.option('column')} or {spec.option('where')}."
            )
        if spec.encoding is not None and not self.has_text:
            raise spec.error(f"{spec.option('encoding')} is for text files, and this is not one. Leave it out.")

    def require_room(self, size: int) -> None:
        if self.spent + size > SIZE_LIMIT:
            raise self.spec.error(f"it holds more than the limit of {SIZE_LIMIT / 1e9:g} GB, unpacked. Split it.")

    def spend(self, size: int) -> None:
        self.require_room(size)
        self.spent += size

    def wants(self, inner: PurePath) -> bool:
        hidden = any(part.startswith((".", "~$", "__MACOSX")) for part in inner.parts)
        ending = inner.suffix.lower()
        is_data = ending in _ENDINGS or ending[1:].isdigit()  # OMIE ends a name with the file's version
        return not hidden and is_data and (ending in _NESTING or self.is_chosen(inner.name))

    def is_chosen(self, name: str) -> bool:
        return self.spec.member is None or fnmatch(name.lower(), self.spec.member.lower())

    def open(self, name: str, raw: bytes, depth: int) -> Iterator[Part]:
        try:
            if depth > 4:
                raise InputError(f"{name}: archives are nested too deeply. Unpack it.")
            if raw.startswith(b"\x1f\x8b"):
                yield from self.open(name, self._gunzip(raw), depth + 1)
            elif raw.startswith(b"PK\x03\x04"):
                yield from self._archive(name, raw, depth)
            elif raw.startswith(b"\xd0\xcf\x11\xe0"):
                yield from self._workbook(name, raw, formats.old_workbook)
            elif raw.startswith(b"PAR1"):
                yield Part(name, frame=formats.parquet_frame(name, raw, self.spend))
            else:
                self.spend(len(raw))
                yield self._text(name, raw, optional=depth > 0 and name.lower().endswith((".txt", ".json", ".xml")))
        except (zipfile.BadZipFile, gzip.BadGzipFile, zlib.error, EOFError, RuntimeError) as error:
            raise InputError(f"{name}: the archive is damaged, cut short or encrypted ({error}).") from None

    def _gunzip(self, raw: bytes) -> bytes:
        with gzip.open(io.BytesIO(raw)) as stream:
            size = 0
            while chunk := stream.read(1 << 24):  # measure first: gzip does not state large sizes
                size += len(chunk)
                self.require_room(size)
        return gzip.decompress(raw)

    def _archive(self, name: str, raw: bytes, depth: int) -> Iterator[Part]:
        self.has_members = True
        with zipfile.ZipFile(io.BytesIO(raw)) as archive:
            self.require_room(sum(entry.file_size for entry in archive.infolist()))
            if "xl/workbook.xml" in archive.namelist():
                yield from self._workbook(name, raw, formats.new_workbook)
                return
            for inner in sorted(archive.namelist()):
                if not inner.endswith("/") and self.wants(PurePosixPath(inner)):
                    yield from self.open(f"{name}/{inner}", archive.read(inner), depth + 1)

    def _workbook(self, name: str, raw: bytes, read: formats.WorkbookReader) -> Iterator[Part]:
        self.has_members = True
        sheets = read(name, raw, lambda title: self.is_chosen(title) or self.is_chosen(Path(name).name))
        for title, text in sheets.items():
            self.spend(len(text))
            yield Part(f"{name}, sheet {title}", text, optional=len(sheets) > 1)

    def _text(self, name: str, raw: bytes, optional: bool) -> Part:
        self.has_text = True
        text, note = as_utf8(raw, name, self.spec)
        start = text[:100].lstrip()[:1]
        if start == b"<" and is_market_document(text):
            text = formats.as_csv(formats.record_rows(xml_records(name, text)))
        elif start == b"<" and not optional:
            raise InputError(f"{name}: this is a web page, or XML other than ENTSO-E's. Save it as .xlsx or CSV.")
        elif start in (b"{", b"["):
            try:
                found = find_records(json.loads(text), name, self.spec.column)
            except (ValueError, RecursionError) as error:
                if name.lower().endswith(".json"):
                    raise InputError(f"{name}: this is not valid JSON ({error}).") from None
            else:
                text, note = formats.as_csv(formats.record_rows(found.records)), f"{note} {found.note}".strip()
                return Part(name, text, optional, note, titles=found.titles, units=found.units)
        return Part(name, text, optional, note)
