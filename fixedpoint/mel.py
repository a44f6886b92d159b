"""Mel spectrograms and MFCC in integers, with librosa's keywords, defaults and shapes.

The samples are int16, and stand for librosa's `y * 32768`. `n_fft` is a power of two from 64 to
2,048. Each frame is scaled up before its window, so a quiet one keeps its precision.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..common.errors import StethosError
from ..reference import mel
from ..reference.arrays import Ints
from ..reference.mel import Settings
from .arith import (
    Constants,
    bit_length,
    interpolate,
    mul_32x16,
    q15,
    quantise,
    round_shift,
    scale,
    signed_bits,
    wide,
)
from .rfft32 import mul_high, q31, rfft32, sines_q31

BITS = 8
"""The fraction bits of decibels and MFCC."""

LEVEL_BITS = 11
"""The fraction bits of the levels from which those come. Rounding them to Q8 as well would add 40%
to the error of the MFCC. A level is odd, since it is the middle of a step of Q10."""

POWER_BITS = 40
"""The fraction bits of the powers of `melspectrogram`."""

SIZES = (64, 128, 256, 512, 1024, 2048)
BAND_LIMIT = 512
LEAST_AMIN = 1e-12
LIFTER_LIMIT = 100

OCTAVE_LIMIT = 41
"""Powers are held within so many factors of two from 1, so that decibels in Q8 fit 16 bits."""

DECIBELS_Q14 = quantise(10 * np.log10(1 + np.arange(129) / 128), 14)
OCTAVE_Q23 = round(10 * math.log10(2) * 2**23)

_WHOLE_RANGE_DB = 256
_FRAMES_AT_ONCE = 64
_TABLE_TYPES = {
    "window_q31": "int32",
    "sines_q31": "int32",
    "bands": "int16",
    "gains_q15": "int16",
    "cosines": "int32",
}


def melspectrogram(y: ArrayLike, **keywords: object) -> Ints:
    """`librosa.feature.melspectrogram` in Q40: each band (row) of each frame (column)."""
    settings = Settings.of("melspectrogram", **keywords)
    sums, exponents = _band_sums(_clip(y, settings), plan_of(settings), settings)
    shifts = exponents + POWER_BITS
    fits = (bit_length(sums) + shifts < 64) | (sums == 0)
    return np.where(fits, scale(sums * fits, shifts.clip(-63, 63)), 2**63 - 1).T


def log_mel(y: ArrayLike, **keywords: object) -> Ints:
    """`librosa.power_to_db` of the mel spectrogram, in Q8. It takes the keywords of both."""
    return features(y, Settings.of("log_mel", **keywords)).T


def mfcc(y: ArrayLike, **keywords: object) -> Ints:
    """`librosa.feature.mfcc` in Q8: each coefficient (row) of each frame (column)."""
    return features(y, Settings.of("mfcc", **keywords)).T


def features(y: ArrayLike, settings: Settings) -> Ints:
    """The decibels or MFCC of one clip in Q8, with a row for each frame."""
    rows = levels(_clip(y, settings), settings)
    return floored(rows, rows.max(), settings)


def levels(y: Ints, settings: Settings) -> Ints:
    """What `stethos_mel_push` and its flush emit: a row of decibels in Q11 for each frame."""
    plan = plan_of(settings)
    sums, exponents = _band_sums(wide(y), plan, settings)
    top = bit_length(sums) - 1
    octaves = (top + exponents).clip(-OCTAVE_LIMIT, OCTAVE_LIMIT)
    fractions = scale(sums, 16 - top) & 0xFFFF
    decibels_q23 = octaves * OCTAVE_Q23 + interpolate(DECIBELS_Q14, fractions, 9)
    lowest = (plan.least_q8 << 3) - 3  # It rounds to least_q8.
    return np.where(sums > 0, np.maximum(decibels_q23 >> 12 | 1, lowest), lowest)


def floored(rows: Ints, peak: int | Ints, settings: Settings) -> Ints:
    """The features for `rows` of `levels`, in a clip whose greatest level is `peak`."""
    plan = plan_of(settings)
    peak_q8 = round_shift(wide(peak), LEVEL_BITS - BITS)
    floor_q8 = np.maximum(peak_q8 - plan.range_q8, plan.least_q8)
    rows = np.maximum(wide(rows), floor_q8 << (LEVEL_BITS - BITS))
    if not settings.n_mfcc:
        zero_q8 = peak_q8 if settings.is_relative else plan.reference_q8
        return round_shift(rows, LEVEL_BITS - BITS) - zero_q8
    rows_q24 = rows << (24 - LEVEL_BITS)
    sums = [mul_high(weights, rows_q24).sum(axis=1) for weights in plan.cosines.T]
    return round_shift(np.column_stack(sums), plan.cosine_shift)


@dataclass(frozen=True)
class Plan:
    """The tables and numbers that `stethos_mel_plan` holds for some settings.

    A row of `bands` is the first bin, the number of bins and an exponent. Each bin of a band has a
    gain, whose square times two to that exponent is its weight. `cosines` has a row for each band.
    """

    window_q31: Ints
    sines_q31: Ints
    bands: Ints
    gains_q15: Ints
    cosines: Ints
    hop_length: int
    n_fft: int
    padding: int
    n_mels: int
    n_mfcc: int
    cosine_shift: int
    is_relative: int
    least_q8: int
    range_q8: int
    reference_q8: int

    def members(self) -> Constants:
        """The members by name, with each table in the type that the C has."""
        members: Constants = vars(self).copy()
        for name, dtype in _TABLE_TYPES.items():
            members[name] = np.asarray(members[name], dtype)
        return members


def plan_of(settings: Settings) -> Plan:
    """Raises `StethosError` for settings that only the float reference takes."""
    window = mel.window(settings)
    for is_allowed, rule in (
        (settings.n_fft in SIZES, f"n_fft must be a power of two from 64 to {SIZES[-1]}"),
        (settings.n_mels <= BAND_LIMIT, f"n_mels may be at most {BAND_LIMIT}"),
        (settings.hop < 2**31, "hop_length must fit 31 bits"),
        (LEAST_AMIN <= settings.amin <= 1, f"amin must be from {LEAST_AMIN} to 1"),
        (settings.lifter <= LIFTER_LIMIT, f"lifter may be at most {LIFTER_LIMIT}"),
        (np.abs(window).max() < 1 + 1e-6, "the window may not rise above 1"),
    ):
        if not is_allowed:
            raise StethosError(f"in integers, {rule}")
    bands, gains = [], []
    for weights in mel.filter_bank(settings):
        used, exponent = np.flatnonzero(weights), math.frexp(weights.max())[1]
        bands.append((used[0] if len(used) else 0, len(used), exponent))
        gains.append(q15(np.sqrt(weights[used] / 2.0**exponent)))
    if not sum(map(len, gains)):
        raise StethosError("no band holds a bin of the FFT; check sr, fmin and fmax")
    cosines = mel.cosine_transform(settings) if settings.n_mfcc else np.zeros((0, settings.n_mels))
    # A coefficient's weights add up to less than 2**30, so no levels can overflow its sum.
    cosine_bits = 30 - math.frexp(np.abs(cosines).sum(axis=1).max(initial=1))[1]
    range_db = _WHOLE_RANGE_DB if settings.top_db is None else settings.top_db
    return Plan(
        window_q31=q31(window),
        sines_q31=sines_q31(settings.n_fft),
        bands=wide(bands),
        gains_q15=np.concatenate(gains),
        cosines=quantise(cosines.T, cosine_bits),
        hop_length=int(settings.hop),
        n_fft=int(settings.n_fft),
        padding=int(settings.padding),
        n_mels=int(settings.n_mels),
        n_mfcc=len(cosines),
        cosine_shift=cosine_bits - 16,
        is_relative=int(settings.is_relative),
        least_q8=int(quantise(10 * math.log10(settings.amin), BITS)),
        range_q8=int(quantise(min(range_db, _WHOLE_RANGE_DB), BITS)),
        reference_q8=int(quantise(settings.reference_db, BITS)),
    )


def _band_sums(y: Ints, plan: Plan, settings: Settings) -> tuple[Ints, Ints]:
    """The power in each band of each frame is its sum times two to its exponent."""
    frames = mel.framed(y, settings)
    bins = np.concatenate([first + np.arange(count) for first, count, _ in plan.bands])
    ends = np.cumsum(plan.bands[:, 1])
    sums, exponents = np.zeros((2, len(frames), settings.n_mels), np.int64)
    for start in range(0, len(frames), _FRAMES_AT_ONCE):
        some = slice(start, start + _FRAMES_AT_ONCE)
        shifts = 31 - signed_bits(frames[some])[:, None]
        spectra = rfft32(mul_high(frames[some] << shifts, plan.window_q31))
        terms = sum(mul_32x16(part[:, bins], plan.gains_q15) ** 2 for part in spectra)
        running = np.pad(np.cumsum(terms, axis=1), [(0, 0), (1, 0)])
        sums[some] = running[:, ends] - running[:, ends - plan.bands[:, 1]]
        # The FFT divides by its size, the window and the gain each by 2, and full scale is 2**15.
        exponents[some] = plan.bands[:, 2] + 2 * (int(math.log2(settings.n_fft)) + 2 - 15 - shifts)
    return sums, exponents


def _clip(y: ArrayLike, settings: Settings) -> Ints:
    samples = np.asarray(y)
    mel.check_clip(samples.shape, settings)
    if samples.dtype.kind not in "iu" or samples.min() < -32768 or samples.max() > 32767:
        raise StethosError("y must be int16 samples, which stand for librosa's y * 32768")
    return wide(samples)


def c_constants() -> Constants:
    return {
        "mel_power_bits": POWER_BITS,
        "mel_octave_limit": OCTAVE_LIMIT,
        "mel_octave_q23": OCTAVE_Q23,
        "mel_decibels_q14": DECIBELS_Q14.astype(np.uint16),
    }
