"""The record of what a run wrote in a folder, by which the next run tells those files from the user's."""

import hashlib
import json
import os
import re
from collections.abc import Collection, Iterable, Mapping
from pathlib import Path
from typing import NamedTuple
from urllib.parse import unquote

from windstore.errors import InputError, listing
from windstore.runtime.files import as_bytes, is_among, require_not_input

Contents = Mapping[str, str | bytes]

MANIFEST = ".windstore-manifest"
_FORMAT = {"format": "windstore-manifest", "version": 1}
_PAGES, _PAGE_MARK = ("report.html", "index.html"), "<footer>Made by windstore "
# Nothing in a manifest can lead out of its folder, on any system.
_PLAIN_NAME = re.compile(r"[^/\\:\0]*[^/\\:\0. ]")


class Manifest(NamedTuple):
    """The SHA-256 of each file as it was written, and of the manifest of each folder inside, by name."""

    files: dict[str, str]
    folders: dict[str, str]

    def text(self) -> str:
        return json.dumps(_FORMAT | self._asdict(), indent=1) + "\n"


class Leftovers(NamedTuple):
    """An earlier run's files that this one does not write. Those that were edited or read are `kept`."""

    stale: list[Path]
    kept: list[Path]


def require_room(folder: Path, names: Iterable[str], read: Collection[Path] = ()) -> None:
    """Refuse unless each name is free, or is an earlier run's file that was neither edited nor read."""
    existing = next(path for path in (folder.absolute(), *folder.absolute().parents) if os.path.lexists(path))
    if not os.path.isdir(existing):
        raise InputError(f"{folder}: cannot be made, because {existing} is a file.")
    written = _read_manifest(folder).files
    for path in (folder / name for name in names if os.path.lexists(folder / name)):
        require_not_input(path, read)
        if path.name not in written or _file_digest(path) != written[path.name]:
            why = "was changed after windstore wrote it" if path.name in written else "is not from an earlier run"
            raise InputError(f"{path}: this {why}, and would be written over. Move it, or give --out another folder.")


def leftovers(folder: Path, names: Collection[str], read: Collection[Path]) -> Leftovers:
    """`names` are the files and folders that this run writes."""
    earlier, found = _read_manifest(folder), Leftovers([], [])
    for name, digest in earlier.files.items():
        if name not in names and os.path.lexists(path := folder / name):
            is_stale = _file_digest(path) == digest and not is_among(path, read)
            (found.stale if is_stale else found.kept).append(path)
    for name, digest in earlier.folders.items():
        # A folder that was since given to --out by itself belongs to that later run.
        if name not in names and not (path := folder / name).is_symlink() and _file_digest(path / MANIFEST) == digest:
            inner = leftovers(path, (), read)
            found.stale.extend(inner.stale + ([] if inner.kept else [path / MANIFEST]))
            found.kept.extend(inner.kept)
    return found


def next_manifest(folder: Path, files: Contents, folders: Contents, kept: Iterable[Path]) -> str:
    """From the texts of the new files and inner manifests. Kept files stay listed, so that each run names them."""
    earlier, staying = _read_manifest(folder), {path.relative_to(folder).parts[0] for path in kept}

    def entries(old: Mapping[str, str], new: Contents) -> dict[str, str]:
        fresh = {name: hashlib.sha256(as_bytes(text)).hexdigest() for name, text in new.items()}
        return {name: digest for name, digest in old.items() if name in staying} | fresh

    return Manifest(entries(earlier.files, files), entries(earlier.folders, folders)).text()


def _file_digest(path: Path) -> str | None:
    """None for what windstore cannot have left there, such as a link."""
    try:
        return hashlib.sha256(path.read_bytes()).hexdigest() if path.is_file() and not path.is_symlink() else None
    except OSError:
        return None


def _read_manifest(folder: Path) -> Manifest:
    path = folder / MANIFEST
    if not os.path.lexists(path):
        _require_no_unlisted_run(folder)
        return Manifest({}, {})
    try:
        document = json.loads(path.read_bytes())
        found = Manifest(dict(document["files"]), dict(document["folders"]))
        is_sound = _FORMAT.items() <= document.items() and all(map(_PLAIN_NAME.fullmatch, found.files | found.folders))
    except (OSError, ValueError, KeyError, TypeError):
        is_sound = False
    if not is_sound or path.is_symlink():
        raise InputError(f"{path}: this list of an earlier run's files cannot be used. Give --out another folder.")
    return found


def _require_no_unlisted_run(folder: Path) -> None:
    """Without a manifest, nothing shows whether a run's files were edited, so they can neither go nor stay."""
    for page in (folder / name for name in _PAGES if _file_digest(folder / name)):
        text = page.read_text(encoding="utf-8", errors="replace")
        if _PAGE_MARK in text:
            linked = (unquote(address).partition("/")[0] for address in re.findall(r'<a href="([^"]+)"', text))
            raise InputError(
                f"{folder}: this holds an earlier run with no list of its files, as older releases left it, so your "
                f"changes to them cannot be seen. Give --out another folder, or move that run's files away, such as "
                f"{listing([page.name, *linked], 20)}."
            )
