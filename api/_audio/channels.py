"""Which channel of a recording holds the heart."""

import re

import numpy as np
import soxr

from ..common.errors import StethosError
from ..reference import RATE
from ..reference.arrays import Flags, Floats
from .origin import Origin

LISTEN_S = 60
_FRAME, _HOP, _SWELL = 256, 80, 15
_SIDES = {"left": 1, "right": 2}
_SOUND = re.compile(r"pcg|phono|sound|audio|steth|\bmic", re.IGNORECASE)
_NO_SOUND = re.compile(r"e[ck]g|ppg|pleth|resp|\b(?:ML)?I{1,3}\b|\bV[1-6]\b", re.IGNORECASE)


def named_channel(origin: Origin, wanted: int | str) -> int:
    name = str(wanted).strip().lower()
    numbers = {str(number): number for number in range(1, origin.channels + 1)}
    labels = {label.lower(): number for number, label in enumerate(origin.labels, 1)}
    number = (labels | numbers | _SIDES).get(name, 0)
    if not 1 <= number <= origin.channels:
        raise StethosError(
            f"{origin.name}: has no channel {wanted}; it has {origin.channels}, counted from 1"
        )
    return number


def best_channel(origin: Origin) -> int:
    """The channel most like a heart. Channels are never mixed, since one may be inverted."""
    eligible = _may_be_sound(origin)
    if eligible.sum() == 1:
        return int(eligible.argmax()) + 1
    stream = soxr.ResampleStream(origin.rate, RATE, origin.channels, "float64")
    heard, frames = [np.zeros((_FRAME, origin.channels))], 0
    rest = np.zeros(origin.channels)
    for block in origin.blocks():
        if frames or np.ptp(block, axis=0).any():
            rest = rest if frames else np.median(block, axis=0)
            heard.append(stream.resample_chunk(np.ascontiguousarray(block - rest)))
            frames += len(block)
        if frames > LISTEN_S * origin.rate:
            break
    heard.append(stream.resample_chunk(np.empty((0, origin.channels)), last=True))
    signals = np.nan_to_num(np.concatenate(heard).T, posinf=0, neginf=0)
    scores = np.array([heart_likeness(signal) for signal in signals])
    scores[~eligible] = -1
    # Among copies of one sound the loudest is the cleanest, and among equals the first is taken.
    levels = np.where(scores >= 0.95 * scores.max(), signals.std(axis=1), -1)
    return int(np.argmax(levels >= 0.9 * levels.max())) + 1


def channel_warning(origin: Origin, number: int) -> str:
    return f"using channel {number} of {origin.channels}; --channel picks another"


def _may_be_sound(origin: Origin) -> Flags:
    """By the channels' names, since an ECG has more regular pulses than any sound."""
    named = np.array([bool(_SOUND.search(label)) for label in origin.labels])
    possible = np.array([not _NO_SOUND.search(label) for label in origin.labels])
    if origin.labels and not (named | possible).any():
        origin.notes.append(f"no channel is named as a sound: {', '.join(origin.labels)}")
    return next((f for f in (named, possible) if f.any()), np.ones(origin.channels, bool))


def heart_likeness(signal: Floats) -> float:
    """From 0 to 1: how much of the sound is low pulses, and how regularly they come."""
    frames = np.lib.stride_tricks.sliding_window_view(signal, _FRAME)[::_HOP]
    centred = frames - frames.mean(axis=1, keepdims=True)
    spectra = np.abs(np.fft.rfft(centred * np.hanning(_FRAME))) ** 2
    hertz = np.fft.rfftfreq(_FRAME, 1 / RATE)
    low = np.sqrt(spectra[:, (hertz > 20) & (hertz < 200)].sum(axis=1))
    whole = np.sqrt(spectra[:, hertz > 20].sum(axis=1))
    if not low.std() > 0:
        return 0.0
    share = low.sum() / whole.sum()
    pulses = np.minimum(low, np.quantile(low, 0.95))
    depth = pulses.std() / max(pulses.mean(), 1e-300)
    pulses -= pulses.mean()
    # Slow swells, such as breaths and passing traffic, are not beats.
    pulses -= np.convolve(pulses, np.full(_SWELL, 1 / _SWELL))[_SWELL // 2 :][: len(pulses)]
    correlation = np.correlate(pulses, pulses, "full")[len(pulses) - 1 :]
    beats = correlation[RATE // _HOP // 4 : 2 * RATE // _HOP]
    rhythm = beats.max() / correlation[0] if len(beats) and correlation[0] else 0
    return float(share**3 * min(2 * depth, 1) * np.clip(rhythm, 0.01, 1))
