"""How like a heart or a breath a signal at 4 kHz is, and whether it is a sound at all."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..reference import RATE
from ..reference.arrays import Floats, Samples

FRAME, _HOP = 256, 80
_HERTZ = np.fft.rfftfreq(FRAME, 1 / RATE)
_SWELL, _LONGER_THAN_A_BEAT = 15, 21
"""In frames."""

_WINDOW, _MOST_WINDOWS = 2 * RATE, 7
_TAPER = np.sin(np.pi / 2 * np.minimum(10 * np.bartlett(_WINDOW), 2) / 2) ** 2


def heart_likeness(signal: Floats) -> float:
    """From 0 to 1: how much of the sound is low pulses, and how regularly they come."""
    spectra = _spectra(signal)
    low, whole = _level(spectra, 20, 200), _level(spectra, 20, RATE)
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


def breath_likeness(signal: Floats) -> float:
    """From 0 to 1: how much of the sound above 100 Hz swells slowly, and is muffled by a chest."""
    spectra = _spectra(signal)
    level, half = _level(spectra, 100, 800), _LONGER_THAN_A_BEAT // 2
    if len(level) < _LONGER_THAN_A_BEAT or not level.std() > 0:
        return 0.0
    sustained = np.median(sliding_window_view(level, _LONGER_THAN_A_BEAT), axis=1)
    swell = np.ptp(np.quantile(sustained, [0.1, 0.9]))
    flutter = np.abs(level[half:-half] - sustained).mean()
    muffled = np.sum(_level(spectra, 100, 500) ** 2) / np.sum(_level(spectra, 100, RATE) ** 2)
    slowness = swell / max(swell + 3 * flutter, 1e-300)
    return float(slowness * muffled**2 * (1 - heart_likeness(signal)) ** 2)


def _spectra(signal: Floats) -> Floats:
    frames = sliding_window_view(signal, FRAME)[::_HOP]
    centred = frames - frames.mean(axis=1, keepdims=True)
    return np.abs(np.fft.rfft(centred * np.hanning(FRAME))) ** 2


def _level(spectra: Floats, low_hz: float, high_hz: float) -> Floats:
    return np.asarray(np.sqrt(spectra[:, (low_hz < _HERTZ) & (high_hz > _HERTZ)].sum(axis=1)))


@dataclass(frozen=True)
class Waveform:
    """What tells a sound from the other signals that are recorded beside it.

    A contact microphone may hold as little above 25 Hz as an ECG does. But a sound swings both
    ways, while each beat of an ECG is the same one-sided pulse.
    """

    audible_db: float = 0
    """The power above 25 Hz, over that from 1 to 25 Hz. Mains hum does not count."""
    skewness: float = 0
    """From 3 to 45 Hz. It is that of the analytic signal, so a pulse of any phase counts."""

    @classmethod
    def of(cls, signal: Floats | Samples) -> "Waveform":
        """The medians over a few windows, which are spread through the signal."""
        windows = signal[: len(signal) // _WINDOW * _WINDOW].reshape(-1, _WINDOW)
        windows = windows[:: len(windows) // (_MOST_WINDOWS + 1) + 1].astype(np.float64)
        windows = windows[np.ptp(windows, axis=1) > 0]
        if not len(windows):
            return cls()
        spectra = np.fft.rfft((windows - windows.mean(axis=1, keepdims=True)) * _TAPER)
        hertz, power = np.fft.rfftfreq(_WINDOW, 1 / RATE), np.abs(spectra) ** 2 + 1e-100
        is_hum = ((hertz + 1.5) % 50 <= 3) | ((hertz + 1.5) % 60 <= 3)
        audible = power[:, (hertz >= 25) & ~is_hum].sum(axis=1)
        slow = power[:, (hertz >= 1) & (hertz < 25)].sum(axis=1)
        analytic = np.fft.ifft(spectra * ((hertz >= 3) & (hertz < 45)), _WINDOW // 16)
        envelope = np.abs(analytic) ** 2 + 1e-100
        skews = np.mean(analytic * envelope, axis=1) / envelope.mean(axis=1) ** 1.5
        return cls(
            float(10 * np.log10(np.median(audible / slow))),
            float(np.hypot(np.median(skews.real), np.median(skews.imag))),
        )

    @property
    def trust(self) -> float:
        """A weight for its likeness. A few real sounds are somewhat like an ECG."""
        if self.warning:
            return 1e-9
        return 0.02 if self.skewness > 0.5 and self.audible_db < -8 else 1

    @property
    def warning(self) -> str | None:
        if self.skewness > (0.9 if self.audible_db < -9 else 1.4) and self.audible_db < 0:
            return "this looks like an ECG and not like a sound, so the results may mean nothing"
        if self.audible_db < -28:
            return "this is no sound: like a pulse wave, it holds almost nothing above 25 Hz"
        return None
