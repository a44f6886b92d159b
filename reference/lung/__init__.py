"""The canceller removes heart sounds from a recording of the lungs.

The default method is this chain. Each module's twin in `fixedpoint` and in C has the same name.

1. `dc`, which all jobs share, removes the offset.
2. `lung_spectrum` takes the spectrum of a 64 ms window every 16 ms.
3. `lung_bands` gives the log power of 16 bands in each spectrum.
4. `mask_network`, as the stage `lung_masks`, reads those levels up to 64 ms beyond a frame. It
   gives the frame's masks: the fraction of each band that is heart sound.
5. `lung_recurrent` gives each bin its band's mask. With `lung_resynthesis` it transforms the masked
   spectrum back, and subtracts that from the input.
"""
