"""The stage smooth: an envelope follower, which smooths the size of each sample."""

from pathlib import Path

import numpy as np
from scipy.signal import lfilter

from stethos.plugin import AUDIO, Record, Stage, Streaming, mark, round_shift, saturate

SHIFT = 5  # The level moves by 2**-SHIFT of the way to each sample: a time constant of 8 ms.
LEVEL_BITS = 14  # Fraction bits of the level inside the stage.


def reference(x):
    """In float. `x` is the whole recording at 4 kHz, in counts of 16-bit audio."""
    size = mark("size", np.abs(x))  # `stethos ranges` reports each value that is marked.
    return lfilter([2.0**-SHIFT], [1, 2.0**-SHIFT - 1], size)


def fixed(x):
    """In integers: exactly the bits that the C must give."""
    levels, level = np.empty_like(x), 0
    for i, size in enumerate(np.abs(x).tolist()):
        level += ((size << LEVEL_BITS) - level) >> SHIFT
        levels[i] = level
    return saturate(round_shift(levels, LEVEL_BITS), 16)


STAGE = Stage(
    name="smooth",
    folder=Path(__file__).parent,
    source="smooth",  # smooth.h and smooth.c
    inputs={"push": AUDIO},  # Or the records of another stage, such as stage("dc").
    c=Streaming("smooth_stage"),  # The state's type, which begins the functions' names.
    record=Record(np.int16),
    reference=reference,
    fixed=fixed,
    min_snr_db=60,
)
