"""Reading text however it was saved, and writing files whole or not at all."""

import codecs
import os
import secrets
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from .errors import StethosError

PathLike = str | os.PathLike[str]


def read_text(path: Path) -> str:
    """The text of a UTF-8, UTF-16 or Windows-1252 file, with its lines ended by `\\n`."""
    try:
        data = path.read_bytes()
    except OSError as error:
        raise StethosError(f"{path}: cannot read: {error.strerror}") from error
    return decode_text(data)


def decode_text(data: bytes) -> str:
    text = data.decode(encoding_of(data), errors="replace")
    return text.replace("\r\n", "\n").replace("\r", "\n").lstrip("\ufeff").rstrip("\x1a")


def encoding_of(data: bytes) -> str:
    """By the byte-order mark or the pattern of zeros, else UTF-8, else the Western code page."""
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    even, odd = data[0:256:2].count(0), data[1:256:2].count(0)
    if abs(even - odd) > len(data[:256]) / 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    try:
        codecs.getincrementaldecoder("utf-8")().decode(data)
    except UnicodeDecodeError:
        return "cp1252"
    return "utf-8-sig"


def check_writable(path: Path, inputs: Iterable[PathLike] = ()) -> None:
    """Refuse, before any work, a file that cannot be written or that is one of `inputs`."""
    with writing(path):
        if path.exists() and any(Path(i).exists() and path.samefile(i) for i in inputs):
            raise StethosError(f"{path}: cannot write: the output is the same file as the input")
        _try_writing_in(_target(path).parent)


def check_writable_folder(folder: Path) -> None:
    """Refuse, before any work, a folder that cannot be made or written to."""
    with writing(folder):
        nearest = next(path for path in (folder, *folder.absolute().parents) if path.exists())
        _try_writing_in(nearest)


def _try_writing_in(folder: Path) -> None:
    """Not with tempfile, which on Windows tries new names for hours if it has no permission."""
    probe = _unused_name(folder)
    probe.touch(exist_ok=False)
    probe.unlink()


def _unused_name(folder: Path, suffix: str = "") -> Path:
    return folder / f".stethos-{secrets.token_hex(6)}{suffix}"


@contextmanager
def writing(path: Path) -> Iterator[None]:
    """Turns the system's errors into one that names `path`."""
    try:
        yield
    except OSError as error:
        raise StethosError(f"{path}: cannot write: {error.strerror or error}") from error


def _target(path: Path) -> Path:
    """The file that writing to `path` replaces: a link is followed, not broken."""
    if path.exists():
        if not path.is_file():
            kind = "a folder" if path.is_dir() else "not an ordinary file"
            raise StethosError(f"{path}: cannot write: it is {kind}")
        if not os.access(path, os.W_OK):
            raise StethosError(f"{path}: cannot write: it is read-only")
    return Path(os.path.realpath(path))


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A temporary path with the same ending, which becomes `path` if the block succeeds."""
    with writing(path):
        target = _target(path)
        temporary = _unused_name(target.parent, path.suffix)
        try:
            temporary.touch(exist_ok=False)
            yield temporary
            temporary.replace(target)
        finally:
            with suppress(OSError):
                temporary.unlink()


def write_files(folder: Path, files: Mapping[str, str | bytes]) -> None:
    """Write files under `folder` by relative path. None is replaced until all are written."""
    with ExitStack() as pending:
        for name, content in files.items():
            path = folder / name
            pending.enter_context(_folder_made(path.parent))
            data = content.encode() if isinstance(content, str) else content
            pending.enter_context(replacing(path)).write_bytes(data)


@contextmanager
def _folder_made(folder: Path) -> Iterator[None]:
    """Makes `folder`, and takes back what it made if the block fails."""
    try:
        missing = [path for path in (folder, *folder.parents) if not path.exists()]
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise StethosError(f"{folder}: cannot create: {error.strerror}") from error
    try:
        yield
    except BaseException:
        for path in missing:
            with suppress(OSError):
                path.rmdir()
        raise
