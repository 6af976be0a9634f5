"""Open whatever a series comes in: a file, a folder or an archive. Out come parts, each with one table at most."""

import gzip
import io
import json
import zipfile
import zlib
from collections.abc import Callable, Iterator
from fnmatch import fnmatch
from pathlib import Path, PurePath, PurePosixPath
from typing import NamedTuple

import pandas as pd

from windstore.errors import InputError
from windstore.runtime.files import read_bytes
from windstore.series import formats
from windstore.series.encodings import as_utf8
from windstore.series.entsoe_xml import is_market_document, xml_rows
from windstore.series.source import Request

SIZE_LIMIT = 4 * 10**9  # bytes, unpacked. Ten years of NYISO's 5-minute prices for 15 zones are 1e9.
_NESTING = (".zip", ".xlsx", ".xlsm", ".xls")  # a pattern may name what is inside these
_ENDINGS = (".csv", ".tsv", ".txt", ".json", ".xml", ".parquet", ".gz", *_NESTING)


class Part(NamedTuple):
    """UTF-8 text, or else a `frame`. A part that is `optional`, such as one sheet of many, may hold no table."""

    name: str
    text: bytes
    optional: bool = False
    note: str = ""
    frame: pd.DataFrame | None = None


def open_parts(spec: Request) -> Iterator[Part]:
    path = Path(spec.name).expanduser()
    if not path.exists():
        raise spec.error("no such file or folder.")
    opener = _Opener(spec, has_members=path.is_dir())
    if not path.is_dir():
        opener.spend(path.stat().st_size, reserve=False)
        yield from opener.open(spec.name, read_bytes(path), depth=0)
    else:
        files = [file for file in sorted(path.rglob("*")) if file.is_file() and opener.wants(file.relative_to(path))]
        opener.spend(sum(file.stat().st_size for file in files), reserve=False)
        for file in files:
            yield from opener.open(str(file), read_bytes(file), depth=1)
    if opener.spent:  # else nothing was found, which has its own message
        require_use_of_options(spec, opener.has_members, opener.has_text)


def require_use_of_options(spec: Request, has_members: bool, has_text: bool) -> None:
    if spec.member is not None and not has_members:
        raise spec.error(
            f"{spec.option('member')} picks from a zip, a folder or a workbook, and this is one table. "
            f"Pick from it with {spec.option('column')} or {spec.option('where')}."
        )
    if spec.encoding is not None and not has_text:
        raise spec.error(f"{spec.option('encoding')} is for text files, and this is not one. Leave it out.")


class _Opener:
    def __init__(self, spec: Request, has_members: bool) -> None:
        self.spec = spec
        self.spent = 0
        self.has_members, self.has_text = has_members, False

    def spend(self, size: int, reserve: bool = True) -> None:
        if self.spent + size > SIZE_LIMIT:
            raise self.spec.error(f"it holds more than the limit of {SIZE_LIMIT / 1e9:g} GB, unpacked. Split it.")
        self.spent += size if reserve else 0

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
                yield Part(name, b"", frame=formats.parquet_frame(name, raw, self.spend))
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
                self.spend(size, reserve=False)
        return gzip.decompress(raw)

    def _archive(self, name: str, raw: bytes, depth: int) -> Iterator[Part]:
        self.has_members = True
        with zipfile.ZipFile(io.BytesIO(raw)) as archive:
            self.spend(sum(entry.file_size for entry in archive.infolist()), reserve=False)
            if "xl/workbook.xml" in archive.namelist():
                yield from self._workbook(name, raw, formats.new_workbook)
                return
            for inner in sorted(archive.namelist()):
                if not inner.endswith("/") and self.wants(PurePosixPath(inner)):
                    yield from self.open(f"{name}/{inner}", archive.read(inner), depth + 1)

    def _workbook(
        self, name: str, raw: bytes, read: Callable[[str, bytes, Callable[[str], bool]], formats.Sheets]
    ) -> Iterator[Part]:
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
            text = formats.as_csv(xml_rows(name, text))
        elif start == b"<" and not optional:
            raise InputError(f"{name}: this is a web page, or XML other than ENTSO-E's. Save it as .xlsx or CSV.")
        elif start in (b"{", b"["):
            try:
                text = formats.as_csv(formats.json_rows(json.loads(text)))
            except ValueError as error:
                if name.lower().endswith(".json"):
                    raise InputError(f"{name}: this is not valid JSON ({error}).") from None
        return Part(name, text, optional, note)
