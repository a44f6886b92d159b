"""Takes a recording through the firmware's front end."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from ..board_sim.running.front_end import Conditioned, condition
from ..common.errors import StethosError
from ..reference import FULL_SCALE, RATE
from ..reference.arrays import Floats, Samples
from ..reference.front_end import microphone, status
from ..reference.front_end.front_end import RATES
from .origin import BLOCK, Origin
from .recording import Audio, audio_of, decibels, gain_warning

MOST_FLOAT_GAIN = 2**10
"""Floats that need more than this would lose too much in the 24 bits that firmware takes."""

RINGING = 8
"""Resampling spreads the edges of a gap over this many samples of the lower rate."""

FEWEST_HUM_REPORTS = 2


@dataclass(frozen=True, eq=False)
class Heard:
    """The int16 `samples` at 4 kHz that the jobs get, and what the front end found in them.

    Each sample is the source times its value in `gains`. `gain_db` is the median of those, with any
    scaling that decoding chose.
    """

    samples: Samples = field(repr=False)
    gains: Floats = field(repr=False)
    gain_db: float
    mains_hz: float | None
    lost_s: float
    spikes: int
    warnings: tuple[str, ...]


def heard(audio: Audio, backend: str = "c", *, cancel_hum: bool = True) -> Heard:
    """What firmware makes of the source's own samples, if it could take them. Else `repaired`."""
    too_faint = audio._gain > MOST_FLOAT_GAIN and audio._origin.subtype in ("FLOAT", "DOUBLE")
    takes = audio.rate in RATES and audio._gain >= 1 and not too_faint
    if not takes or (_is_as_read(audio) and audio._origin.subtype == "PCM_16"):
        return repaired(audio, backend, cancel_hum=cancel_hum)
    try:
        result = condition(_words(audio), int(audio.rate), backend, cancel_hum=cancel_hum)
    except StethosError:  # An `Audio` outlives its file.
        return repaired(audio, backend, cancel_hum=cancel_hum)
    return _at_its_own_rate(audio, result)


def read_and_hear(
    origin: Origin, channel: int | str | None, backend: str = "c", *, cancel_hum: bool = True
) -> tuple[Audio, Heard]:
    """`audio_of` and then `heard`, for a caller that does not need the `Audio`'s own samples.

    Where firmware could take the source as it is, the front end also serves as the resampler. That
    saves a second reading and a second filter, which are half of the work.
    """
    results = []

    def front_end(blocks: Iterator[Floats], rate: float, _: float) -> Iterator[Floats]:
        words = (_unclipped_words(block, origin.in_range) for block in blocks)
        results.append(result := condition(words, int(rate), backend, cancel_hum=cancel_hum))
        for at in range(0, len(result.samples), BLOCK):
            yield result.samples[at : at + BLOCK] / result.gains[at : at + BLOCK] / FULL_SCALE

    if origin.rate in microphone.RATES and origin.subtype.startswith("PCM"):
        with suppress(OverflowError):  # A source beyond full scale must first be turned down.
            audio = audio_of(origin, channel, front_end)
            return audio, _at_its_own_rate(audio, *results)
    audio = audio_of(origin, channel)
    return audio, heard(audio, backend, cancel_hum=cancel_hum)


def _unclipped_words(block: Floats, in_range: bool) -> NDArray[np.int32]:
    if not in_range and not -1 <= block.min() <= block.max() < 1:
        raise OverflowError
    return np.multiply(block, 2.0**31, out=np.empty(len(block), np.int32), casting="unsafe")


def _at_its_own_rate(audio: Audio, result: Conditioned) -> Heard:
    gain = float(np.median(result.status[:, status.GAIN]))
    warnings = [warning for warning in audio.warnings if warning != gain_warning(audio._gain)]
    if audio._gain > 1 and gain > 1:
        warnings.append(gain_warning(gain))
    lost_s = result.status[:, status.LOST].sum() / audio.rate
    return _summary(result, result.gains, gain * audio._origin.gain, lost_s, warnings)


def repaired(audio: Audio, backend: str = "c", *, cancel_hum: bool = True) -> Heard:
    """`audio.samples` without spikes and hum, and with gaps bridged, in the same counts."""
    x, gaps = audio.samples, () if _is_as_read(audio) else audio._gaps
    if gaps:
        x, margin = x.copy(), RINGING / min(audio.rate, RATE) * (audio.rate != RATE)
        for start_s, end_s in gaps:
            x[max(round((start_s - margin) * RATE), 0) : round((end_s + margin) * RATE)] = 0
    blocks = (x[at : at + BLOCK].astype(np.int32) << 16 for at in range(0, len(x), BLOCK))
    result = condition(blocks, RATE, backend, cancel_hum=cancel_hum)
    lost_s = sum(end - start for start, end in gaps) or result.status[:, status.LOST].sum() / RATE
    gains = np.broadcast_to(audio._gain, len(x))
    return _summary(result, gains, audio._gain * audio._origin.gain, lost_s, list(audio.warnings))


def _is_as_read(audio: Audio) -> bool:
    return audio.rate == RATE and audio._gain == 1


def as_words(x: Floats) -> NDArray[np.int32]:
    """Samples with full scale at 1, as the left-justified 32 bits that the front end takes."""
    return np.clip(x * 2.0**31, -(2**31), 2**31 - 1).astype(np.int32)


def _words(audio: Audio) -> Iterator[NDArray[np.int32]]:
    """The source again, for the front end."""
    total = 0.0
    for block in audio._origin.channel(audio.channel):
        total += float(block.sum())
        yield as_words(block)
    if total != audio._total:
        raise StethosError(f"{audio.name}: has changed since it was read")


def _summary(
    result: Conditioned, gains: Floats, gain: float, lost_s: float, warnings: list[str]
) -> Heard:
    records = result.status
    hertz = records[records[:, status.MAINS_HZ] > 0, status.MAINS_HZ]
    has_hum = len(hertz) >= min(FEWEST_HUM_REPORTS, len(records))
    quiet = records[:, status.FLAGS].astype(int) & status.TOO_QUIET > 0
    if quiet.mean() > 0.5 and records[:, status.LEVEL].any():
        warnings.append("too quiet: rounding hides faint sounds, which makes results less sure")
    return Heard(
        samples=result.samples,
        gains=gains,
        gain_db=decibels(gain),
        # The middle report itself, since the mean of two could lie between 50 and 60 Hz.
        mains_hz=round(float(np.sort(hertz)[len(hertz) // 2]), 2) if has_hum else None,
        lost_s=round(float(lost_s), 4),
        spikes=result.spikes,
        warnings=tuple(warnings),
    )
