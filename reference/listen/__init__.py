"""The listening path plays a sound at 4 kHz to an earpiece, at a fixed delay and a safe level.

`listen.listen` runs these steps on frames of 2 ms.

1. `controls` works out, for each frame, which settings hold and which source is played.
2. `listen` reads the frame from that source, and undoes the front end's gain.
3. `modes` filters it as a bell, as a diaphragm or over the wide band.
4. `earpiece` doubles its rate, so that peaks between the samples can be seen.
5. `limiter` applies the volume, and keeps every sample below the ceiling.
6. `earpiece` interpolates the result to the earpiece's own rate.
"""
