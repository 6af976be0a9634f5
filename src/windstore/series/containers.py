"""Open whatever a series comes in: a file, a folder, a zip, a workbook or JSON. Out come CSV bytes."""

import csv
import datetime
import gzip
import io
import json
import warnings
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from fnmatch import fnmatch
from pathlib import Path, PurePath, PurePosixPath
from typing import Any, NamedTuple

from windstore.errors import InputError
from windstore.files import decode, read_bytes
from windstore.series.source import Request

SIZE_LIMIT = 4 * 10**9  # bytes, unpacked. Ten years of NYISO's 5-minute prices for 15 zones are 1e9.
_ENDINGS = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".json", ".zip", ".gz")


class Part(NamedTuple):
    """UTF-8 text. A part that is `optional`, such as one sheet of many, may hold no table."""

    name: str
    text: bytes
    optional: bool = False


def open_parts(spec: Request) -> Iterator[Part]:
    path = Path(spec.name).expanduser()
    if not path.exists():
        raise spec.error("no such file or folder.")
    opener = _Opener(spec)
    if not path.is_dir():
        opener.spend(path.stat().st_size, reserve=False)
        yield from opener.open(spec.name, read_bytes(path), depth=0)
        return
    files = [file for file in sorted(path.rglob("*")) if file.is_file() and opener.wants(file.relative_to(path))]
    opener.spend(sum(file.stat().st_size for file in files), reserve=False)
    for file in files:
        yield from opener.open(str(file), read_bytes(file), depth=1)


class _Opener:
    def __init__(self, spec: Request) -> None:
        self.spec = spec
        self.spent = 0

    def spend(self, size: int, reserve: bool = True) -> None:
        if self.spent + size > SIZE_LIMIT:
            raise self.spec.error(f"it holds more than the limit of {SIZE_LIMIT / 1e9:g} GB, unpacked. Split it.")
        self.spent += size if reserve else 0

    def wants(self, inner: PurePath) -> bool:
        hidden = any(part.startswith((".", "~$", "__MACOSX")) for part in inner.parts)
        nested = inner.suffix.lower() in (".zip", ".xlsx", ".xlsm")
        return not hidden and inner.suffix.lower() in _ENDINGS and (nested or self.is_chosen(inner.name))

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
                raise InputError(f"{name}: this is an old or encrypted workbook. Save it as .xlsx or CSV.")
            else:
                self.spend(len(raw))
                yield _text(name, raw, optional=depth > 0 and name.lower().endswith((".txt", ".json")))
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
        with zipfile.ZipFile(io.BytesIO(raw)) as archive:
            self.spend(sum(entry.file_size for entry in archive.infolist()), reserve=False)
            if "xl/workbook.xml" in archive.namelist():
                yield from self._workbook(name, raw)
                return
            for inner in sorted(archive.namelist()):
                if not inner.endswith("/") and self.wants(PurePosixPath(inner)):
                    yield from self.open(f"{name}/{inner}", archive.read(inner), depth + 1)

    def _workbook(self, name: str, raw: bytes) -> Iterator[Part]:
        import openpyxl

        try:
            with warnings.catch_warnings(action="ignore"):  # about styles, which are of no interest here
                book = openpyxl.load_workbook(io.BytesIO(raw), read_only=True, data_only=True)
                sheets = {}
                for sheet in book.worksheets:
                    if self.is_chosen(sheet.title) or self.is_chosen(Path(name).name):
                        sheet.reset_dimensions()  # some programs state the wrong size
                        sheets[sheet.title] = _as_csv(sheet.iter_rows(values_only=True))
        except Exception as error:  # openpyxl raises whatever its parsers do
            raise InputError(f"{name}: the workbook cannot be read ({error}).") from None
        for title, text in sheets.items():
            self.spend(len(text))
            yield Part(f"{name}, sheet {title}", text, optional=len(sheets) > 1)


def _text(name: str, raw: bytes, optional: bool) -> Part:
    head = raw[:4096]
    if not raw.isascii() or b"\0" in raw or b"\r\r" in head or head.count(b"\r") > head.count(b"\n") + 1:
        raw = decode(raw, name).encode()
    raw = raw.removesuffix(b"\x1a")
    start = raw[:100].lstrip()[:1]
    if start == b"<":
        raise InputError(f"{name}: this is XML or a web page. Download the CSV form, or save it as .xlsx or CSV.")
    if start in (b"{", b"["):
        try:
            return Part(name, _as_csv(_json_rows(json.loads(raw))), optional)
        except ValueError as error:
            if name.lower().endswith(".json"):
                raise InputError(f"{name}: this is not valid JSON ({error}).") from None
    return Part(name, raw, optional)


def _json_rows(document: object) -> list[Any]:
    """A list of records, bare or wrapped as the APIs of Energinet and PJM do, or ERCOT's fields and data."""
    if isinstance(document, dict):
        fields, data = document.get("fields"), document.get("data")
        if isinstance(fields, list) and isinstance(data, list) and all(isinstance(row, list) for row in data):
            return [[field.get("name") if isinstance(field, dict) else field for field in fields], *data]
        document = document.get("records") or document.get("items") or data
    if not isinstance(document, list) or not all(isinstance(record, dict) for record in document):
        return []
    names = list(dict.fromkeys(name for record in document for name in record))
    return [names, *([record.get(name) for name in names] for record in document)]


def _as_csv(rows: Iterable[Iterable[object]]) -> bytes:
    cells = [[_cell(value) for value in row] for row in rows]
    width = max(map(len, cells), default=0)
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(row + [""] * (width - len(row)) for row in cells)
    return text.getvalue().encode()


def _cell(value: object) -> str:
    if isinstance(value, datetime.timedelta):  # 24:00
        minutes = round(value.total_seconds() / 60)
        return f"{minutes // 60:02}:{minutes % 60:02}"
    return "" if value is None else " ".join(str(value).splitlines())
