"""Brings a rate that firmware does not take to 4 kHz, and keeps lost samples lost."""

import math
from collections import deque

import av
import numpy as np

from ..reference import RATE
from ..reference.arrays import Floats
from ..reference.front_end.gaps import runs_of


class Resampler:
    """Uses FFmpeg's short filter, since soxr holds back from 0.2 s to 2 s of sound."""

    def __init__(self, rate: float) -> None:
        self._rate = round(rate)
        self._filter = av.AudioResampler("dbl", "mono", RATE)
        self._inputs = self._outputs = 0
        self._last = 0.0
        self._gaps = deque[tuple[int, int]]()

    def push(self, x: Floats) -> Floats:
        lost, scale = np.isnan(x), RATE / self._rate
        for start, end in (runs_of(lost) + self._inputs).tolist():
            self._gaps.append((math.floor(start * scale), math.ceil(end * scale)))
        # The last sample is held through a gap, so that the filter does not ring.
        heard = np.maximum.accumulate(np.where(lost, 0, np.arange(1, len(x) + 1)))
        held = np.append(self._last, x)[heard]
        self._inputs, self._last = self._inputs + len(x), held[-1]
        frame = av.AudioFrame.from_ndarray(held[None], "dbl", "mono")
        frame.sample_rate = self._rate
        return self._with_gaps(self._filter.resample(frame))

    def finish(self) -> Floats:
        return self._with_gaps(self._filter.resample(None) if self._inputs else [])

    def _with_gaps(self, frames: list[av.AudioFrame]) -> Floats:
        y = np.concatenate([np.empty(0), *(frame.to_ndarray()[0] for frame in frames)])
        for start, end in self._gaps:
            y[max(start - self._outputs, 0) : end - self._outputs] = np.nan
        self._outputs += len(y)
        while self._gaps and self._gaps[0][1] <= self._outputs:
            self._gaps.popleft()
        return y
