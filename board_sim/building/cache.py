"""The build cache: files named by a hash of what they were made from.

Entries arrive by atomic rename and carry a checksum, so processes can share the cache and a damaged
entry is made again. If the folder cannot be written, a temporary one serves for this run.
"""

import atexit
import hashlib
import os
import shutil
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path

from ...common.errors import StethosError
from ...common.files import check_writable, write_files


def cache_folder() -> Path:
    """A folder to keep things in: the user's cache if it can be written."""
    return _wanted() if _can_write(_wanted() / "probe") else _temporary()


def key_of(*ingredients: object) -> str:
    return hashlib.sha256(repr(ingredients).encode()).hexdigest()[:32]


def cached(name: str, make: Callable[[Path], None]) -> Path:
    """The entry `name`, which `make` writes to the path it is given if it is missing or damaged."""
    path = _wanted() / name
    if _is_intact(path):
        return path
    spare = Path(key_of(_wanted()), name)
    if _temporary.cache_info().currsize and _is_intact(_temporary() / spare):
        return _temporary() / spare
    with tempfile.TemporaryDirectory(prefix="stethos-", ignore_cleanup_errors=True) as work:
        output = Path(work, name)  # Not in the cache: a linker may write other files beside it.
        make(output)
        content = output.read_bytes()
    try:
        return _store(path, content)
    except StethosError:
        return _store(_temporary() / spare, content)


def _store(path: Path, content: bytes) -> Path:
    """Windows cannot replace a library that is loaded. So an entry that another process has made
    meanwhile is kept, and a checksum is replaced only after its entry, which is listed last."""
    if not _is_intact(path):
        write_files(path.parent, {_seal(path).name: _checksum(content), path.name: content})
    return path


def _wanted() -> Path:
    """`STETHOS_CACHE`, or else `stethos` in the user's cache folder."""
    try:
        base = os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache"
    except RuntimeError:
        base = _temporary()
    return Path(os.environ.get("STETHOS_CACHE") or Path(base, "stethos")).absolute()


@cache
def _temporary() -> Path:
    folder = Path(tempfile.mkdtemp(prefix="stethos-"))
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return folder


def _can_write(path: Path) -> bool:
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        check_writable(path)
    except (OSError, StethosError):
        return False
    return True


def _is_intact(path: Path) -> bool:
    try:
        return _checksum(path.read_bytes()) == _seal(path).read_bytes()
    except OSError:
        return False


def _seal(path: Path) -> Path:
    return path.with_name(f"{path.name}.sha256")


def _checksum(content: bytes) -> bytes:
    return hashlib.sha256(content).hexdigest().encode()
