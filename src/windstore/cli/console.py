"""Text for a stream whose encoding lacks some characters, as Windows code pages do."""

import os
import sys
import unicodedata
from typing import TextIO

_STAND_INS = {"€": "EUR", "£": "GBP", "¥": "JPY", "−": "-", "–": "-", "×": "x"}


def echo(text: str, *, to_errors: bool = False) -> None:
    """Print, whatever the stream's encoding."""
    stream = sys.stderr if to_errors else sys.stdout
    try:
        print(printable(text, stream), file=stream, flush=True)
    except BrokenPipeError:  # `| head` has seen enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


def printable(text: str, stream: TextIO) -> str:
    encoding = stream.encoding or "utf-8"
    lacking = (character for character in set(text) if not character.encode(encoding, "ignore"))
    return text.translate({ord(character): _stand_in(character) for character in lacking})


def _stand_in(character: str) -> str:
    name = unicodedata.name(character, "")
    if name.startswith("GREEK SMALL LETTER"):
        return name.split()[3].lower()
    return _STAND_INS.get(character, "?")
