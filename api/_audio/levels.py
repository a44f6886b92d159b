"""Levels: the faults worth a warning, and the gain that fits a signal to 16 bits."""

import math
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from ..reference import FULL_SCALE, RATE
from ..reference.arrays import Flags, Floats, Singles
from ..reference.front_end.gaps import LEAST_STEPS, shortest_run

GAP_S = 0.02
"""The shortest run of zeros that is a gap even if it starts and ends faintly."""

FEWEST_ZEROS = 4
"""A gap has at least this many, however low the rate."""

QUIET = 512 / FULL_SCALE
"""Below this peak, rounding to 16 bits would add noise that matters."""

RAISED = 1 / 4
"""Quiet audio is raised until its peak is between half of this and this."""


class Faults:
    """Watches a channel at its own rate for clipping and gaps, which resampling would blur."""

    def __init__(self, rate: float) -> None:
        self._rate = rate
        self.frames, self.total = 0, 0.0
        self._shortest = max(shortest_run(int(rate)), FEWEST_ZEROS)
        self.lowest, self.highest = math.inf, -math.inf
        self._flat: dict[float, int] = {}
        self._zeros = 0
        self._last = 0.0
        self._step = math.inf
        self._gaps: list[tuple[int, int, float]] = []

    def watch(self, blocks: Iterable[Floats]) -> Iterator[Floats]:
        for block in blocks:
            self._find_step(block)
            self._find_flat_tops(block)
            self._find_gaps(block)
            self.frames += len(block)
            self.total += float(block.sum())
            yield block

    def _find_flat_tops(self, block: Floats) -> None:
        extremes = block.min(), block.max()
        self.lowest, self.highest = min(self.lowest, extremes[0]), max(self.highest, extremes[1])
        self._flat = {
            rail: self._flat.get(rail, 0) + (_repeats(block == rail) if rail in extremes else 0)
            for rail in (self.lowest, self.highest)
        }

    def _find_step(self, block: Floats) -> None:
        """The smallest change between samples, which shows how coarse they are."""
        changes = np.abs(np.diff(block[:2048]))
        self._step = float(changes[changes > 0].min(initial=self._step))

    def _find_gaps(self, block: Floats) -> None:
        # A run that is long enough holds two neighbours among these.
        probes = block[:: self._shortest // 2] == 0
        if not self._zeros and block[-1] and not (probes[1:] & probes[:-1]).any():
            self._last = block[-1]
            return
        silent = np.concatenate([[self._zeros > 0], block == 0])
        changes = np.flatnonzero(silent[1:] != silent[:-1])
        bounds = np.concatenate([[-self._zeros], changes]) if self._zeros else changes
        starts, ends = bounds[::2], bounds[1::2]
        for run in np.flatnonzero(ends - starts[: len(ends)] >= self._shortest):
            start, end = starts[run], ends[run]
            before = block[start - 1] if start > 0 else self._last
            if self.frames + start > 0:
                self._gaps.append((self.frames + start, end - start, abs(before) + abs(block[end])))
        self._zeros = len(block) - starts[-1] if silent[-1] else 0
        if self._zeros < len(block):
            self._last = block[-1 - self._zeros]

    def gaps(self) -> list[tuple[int, int]]:
        """The start and the length of each run of zeros that cuts into the sound."""
        return [
            (int(start), int(length))
            for start, length, edges in self._gaps
            if edges > (2.5 if length >= GAP_S * self._rate else 2 * LEAST_STEPS) * self._step
            or length > self._rate
        ]

    def warnings(self) -> list[str]:
        if self.lowest == self.highest:
            return ["silent: every sample is the same"]
        found = []
        # A coarse, quiet signal repeats its extremes and rests on zero without any fault.
        fine = self.highest - self.lowest > 1000 * self._step
        clipped = sum(n for rail, n in self._flat.items() if abs(rail) > (QUIET if fine else 0.98))
        if clipped >= max(4, self._rate / RATE * 4):
            found.append(
                f"clipping: {100 * clipped / self.frames:.2g}% of the samples are cut flat"
            )
        if gaps := self.gaps():
            found.append(
                f"{len(gaps)} gap{'s' * (len(gaps) > 1)} of zeros,"
                f" {sum(length for _, length in gaps) / self._rate:.2f} s in all,"
                f" from {gaps[0][0] / self._rate:.2f} s"
            )
        return found


def _repeats(flags: Flags) -> int:
    return int(np.count_nonzero(flags[1:] & flags[:-1]))


def _is_whole_counts(block: Singles) -> bool:
    counts = block * FULL_SCALE
    return np.array_equal(counts, np.rint(counts))


def fit(blocks: Sequence[Singles], peak: float) -> tuple[float, float]:
    """The offset to take away, and then the gain, for 4 kHz `blocks` whose source had this peak.

    The gain is a power of two. Samples that 16 bits hold exactly are left alone.
    """
    if peak <= 1 and all(map(_is_whole_counts, blocks)):
        return 0.0, 1.0
    seconds = [part for b in blocks for part in np.array_split(b, max(len(b) // RATE, 1))]
    offset = float(np.median([part.mean(dtype=np.float64) for part in seconds]))
    peaks = sorted(max(float(s.max()) - offset, offset - float(s.min())) for s in seconds)
    # A thump may clip: it should not set the level of everything else.
    level = peaks[-1 - min(len(peaks) // 3, 2)]
    if 1e-20 < level < QUIET:
        return offset, 2.0 ** math.floor(math.log2(RAISED / level))
    if peak > 1:
        return offset, 2.0 ** -max(math.ceil(math.log2(max(peaks[-1], 1))), 0)
    return 0.0, 1.0
