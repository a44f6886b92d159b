"""Each band's level over the noise, in Q8. Floors are kept in Q16, so a small gain moves them."""

import numpy as np

from ....reference.arrays import Ints
from ....reference.bands import COUNT, LEAD_IN
from ....reference.denoise.legacy import band_snr as model
from ...arith import Constants, quantise
from ...bands import BITS
from ...kalman import next_gain_q16

BAND_TABLE_Q8 = quantise([model.OFFSETS, model.SOUND_GATES, model.DROP_GATES, model.MARGINS], BITS)
OFFSETS_Q8, SOUND_GATES_Q8, DROP_GATES_Q8, MARGINS_Q8 = BAND_TABLE_Q8

STEADY_Q_Q16, DROP_Q_Q16 = quantise([model.STEADY_Q, model.DROP_Q], 16).tolist()
BEAT_SUM_Q8, MOST_SNR_Q8 = quantise(
    [model.BEAT_BANDS * model.BEAT_LEVEL, model.MOST_SNR], BITS
).tolist()
TRUST_PER_BEAT_Q8, MOST_TRUST_Q8, TRUST_DECAY_Q8 = quantise(
    [model.TRUST_PER_BEAT, model.MOST_TRUST, model.TRUST_DECAY], BITS
).tolist()

_UNSURE_Q16 = 0xFFFF


def noise_floors(levels_q8: Ints) -> Ints:
    """The floor of each band after each frame, in Q8."""
    floors_q8 = levels_q8.copy()
    for band in range(COUNT):
        above, below = int(SOUND_GATES_Q8[band]), -int(DROP_GATES_Q8[band])
        floor_q16, gain_q16, sounds = 0, _UNSURE_Q16, 0
        for frame, level_q8 in enumerate(levels_q8[:, band].tolist()):
            if frame < LEAD_IN:
                floor_q16 = level_q8 << 8
            elif (frame + band) % 2 == 0:
                innovation_q8 = level_q8 - (floor_q16 >> 8)
                if innovation_q8 <= above:
                    q_q16 = DROP_Q_Q16 if innovation_q8 < below else STEADY_Q_Q16
                    gain_q16 = next_gain_q16(gain_q16, q_q16)
                    floor_q16, sounds = floor_q16 + ((gain_q16 * innovation_q8) >> 8), 0
                elif (sounds := sounds + 1) == model.PATIENCE:
                    floor_q16, gain_q16, sounds = level_q8 << 8, _UNSURE_Q16, 0
            floors_q8[frame, band] = floor_q16 >> 8
    return floors_q8


def band_snr(band_levels_q8: Ints) -> Ints:
    """Each band's level over the noise, for rows of `bands.band_levels`."""
    levels = band_levels_q8 + OFFSETS_Q8
    floors = noise_floors(levels)
    loud = (levels - floors)[:, : model.BEAT_BANDS].clip(0).sum(axis=1) > BEAT_SUM_Q8
    trust, trusts = 0, np.zeros((len(levels), 1), np.int64)
    for frame, beat in enumerate(model.beat_ends(loud).tolist()):
        trust += beat * TRUST_PER_BEAT_Q8 - TRUST_DECAY_Q8
        trusts[frame] = trust = min(max(trust, 0), MOST_TRUST_Q8)
    hiss = floors[:, model.HISS_BANDS].min(axis=1, keepdims=True)
    noise = hiss.clip(np.minimum(floors - MARGINS_Q8, hiss + trusts), floors + MARGINS_Q8)
    return np.asarray((levels - noise).clip(0, MOST_SNR_Q8))


def c_constants() -> Constants:
    constants: Constants = {
        "table_q8": BAND_TABLE_Q8.T.ravel().astype(np.int16),
        "steady_q_q16": STEADY_Q_Q16,
        "drop_q_q16": DROP_Q_Q16,
        "lead_in": LEAD_IN,
        "patience": model.PATIENCE,
        "hiss_from": model.HISS_BANDS.start,
        "hiss_to": model.HISS_BANDS.stop,
        "beat_bands": model.BEAT_BANDS,
        "beat_sum_q8": BEAT_SUM_Q8,
        "shortest_beat": model.SHORTEST_BEAT,
        "longest_beat": model.LONGEST_BEAT,
        "trust_per_beat_q8": TRUST_PER_BEAT_Q8,
        "most_trust_q8": MOST_TRUST_Q8,
        "trust_decay_q8": TRUST_DECAY_Q8,
        "most_q8": MOST_SNR_Q8,
    }
    return {f"band_snr_{name}": value for name, value in constants.items()}
