"""The status records, whose level, gain and frequency are in Q8."""

import numpy as np

from ...reference import RATE
from ...reference.arrays import Flags, Floats, Ints
from ...reference.front_end import status
from ...reference.front_end.gaps import BITS, smallest_step
from ..arith import Constants

LEAST_LEVEL_Q16 = status.LEAST_LEVEL << 2 * BITS


def _level_and_clipping(probes_q8: Ints) -> tuple[int, bool]:
    if not len(probes_q8):
        return 0, False
    span_q8 = int(np.ptp(probes_q8))
    is_fine = span_q8 // status.FINE_STEPS >= smallest_step(probes_q8)
    at_rail = np.sum(np.abs(probes_q8) >= status.RAIL << BITS) >= status.FEWEST_AT_RAIL
    return span_q8 // 2, bool((is_fine and status.has_flat_peaks(probes_q8)) or at_rail)


def reports(
    x_q8: Ints, spikes: Flags, rate: int, gains_q8: Ints, mains_hz_q8: Ints, lost: Ints
) -> Ints:
    """A record for each second of `x_q8`, and for what is left."""
    records, earlier = np.zeros((len(lost), status.COLUMNS), np.int64), 0
    for n, (gain, hz, missing) in enumerate(zip(gains_q8, mains_hz_q8, lost, strict=True)):
        second = x_q8[n * rate : (n + 1) * rate]
        level, clips = _level_and_clipping(status.probes_of(second, rate))
        quiet = max(level, earlier) * gain < LEAST_LEVEL_Q16 and 2 * missing < len(second)
        flags = status.TOO_QUIET * quiet + status.CLIPPING * clips
        flags += status.HUM * (hz > 0) + status.GAPS * (missing > 0)
        flags += status.SPIKES * spikes[n * rate : (n + 1) * rate].any()
        time = n % status.LONGEST_S * RATE + len(second) * RATE // rate
        records[n], earlier = (time, flags, level, gain, hz, missing), level
    return records


def status_in_units(records_q8: Ints) -> Floats:
    """The records with the level in counts, the gain as a factor, and the hum in hertz."""
    records = records_q8.astype(np.float64)
    records[:, [status.LEVEL, status.GAIN, status.MAINS_HZ]] /= 2**BITS
    return records


def c_constants() -> Constants:
    return {
        "status_too_quiet": status.TOO_QUIET,
        "status_clipping": status.CLIPPING,
        "status_hum": status.HUM,
        "status_gaps": status.GAPS,
        "status_spikes": status.SPIKES,
        "status_rate_hz": RATE,
        "status_probes_per_s": status.PROBES_PER_S,
        "status_least_level_q16": LEAST_LEVEL_Q16,
        "status_rail_q8": status.RAIL << BITS,
        "status_fewest_at_rail": status.FEWEST_AT_RAIL,
        "status_fewest_flat": status.FEWEST_FLAT,
        "status_fine_steps": status.FINE_STEPS,
        "status_longest": status.LONGEST_S * RATE,
    }
