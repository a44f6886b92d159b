"""The 3 s frames that the noise detector is fitted on and scored by."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

from ...reference import RATE
from ...reference.arrays import Samples
from ...reference.noise.noise import FRAME_S
from ..dataset import Recording
from ..mixing import add_transient, fit_16_bits

FRAME = round(FRAME_S * RATE)
SNRS_DB = (0, 5, 10)
LEAST_FRAMES = 10


@dataclass(frozen=True)
class Frame:
    """A clean frame, the same with a transient mixed in, or one that people marked as noisy."""

    samples: Samples
    kind: Literal["clean", "mixed", "marked"]
    snr_db: int | None = None


def starts_of(
    recording: Recording, kind: Literal["clean", "marked"], hop: int = FRAME
) -> list[int]:
    """Clean frames lie in the annotated time of good recordings, away from marked noise."""
    marked = recording.noisy_spans()
    if kind == "marked":
        return list(_starts(marked, recording, hop))
    if recording.labels.get("quality") == "poor":
        return []
    return [
        start
        for start in _starts(recording.annotated_spans(), recording, hop)
        if not any(begin * RATE < start + FRAME and start < end * RATE for begin, end in marked)
    ]


def frames_of(recording: Recording, clips: Sequence[Recording], seed: int) -> Iterator[Frame]:
    """The marked frames, then each clean one with its mixtures."""
    for start in starts_of(recording, "marked"):
        yield Frame(recording.samples[start : start + FRAME], "marked")
    rng = recording.rng(seed)
    for start in starts_of(recording, "clean"):
        clean = recording.samples[start : start + FRAME]
        yield Frame(clean, "clean")
        for snr_db in SNRS_DB if clips else ():
            clip = clips[int(rng.integers(len(clips)))].samples
            mixed = add_transient(clean.astype(float), clip.astype(float), snr_db, rng)
            yield Frame(fit_16_bits(mixed), "mixed", snr_db)


def _starts(spans: Iterable[tuple[float, float]], recording: Recording, hop: int) -> Iterator[int]:
    for start, end in spans:
        last = min(round(end * RATE), len(recording.samples)) - FRAME
        yield from range(max(round(start * RATE), 0), last + 1, hop)
