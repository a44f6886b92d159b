"""The recordings that a command line names."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

from ..common.errors import StethosError
from .groups import options_of
from .output import warn

if TYPE_CHECKING:
    from .._audio.channels import Preference
    from .._audio.recording import Audio

MOST_NAMED = 20


@dataclass(frozen=True)
class Reading:
    """The options of every command that reads recordings. They are keywords of `read_audio`."""

    channel: Annotated[
        str | None,
        Option(
            metavar="N|NAME|left|right",
            help="Counted from 1, or named as in the file. By default it is the sound that is most"
            " like a heart, or for lung sounds like a breath.",
        ),
    ] = None
    rate: Annotated[
        float | None,
        Option(metavar="HZ", help="The sample rate of raw PCM, text or an array that states none."),
    ] = None
    true_rate: Annotated[
        float | None,
        Option(
            metavar="HZ", help="The real sample rate, if the file or device states a wrong one."
        ),
    ] = None
    encoding: Annotated[
        str | None,
        Option(
            metavar="FORMAT", help="Of raw PCM: s16le (default), u8, s24be, f32le:2 (stereo), ..."
        ),
    ] = None

    def read(self, file: str, prefer: "Preference" = "heart") -> "Audio":
        """One recording, with its warnings printed."""
        from .._audio.recording import read_audio

        audio = read_audio(file, prefer=prefer, **asdict(self))
        print_warnings(audio.name, audio.warnings)
        return audio

    def read_all(self, names: Iterable[str]) -> tuple[list["Audio"], bool]:
        """The readable recordings among files and folders, and whether any other was reported."""
        files, recordings = self.expand(names), []
        for file in files:
            try:
                recordings.append(self.read(file))
            except StethosError as error:
                warn(f"error: {error}")
        return recordings, len(recordings) < len(files)

    def expand(self, names: Iterable[str]) -> list[str]:
        return expand(names, self.rate or self.true_rate)


DEFAULT = Reading()


with_reading = options_of(Reading, "reading")


def print_warnings(name: str, warnings: Iterable[str]) -> None:
    for warning in warnings:
        warn(f"warning: {name}: {warning}")


def expand(names: Iterable[str], rate: float | None) -> list[str]:
    """Each folder replaced by the recordings under it, with a warning of what is left out.

    With a `rate`, raw PCM and dumps count too. A folder with none stays, to be reported when read.
    """
    from .._audio.folders import search

    files = []
    for name in names:
        found, skipped = search(name, rate)
        for reason, paths in skipped.items():
            warn(f"warning: {name}: skipped {reason}: {_named(paths)}")
        files += [str(path) for path in found] or [name]
    return files


def _named(paths: Iterable[Path]) -> str:
    """The first few of each ending, so that a thousand pictures do not hide one recording."""
    by_ending = defaultdict(list)
    for path in paths:
        by_ending[path.suffix.lower()].append(path.as_posix())
    parts = []
    for ending, names in by_ending.items():
        parts += names[:MOST_NAMED]
        if more := len(names[MOST_NAMED:]):
            parts.append(f"{more} more {ending}".rstrip())
    return ", ".join(parts)
