"""Folders that Stethos writes. A manifest lists the files that are its own, with their hashes."""

import hashlib
import json
import os
import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from .errors import StethosError
from .files import read_text, write_files

_INSIDE = re.compile(r"\w[\w.-]*(/\w[\w.-]*)*")


def sha256(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


@dataclass(frozen=True)
class Manifest:
    """A kind of manifest: its file's name, its format's name and version."""

    name: str
    format: str
    version: int

    def read(self, folder: Path) -> dict[str, Any]:
        """The content that `write` stored, and `files`. Any change to it is an error."""
        path = folder / self.name
        try:
            content = json.loads(read_text(path))
        except (ValueError, RecursionError) as error:
            raise StethosError(f"{path}: empty, cut short or not JSON: {error}") from error
        if not isinstance(content, dict) or content.get("format") != self.format:
            raise StethosError(f"{path}: not in the format {self.format}")
        if (version := content.get("version")) != self.version:
            raise StethosError(
                f"{path}: format version {version}; this release reads {self.version}"
            )
        if content.pop("sha256", None) != _seal(content):
            raise StethosError(f"{path}: altered: its checksum is wrong")
        files = content.get("files")
        if not isinstance(files, dict) or not all(map(_INSIDE.fullmatch, files)):
            raise StethosError(f"{path}: its files are not all inside the folder")
        return content

    def write(
        self, folder: Path, content: Mapping[str, Any], files: Mapping[str, str | bytes]
    ) -> tuple[str, ...]:
        """Write `files` and the manifest, or nothing if that would lose anyone's work.

        Files of an earlier write that are no longer wanted are removed, unless they were edited.
        """
        data = {n: c.encode() if isinstance(c, str) else c for n, c in sorted(files.items())}
        hashes = {name: sha256(each) for name, each in data.items()}
        earlier = self.read(folder)["files"] if os.path.lexists(folder / self.name) else {}
        present = {name: _hash_of(folder / name, earlier.get(name)) for name in {*hashes, *earlier}}
        if foreign := [n for n in hashes if present[n] not in (None, hashes[n], earlier.get(n))]:
            cause = "has been edited" if foreign[0] in earlier else "was not written by Stethos"
            more = f" The same goes for {', '.join(foreign[1:6])}." if foreign[1:] else ""
            raise StethosError(
                f"{folder / foreign[0]}: {cause}, so nothing was written.{more}"
                " Move what is in the way, or use another folder."
            )
        document = {"format": self.format, "version": self.version, **content, "files": hashes}
        text = json.dumps(document | {"sha256": _seal(document)}, indent=1) + "\n"
        changed = {name: each for name, each in data.items() if present[name] != hashes[name]}
        write_files(folder, {self.name: text, **changed})
        for name in earlier.keys() - hashes.keys():
            if present[name] == earlier[name]:
                _remove(folder, Path(name))
        return (self.name, *hashes)


def _seal(content: Mapping[str, Any]) -> str:
    return sha256(json.dumps(content, sort_keys=True, separators=(",", ":")).encode())


def _hash_of(path: Path, as_written: str | None) -> str | None:
    """None if nothing is there, and no hash at all for what is not a plain, readable file.

    Git on Windows changes the ends of lines, which is no edit.
    """
    if not os.path.lexists(path):
        return None
    with suppress(OSError):
        if path.is_file() and not path.is_symlink():
            data = path.read_bytes()
            return (
                as_written if sha256(data.replace(b"\r\n", b"\n")) == as_written else sha256(data)
            )
    return ""


def _remove(folder: Path, name: Path) -> None:
    with suppress(OSError):  # The first folder that is not empty ends this.
        (folder / name).unlink()
        for parent in name.parents[:-1]:
            (folder / parent).rmdir()
