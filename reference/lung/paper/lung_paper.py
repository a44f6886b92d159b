"""Heart-sound cancellation by templates, after Charleston-Villalobos et al.

Each burst in the heart's modes is a possible sound. One with quiet on both sides, as in a breath
hold, may become one of two templates, for S1 and S2. Correlation places the better template on the
sound, warping may bend it, and an LMS filter turns it into the estimate that is subtracted.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from ... import lms
from ...arrays import Floats, Number
from ...warp import warp
from .heart_modes import SAMPLE, SLOW

TICK = 32
BURST = 256
APART = 16
"""A burst is the `BURST` samples that vary more than any within `APART` ticks of them."""

LENGTH, FLANK = 640, BURST // 2
SPAN = LENGTH + 2 * FLANK
"""A template's samples, and those on each side that must be quiet and that the search covers."""

LAG_STEP, STRIDE = 2, 4
"""Correlation tries every `LAG_STEP`th lag, on every `STRIDE`th sample."""

LEAST_QUALITY, BEST_QUALITY, AGEING = 4.0, 13.0, 1 / 16
"""Quality is log2 of a burst's energy over its flanks'. A template's falls with every burst."""

SAME_SOUND, LEAST_MATCH = 0.9, 0.5
"""The correlation coefficients at which a burst may replace a template, and is cancelled."""

MOST_GAIN = 1.5
PIECES, WARP_STEP = 4, 4

STEP, FLOOR_SHIFT = 1 / 64, 3
"""The filter is regularised by this fraction of its peak power, so faint tails move it little."""

LEAD = lms.TAPS // 2
"""The filter's reference runs this far ahead, so that it can shift the template both ways."""

FADE_BITS = 6
RAMP = np.minimum(np.arange(LENGTH), np.arange(LENGTH)[::-1]).clip(max=1 << FADE_BITS)
"""Fades a template in and out."""


@dataclass(frozen=True)
class Settings:
    """`hold` is the first sample of a breath hold and the one after its last.

    Templates then come from there alone, whatever their quality.
    """

    warping: bool = False
    hold: tuple[int, int] | None = None

    def admits(self, centre: int, clean: bool) -> bool:
        return self.hold[0] <= centre < self.hold[1] if self.hold else clean


def tick_windows(slow: NDArray[Number]) -> NDArray[Number]:
    """The `BURST` samples around each tick. The first and the last sample fill the ends."""
    if len(slow) == 0:
        return np.zeros((0, BURST), slow.dtype)
    padded = np.pad(slow, (BURST // 2, 2 * SPAN), "edge")
    ticks = (len(slow) + BURST // 2) // TICK + 1
    return sliding_window_view(padded, BURST)[::TICK][: ticks + APART]


def bursts(slow: NDArray[Number], levels: NDArray[Number]) -> Iterator[tuple[int, NDArray[Number]]]:
    """The centre of each burst and the `SPAN` samples around it, given the level at each tick."""
    if len(slow) == 0:
        return
    padded = np.pad(slow, (SPAN // 2, 2 * SPAN), "edge")
    near = sliding_window_view(np.pad(levels, (APART, 0)), 2 * APART + 1)
    for centre in TICK * np.flatnonzero(near.argmax(axis=1) == APART):
        yield int(centre), padded[centre:][:SPAN]


def burst_and_flanks(span: NDArray[Number]) -> NDArray[Number]:
    """Two rows of `BURST` samples: the middle of the span, and its two ends together."""
    return np.stack([span[(SPAN - BURST) // 2 :][:BURST], np.append(span[:FLANK], span[-FLANK:])])


def _spread(rows: Floats) -> Floats:
    """Each row's energy about its mean, times its length."""
    return np.asarray(BURST * (rows**2).sum(axis=1) - rows.sum(axis=1) ** 2)


def lagged(span: NDArray[Number]) -> NDArray[Number]:
    """What a template's strided samples meet at each lag."""
    return sliding_window_view(span, LENGTH)[::LAG_STEP, ::STRIDE]


@dataclass(frozen=True)
class _Match:
    template: Floats
    lag: int
    gain: float
    coefficient: float


def _locate(template: Floats, span: Floats) -> _Match:
    windows, probe = lagged(span), template[::STRIDE]
    products = windows @ probe
    best = int(products.argmax())
    product, energy = max(float(products[best]), 0), max(float(probe @ probe), 1)
    coefficient = product / np.sqrt(energy * max(float(windows[best] @ windows[best]), 1))
    return _Match(template, best * LAG_STEP, min(product / energy, MOST_GAIN), coefficient)


def _estimate(match: _Match, sound: Floats, warping: bool) -> Floats:
    reference = match.gain * match.template
    if warping:
        reference = warp(reference, sound, PIECES, WARP_STEP)
    ahead = np.append(reference[LEAD:], np.zeros(LEAD))
    floor = lms.TAPS * np.abs(reference).max() ** 2 / 2**FLOOR_SHIFT
    return sound - lms.cancel(ahead, sound, STEP, floor, np.eye(lms.TAPS)[LEAD])


def cancel_heart(modes: Floats, settings: Settings) -> Floats:
    """The lung sound, from the rows of `heart_modes`."""
    removed = np.zeros(len(modes) + 2 * SPAN)
    templates, qualities = np.zeros((2, LENGTH)), np.full(2, -np.inf)
    slow = modes[:, SLOW]
    for centre, around in bursts(slow, _spread(tick_windows(slow))):
        span = around - around.mean()
        burst, flanks = np.log2(np.maximum(_spread(burst_and_flanks(around)), BURST**2))
        quality = min(burst - flanks, BEST_QUALITY)
        matches = [_locate(template, span) for template in templates]
        best = int(matches[1].coefficient > matches[0].coefficient)
        qualities -= AGEING
        slot = best if matches[best].coefficient >= SAME_SOUND else int(qualities.argmin())
        if settings.admits(centre, quality >= LEAST_QUALITY) and quality > qualities[slot]:
            templates[slot], qualities[slot] = span[FLANK:-FLANK] * RAMP / RAMP.max(), quality
            match = _Match(templates[slot], FLANK, 1.0, 1.0)
        else:
            match = matches[best]
        if match.coefficient >= LEAST_MATCH:
            estimate = _estimate(match, span[match.lag :][:LENGTH], settings.warping)
            removed[centre + SPAN // 2 + match.lag :][:LENGTH] += estimate
    return modes[:, SAMPLE] - removed[SPAN:-SPAN]
