"""Text in any encoding to UTF-8. A file does not name a legacy encoding, so that is a guess, and is reported."""

import re

from windstore.errors import InputError
from windstore.runtime.files import decode_as, unicode_encoding
from windstore.series.source import Request

_LEGACY_NAMES = {"cp1252": "Windows-1252", "mac-roman": "Mac Roman", "cp932": "Shift JIS"}
_LEGACY_NAMES |= {"cp850": "DOS 850", "cp1250": "Windows-1250", "cp1251": "Windows-1251"}
# What gives a code page away: its accents inside a word, its euro in a price, its no-break space beside a digit.
_SIGNS = {
    "cp1252": re.compile(rb"[A-Za-z][\xdf-\xfc][a-z]|\x80/|\d\xa0"),
    "mac-roman": re.compile(rb"\d\xca|\xca\d|\xdb/|[A-Za-z][\x87-\x8a\x8c-\x8f\x9a\x9f\xbe\xbf][a-z]"),
    "cp850": re.compile(rb"[A-Za-z][\x81\x82\x84\x86\x94\x9b\xa1-\xa4][a-z]"),
    "cp1250": re.compile(rb"[A-Za-z][\xb3\xb9][a-z]"),
    "cp1251": re.compile(rb"[\xc0-\xff][\xe0-\xff]{3}"),
}
_KANA = re.compile("[\u3041-\u30ff]{2}")
_SAMPLE_BYTES = 100_000


def as_utf8(raw: bytes, name: str, spec: Request) -> tuple[bytes, str]:
    """The text with plain newlines, and a note if its encoding was guessed."""
    if spec.encoding:
        return _as_told(raw, name, spec.encoding).encode(), ""
    head = raw[:4096]
    has_plain_newlines = b"\r\r" not in head and head.count(b"\r") <= head.count(b"\n") + 1
    if raw.isascii() and b"\0" not in raw and has_plain_newlines:
        return raw.removesuffix(b"\x1a"), ""
    unicode = unicode_encoding(raw)
    if (text := decode_as(raw, unicode)) is not None:
        return text.encode(), ""
    for legacy in _likeliest_first(raw[:_SAMPLE_BYTES]) if unicode == "utf-8" else ():
        if (text := decode_as(raw, legacy)) is not None:
            note = f"{spec.name} is not in UTF-8, and was read as {_LEGACY_NAMES[legacy]}, which is a guess."
            remedy = f"give {spec.option('encoding')}" if spec.has_options else "save it as UTF-8"
            return text.encode(), f"{note} If names look wrong, {remedy}."
    otherwise = f", or give {spec.option('encoding')}" if spec.has_options else ""
    raise InputError(f"{name}: this is not text in a known encoding. Save it as UTF-8{otherwise}.")


def _as_told(raw: bytes, name: str, encoding: str) -> str:
    try:
        text = decode_as(raw, encoding)
    except LookupError:
        raise InputError(
            f"{name}: there is no encoding {encoding}. Use one such as utf-8, cp1252 or mac-roman."
        ) from None
    if text is None:
        raise InputError(f"{name}: this is not text in {encoding}.")
    return text


def _likeliest_first(sample: bytes) -> list[str]:
    if _KANA.search(decode_as(sample.rpartition(b"\n")[0], "cp932") or ""):
        return ["cp932"]
    counts = {legacy: len(signs.findall(sample)) for legacy, signs in _SIGNS.items()}
    if counts["cp1250"]:  # most of its accents look like those of Windows-1252
        counts["cp1250"] += counts["cp1252"]
    return [max(counts, key=counts.__getitem__), "cp1252", "mac-roman"]
