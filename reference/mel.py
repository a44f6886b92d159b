"""Mel spectrograms and MFCC, with the keywords, defaults and shapes of librosa 0.10 and later.

As in librosa, and unlike the other modules here, full scale is 1.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from numbers import Integral, Real

import numpy as np
import scipy
from numpy.typing import ArrayLike, NDArray

from ..common.errors import StethosError
from .arrays import Floats, Number
from .stft import hann

_SPECTRUM = "sr n_fft hop_length win_length window center n_mels fmin fmax htk"
_KEYWORDS = {
    "melspectrogram": f"{_SPECTRUM} norm",
    "log_mel": f"{_SPECTRUM} norm ref amin top_db",
    "mfcc": f"{_SPECTRUM} mel_norm n_mfcc lifter",
}
_ONLY_DEFAULTS = {"pad_mode": "constant", "power": 2.0}
_ONLY_MFCC_DEFAULTS = {"dct_type": 2, "norm": "ortho"}


@dataclass(frozen=True, kw_only=True)
class Settings:
    """Which features to compute. The fields are librosa's keywords, with its defaults.

    The features are the bands in decibels if `n_mfcc` is 0, and otherwise so many MFCC.
    """

    sr: float = 22050
    n_fft: int = 2048
    hop_length: int | None = 512
    win_length: int | None = None
    window: str | tuple[str, float] = "hann"
    center: bool = True
    n_mels: int = 128
    fmin: float = 0.0
    fmax: float | None = None
    htk: bool = False
    mel_norm: str | None = "slaney"
    ref: float | Callable[[Floats], float] = 1.0
    amin: float = 1e-10
    top_db: float | None = 80.0
    n_mfcc: int = 0
    lifter: float = 0.0

    @classmethod
    def of(cls, function: str, /, **keywords: object) -> "Settings":
        """The settings for a call of `melspectrogram`, `log_mel` or `mfcc` with these keywords."""
        if function not in _KEYWORDS:
            raise StethosError(f"unknown features {function!r}; use {', '.join(_KEYWORDS)}")
        is_mfcc, known = function == "mfcc", _KEYWORDS[function].split()
        for name, only in (_ONLY_DEFAULTS | (_ONLY_MFCC_DEFAULTS if is_mfcc else {})).items():
            if (value := keywords.pop(name, only)) != only:
                raise StethosError(f"{name}={value!r} is not supported; only {only!r} is")
        if unknown := [name for name in keywords if name not in known]:
            raise StethosError(
                f"{function} does not support {', '.join(unknown)}; it takes {', '.join(known)}"
            )
        if "norm" in keywords:
            keywords["mel_norm"] = keywords.pop("norm")
        if is_mfcc and keywords.setdefault("n_mfcc", 20) == 0:
            raise StethosError("n_mfcc must be at least 1, not 0")
        return cls(**keywords)  # type: ignore[arg-type]

    def __post_init__(self) -> None:
        def require(name: str, kind: type, least: float, wanted: str) -> None:
            value = getattr(self, name)
            if value is None and name in ("hop_length", "win_length", "fmax", "top_db"):
                return
            if not isinstance(value, kind) or not least <= getattr(self, name) < math.inf:
                raise StethosError(f"{name} must be {wanted}, not {value!r}")

        for name in ("n_fft", "hop_length", "win_length", "n_mels"):
            require(name, Integral, 1, "a whole number above 0")
        require("n_mfcc", Integral, 0, "a whole number")
        for name in ("sr", "fmax", "amin"):
            require(name, Real, math.ulp(0), "a number above 0")
        for name in ("fmin", "top_db", "lifter"):
            require(name, Real, 0, "a number that is not negative")
        if not self.is_relative:
            require("ref", Real, 0, "np.max, or a number that is not negative")
        if self.n_mfcc and self.ref != 1:
            raise StethosError("ref applies to decibels, and not to MFCC")
        if self.mel_norm not in ("slaney", None):
            raise StethosError(f"the bands' norm must be 'slaney' or None, not {self.mel_norm!r}")
        if (self.win_length or 0) > self.n_fft:
            raise StethosError(f"win_length is {self.win_length}, above n_fft of {self.n_fft}")
        if self.fmin >= self.highest:
            raise StethosError(f"fmin is {self.fmin}, but the bands end at {self.highest} Hz")
        if self.hop < 1:
            raise StethosError("the window is too short for a hop_length of None")
        window(self)

    @property
    def hop(self) -> int:
        """The samples from one frame to the next."""
        return self.hop_length or (self.win_length or self.n_fft) // 4

    @property
    def highest(self) -> float:
        """Where the last band ends, in hertz."""
        return self.fmax or self.sr / 2

    @property
    def padding(self) -> int:
        """The zeros at each end of a clip."""
        return self.n_fft // 2 if self.center else 0

    @property
    def is_relative(self) -> bool:
        """Whether decibels count from the clip's peak."""
        return any(self.ref is greatest for greatest in (np.max, np.amax))

    @property
    def reference_db(self) -> float:
        """What decibels count from, unless they count from the peak."""
        return 0.0 if callable(self.ref) else 10 * math.log10(max(self.ref, self.amin))

    @property
    def width(self) -> int:
        """The features of one frame."""
        return min(self.n_mfcc or self.n_mels, self.n_mels)

    def frames(self, samples: int) -> int:
        """The frames of a clip of so many samples."""
        return max(1 + (samples + 2 * self.padding - self.n_fft) // self.hop, 0)


def melspectrogram(y: ArrayLike, **keywords: object) -> Floats:
    """`librosa.feature.melspectrogram`: the power in each band (row) of each frame (column).

    It takes `sr`, `n_fft`, `hop_length`, `win_length`, `window`, `center`, `n_mels`, `fmin`,
    `fmax`, `htk` and `norm`. A keyword that it cannot follow raises `StethosError`.
    """
    settings = Settings.of("melspectrogram", **keywords)
    return powers(_clip(y, settings), settings).T


def log_mel(y: ArrayLike, **keywords: object) -> Floats:
    """`librosa.power_to_db` of `melspectrogram`. It also takes `ref`, `amin` and `top_db`."""
    return features(y, Settings.of("log_mel", **keywords)).T


def mfcc(y: ArrayLike, **keywords: object) -> Floats:
    """`librosa.feature.mfcc`: each coefficient (row) of each frame (column).

    It takes `n_mfcc`, `lifter` and the keywords of `melspectrogram`, with `mel_norm` for `norm`.
    """
    return features(y, Settings.of("mfcc", **keywords)).T


def features(y: ArrayLike, settings: Settings) -> Floats:
    """The decibels or MFCC of one clip, with a row for each frame."""
    rows = levels(_clip(y, settings), settings)
    return floored(rows, rows.max(), settings)


def powers(y: Floats, settings: Settings) -> Floats:
    """The power in each band, with a row for each frame."""
    spectra = np.fft.rfft(framed(y, settings) * window(settings))
    return np.asarray(np.abs(spectra) ** 2 @ filter_bank(settings).T)


def levels(y: Floats, settings: Settings) -> Floats:
    """The same in decibels. A stream can give these, since they do not depend on later frames."""
    return 10 * np.log10(np.maximum(powers(y, settings), settings.amin))


def floored(rows: Floats, peak: float | Floats, settings: Settings) -> Floats:
    """The features for `rows` of `levels`, in a clip whose greatest level is `peak`."""
    if settings.top_db is not None:
        rows = np.maximum(rows, peak - settings.top_db)
    if settings.n_mfcc:
        return rows @ cosine_transform(settings).T
    return rows - (peak if settings.is_relative else settings.reference_db)


def framed(y: NDArray[Number], settings: Settings) -> NDArray[Number]:
    """The samples of each frame, one frame to a row."""
    if not settings.frames(len(y)):
        return np.zeros((0, settings.n_fft), y.dtype)
    padded = np.pad(y, settings.padding)
    return np.lib.stride_tricks.sliding_window_view(padded, settings.n_fft)[:: settings.hop]


def window(settings: Settings) -> Floats:
    """The periodic window, in the middle of `n_fft` values."""
    length = settings.win_length or settings.n_fft
    if not isinstance(settings.window, str | tuple):
        raise StethosError("window must be a name, such as 'hann', or a name with its parameter")
    try:  # The usual window is not worth the time that SciPy takes to load.
        is_usual = settings.window == "hann" and length > 1
        values = hann(length) if is_usual else scipy.signal.get_window(settings.window, length)
    except (ValueError, TypeError, IndexError) as error:
        raise StethosError(f"window={settings.window!r} is not supported: {error}") from error
    spare = settings.n_fft - length
    return np.asarray(np.pad(values, (spare // 2, spare - spare // 2)))


def filter_bank(settings: Settings) -> Floats:
    """The weight of each bin (column) in each band (row): triangles, evenly spaced in mels."""
    ends = _to_mels(np.array([settings.fmin, settings.highest], float), settings.htk)
    corners = _to_hertz(np.linspace(ends[0], ends[1], settings.n_mels + 2), settings.htk)
    low, centre, high = corners[:-2, None], corners[1:-1, None], corners[2:, None]
    hertz = np.fft.rfftfreq(settings.n_fft, 1 / settings.sr)
    rising, falling = (hertz - low) / (centre - low), (high - hertz) / (high - centre)
    weights = np.maximum(np.minimum(rising, falling), 0)
    return np.asarray(weights * 2 / (high - low) if settings.mel_norm else weights)


def cosine_transform(settings: Settings) -> Floats:
    """The weight of each band (column) in each coefficient (row): the DCT-II, liftered."""
    count, k = settings.n_mels, np.arange(settings.width)[:, None]
    rows = np.sqrt(np.where(k, 2, 1) / count) * np.cos(np.pi * k * (np.arange(count) + 0.5) / count)
    if lifter := settings.lifter:
        rows *= 1 + lifter / 2 * np.sin(np.pi * (k + 1) / lifter)
    return np.asarray(rows)


def check_clip(shape: tuple[int, ...], settings: Settings) -> None:
    """Refuse an array that is not one channel with at least one frame."""
    if len(shape) != 1:
        raise StethosError(f"y must be one clip of one channel, not of shape {shape}")
    if not shape[0] or not settings.frames(shape[0]):
        raise StethosError(f"y has {shape[0]} samples, too few for a frame of {settings.n_fft}")


def _clip(y: ArrayLike, settings: Settings) -> Floats:
    samples = np.asarray(y)
    if samples.dtype.kind != "f":
        raise StethosError(f"y must be floats, not {samples.dtype}; divide int16 samples by 32768")
    if not np.isfinite(samples).all():
        raise StethosError("y must be finite, with no NaN")
    check_clip(samples.shape, settings)
    return samples.astype(np.float64)


# Slaney's scale has 15 mels up to 1 kHz, and 27 more for each factor of 6.4 above that.
_KNEE_HERTZ, _KNEE_MELS, _LOG_STEP = 1000, 15, math.log(6.4) / 27


def _to_mels(hertz: Floats, htk: bool) -> Floats:
    if htk:
        return 2595 * np.log10(1 + hertz / 700)
    ratio = hertz / _KNEE_HERTZ
    return np.asarray(_KNEE_MELS * np.minimum(ratio, 1) + np.log(np.maximum(ratio, 1)) / _LOG_STEP)


def _to_hertz(mels: Floats, htk: bool) -> Floats:
    if htk:
        return 700 * (10 ** (mels / 2595) - 1)
    above = np.exp(_LOG_STEP * (mels - _KNEE_MELS))
    return _KNEE_HERTZ * np.where(mels < _KNEE_MELS, mels / _KNEE_MELS, above)
