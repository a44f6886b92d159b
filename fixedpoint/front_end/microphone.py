"""The front end's filter: a polyphase filter with Q15 taps and a 32-bit sum."""

from functools import cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ...reference.arrays import Ints
from ...reference.front_end import microphone
from ..arith import Constants, quantise, round_shift, saturate

HISTORY = 320
"""The inputs that the C holds. At 16 kHz, that is one window and a block of 16 ms."""


@cache
def taps_q15(rate: int) -> Ints:
    """Every row sums to exactly 1. Otherwise a microphone's offset would come out as a tone."""
    exact = microphone.taps(rate) * 2.0**15
    rows = quantise(exact)
    for row, error in zip(rows, exact - rows, strict=True):
        missing = 2**15 - int(row.sum())
        nearest = np.argsort(-np.sign(missing) * error.round(6), kind="stable")
        row[nearest[: abs(missing)]] += np.sign(missing)
    return rows


def to_firmware_rate(x: Ints, rate: int) -> Ints:
    """Resample int16 samples, with rounding and saturation."""
    if len(x) == 0:
        return x
    rows, (step, phases) = taps_q15(rate), microphone.ratio(rate).as_integer_ratio()
    length = rows.shape[1]
    windows = sliding_window_view(np.pad(x, (length // 2 - 1, length // 2), "edge"), length)
    sums_q15 = np.empty(-(-len(x) * phases // step), np.int64)
    for first in range(phases):
        start, phase = divmod(first * step, phases)
        sums_q15[first::phases] = windows[start::step] @ rows[phase]
    return saturate(round_shift(sums_q15, 15))


def c_constants() -> Constants:
    constants: Constants = {}
    tables = {rate: taps_q15(rate) for rate in reversed(microphone.RATES)}
    for rate, rows in tables.items():
        step, phases = microphone.ratio(rate).as_integer_ratio()
        if phases == 1:  # The C wants the last tap, which is zero, first.
            assert rows[0, -1] == 0
            rows = np.roll(rows, 1)
        constants |= {
            f"microphone_{rate}_length": rows.shape[1],
            f"microphone_{rate}_step": step,
            f"microphone_{rate}_phases": phases,
            f"microphone_{rate}_taps_q15": rows.astype(np.int16),
        }
    longest = max(rows.shape[1] for rows in tables.values())
    return constants | {"microphone_longest": longest, "microphone_history": HISTORY}
