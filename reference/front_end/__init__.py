"""The front end turns a microphone's samples into the 16-bit input of the jobs at 4 kHz.

`front_end.condition` runs these steps. A sound that needs none of them passes unchanged.

1. `spikes` replaces single wrong samples, at the microphone's own rate.
2. `gaps` finds the lost samples: those that the caller reports, and zeros that cut into a sound.
3. `microphone` filters the sound and brings it to 4 kHz.
4. `hum` finds mains hum, follows it, and subtracts it.
5. `bridge` fills each gap by linear prediction, and `lost` marks those samples for the jobs.
6. `level` removes the offset of a sound of more than 16 bits, and fits it into 16.

Beside them, `status` reports once a second what a device must show its user. `faults` imitates a
poor microphone, so that any test sound has an offset, hum and gaps.
"""
