"""What a device must show its user, once a second: too quiet, clipping, hum, gaps, spikes."""

import numpy as np
from numpy.typing import NDArray

from .. import FULL_SCALE, RATE
from ..arrays import Flags, Floats, Ints, Number
from .gaps import BITS, smallest_step

TIME, FLAGS, LEVEL, GAIN, MAINS_HZ, LOST = range(6)
COLUMNS = 6
"""A record: the end of its second in samples at `RATE`; the sum of the flags; half the input's
range in counts; the gain; the hum's frequency or 0; the input samples lost in that second."""

TOO_QUIET, CLIPPING, HUM, GAPS, SPIKES = 1, 2, 4, 8, 16

PROBES_PER_S = 500
"""Level and clipping are judged on about this many of each second's input samples."""

LEAST_LEVEL = 128
"""A sound is too quiet if its level after the gain stays below this for two seconds."""

RAIL = round(0.98 * FULL_SCALE)
FEWEST_AT_RAIL, FEWEST_FLAT = 1, 2
FINE_STEPS = 1024
"""A sound clips at the rail, or if its extremes are flat though it spans this many steps."""

LONGEST_S = 6 * 24 * 3600
"""After this, times count from 0 again."""


def probes_of(second: NDArray[Number], rate: int) -> NDArray[Number]:
    """The samples on which a second is judged. Zeros are left out, since they may be lost."""
    probes = second[:: rate // PROBES_PER_S]
    return np.asarray(probes[probes != 0])


def has_flat_peaks(probes: NDArray[Number]) -> bool:
    """Whether the lowest and the highest value repeat, as they do when a sound is cut flat."""
    repeated = probes[1:][probes[1:] == probes[:-1]]
    return bool(sum(np.sum(repeated == end) for end in (probes.min(), probes.max())) >= FEWEST_FLAT)


def _level_and_clipping(probes: Floats) -> tuple[float, bool]:
    if not len(probes):
        return 0.0, False
    span, resolution = np.ptp(probes), smallest_step((probes * 2**BITS).astype(np.int64)) / 2**BITS
    cut_flat = has_flat_peaks(probes) and span >= FINE_STEPS * resolution
    return float(span / 2), bool(cut_flat or np.sum(np.abs(probes) >= RAIL) >= FEWEST_AT_RAIL)


def reports(
    x: Floats, spikes: Flags, rate: int, gains: Floats, mains_hz: Floats, lost: Ints
) -> Floats:
    """A record for each second of `x`, and for what is left.

    `spikes` marks the samples that were repaired. `gains`, `mains_hz` and `lost` hold a value
    for each record.
    """
    records, earlier = np.zeros((len(lost), COLUMNS)), 0.0
    for n, (gain, hz, missing) in enumerate(zip(gains, mains_hz, lost, strict=True)):
        second = x[n * rate : (n + 1) * rate]
        level, clips = _level_and_clipping(probes_of(second, rate))
        quiet = max(level, earlier) * gain < LEAST_LEVEL and 2 * missing < len(second)
        flags = TOO_QUIET * quiet + CLIPPING * clips + HUM * (hz > 0) + GAPS * (missing > 0)
        flags += SPIKES * spikes[n * rate : (n + 1) * rate].any()
        time = n % LONGEST_S * RATE + len(second) * RATE // rate
        records[n], earlier = (time, flags, level, gain, hz, missing), level
    return records
