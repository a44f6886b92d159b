"""How far each band stands above the steady noise, whose level is learnt from the sound itself.

A Kalman filter follows each band's floor in the pauses between sounds. A floor that stands above
the broadband hiss might be a wheeze or a voice, so it counts as noise only while there are beats.
Levels are log2 of power per bin, as in `bands`: one unit is 3.01 dB.
"""

import numpy as np

from ...arrays import Flags, Floats
from ...bands import COUNT, LEAD_IN, WIDTHS
from ...kalman import next_gain

_FREEDOM = 1 + (WIDTHS - 1) / 2.4
"""About how many independent bins a band holds, as the window makes neighbours alike."""

# In noise a band's power has a gamma distribution. These series give its log's bias and variance.
_BIAS = (1 / (2 * _FREEDOM) + 1 / (12 * _FREEDOM**2)) / np.log(2)
SPREADS = np.sqrt(1 / _FREEDOM + 1 / (2 * _FREEDOM**2) + 1 / (6 * _FREEDOM**3)) / np.log(2)

OFFSETS = _BIAS - np.log2(WIDTHS)
"""These make white noise read the same in every band."""

SOUND_GATES = 0.5 + 1.125 * SPREADS
"""A level this far above the floor is a sound, and says nothing about the noise."""

DROP_GATES = 0.5 + 3 * SPREADS
"""A level this far below it means that the noise has fallen."""

MARGINS = 0.625 * SPREADS
"""A floor within this of the hiss is taken to be the hiss."""

STEADY_Q, DROP_Q = 0.0005, 0.125


PATIENCE = 75
"""A floor starts afresh after so many sounds in a row. It is updated every other frame: 1.5 s."""

HISS_BANDS = slice(9, 12)
"""The hiss is the lowest floor from 500 to 1000 Hz. Above that, a recording may be empty."""

BEAT_BANDS, BEAT_LEVEL, SHORTEST_BEAT, LONGEST_BEAT = 6, 1.5, 3, 25
"""A beat lifts the bands below 250 Hz by 4.5 dB on average, for 30 to 250 ms."""

TRUST_PER_BEAT, MOST_TRUST, TRUST_DECAY = 4.0, 10.0, 5 / 256
"""Trust is how far above the hiss the noise may lie. It decays each frame, by 6 dB a second."""

MOST_SNR = 8.0


def noise_floors(levels: Floats) -> Floats:
    """The floor of each band after each frame."""
    floors = levels.copy()
    for band in range(COUNT):
        floor, gain, sounds = 0.0, 1.0, 0
        for frame, level in enumerate(levels[:, band].tolist()):
            if frame < LEAD_IN:
                floor = level
            elif (frame + band) % 2 == 0:
                innovation = level - floor
                if innovation <= SOUND_GATES[band]:
                    gain = next_gain(gain, DROP_Q if innovation < -DROP_GATES[band] else STEADY_Q)
                    floor, sounds = floor + gain * innovation, 0
                elif (sounds := sounds + 1) == PATIENCE:
                    floor, gain, sounds = level, 1.0, 0
            floors[frame, band] = floor
    return floors


def beat_ends(loud: Flags) -> Flags:
    """Marks the frame after each run of `loud` frames that is as long as a heart sound."""
    edges = np.flatnonzero(np.diff(loud, prepend=False, append=False))
    ends, lengths = edges[1::2], edges[1::2] - edges[0::2]
    return np.isin(
        np.arange(len(loud)), ends[(lengths >= SHORTEST_BEAT) & (lengths <= LONGEST_BEAT)]
    )


def band_snr(band_levels: Floats) -> Floats:
    """Each band's level over the noise, from 0 to `MOST_SNR`, for rows of `bands.band_levels`."""
    levels = band_levels + OFFSETS
    floors = noise_floors(levels)
    loud = (levels - floors)[:, :BEAT_BANDS].clip(0).mean(axis=1) > BEAT_LEVEL
    trust, trusts = 0.0, np.zeros((len(levels), 1))
    for frame, beat in enumerate(beat_ends(loud)):
        trusts[frame] = trust = min(max(trust + beat * TRUST_PER_BEAT - TRUST_DECAY, 0), MOST_TRUST)
    hiss = floors[:, HISS_BANDS].min(axis=1, keepdims=True)
    noise = hiss.clip(np.minimum(floors - MARGINS, hiss + trusts), floors + MARGINS)
    return np.asarray((levels - noise).clip(0, MOST_SNR))
