"""The recordings under a folder, and what else is there."""

import os
from collections import defaultdict
from pathlib import Path

from ..common.errors import StethosError
from . import compressed, signatures, wfdb
from .files import FORMATS, RAW_ENDINGS, TEXT_ENDINGS, open_origin

_SOUND_ENDINGS = {*FORMATS, *compressed.ENDINGS, ".edf", ".bdf"}
_CAPTURE_ENDINGS = {*RAW_ENDINGS, *TEXT_ENDINGS}
_STATES = ".tsv"


def search(folder: str, rate: float | None) -> tuple[list[Path], dict[str, list[Path]]]:
    """The recordings in order of name; and by reason, what is skipped, from `folder`.

    Hidden files, and those that belong to a recording, are in neither. Raw PCM and text count only
    with a `rate`. A file of variables counts if it holds a recording, since it may hold anything.
    """
    skipped = defaultdict[str, list[Path]](list)
    files = _files(folder, skipped)
    endings = _SOUND_ENDINGS | (_CAPTURE_ENDINGS if rate else set())
    found = {path for path in files if path.suffix.lower() in endings}
    belonging = set()
    for header in (path for path in files if path.suffix.lower() == wfdb.HEADER):
        parts = wfdb.files_of(header)
        belonging |= {header, *parts}
        if not parts & found:  # Some records keep their sound in a WAV, which is read by itself.
            found.add(header)
    others = set(files) - found - belonging
    found |= {p for p in others if p.suffix.lower() in signatures.ENDINGS and _opens(p, rate)}
    belonging |= {path.with_suffix(_STATES) for path in found}
    for path in sorted(set(files) - found - belonging):
        reason = "for their endings"
        if path.suffix.lower() in _CAPTURE_ENDINGS:
            reason = "unless named, or --rate is given"
        elif path.suffix.lower() in signatures.ENDINGS:
            reason = "as no signal with a rate was found in them"
        skipped[reason].append(path.relative_to(folder))
    return sorted(found), skipped


def _opens(path: Path, rate: float | None) -> bool:
    try:
        return bool(open_origin(str(path), rate, None))
    except StethosError:
        return False


def _files(folder: str, skipped: dict[str, list[Path]]) -> list[Path]:
    def unreadable(error: OSError) -> None:
        if error.filename != folder:
            skipped["as unreadable"].append(Path(error.filename).relative_to(folder))

    files = []
    for home, below, names in os.walk(folder, onerror=unreadable):
        below[:] = sorted(name for name in below if not name.startswith("."))
        files += [Path(home, name) for name in names if not name.startswith(".")]
        for link in filter(Path.is_symlink, (Path(home, name) for name in below)):
            skipped["as links to folders"].append(link.relative_to(folder))
    return files
