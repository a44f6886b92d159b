"""The denoiser removes voices, breath, rubbing and steady noise from a recording of the heart.

The default method is this chain. Each module's twin in `fixedpoint` and in C has the same name.

1. `dc`, `stft` and `bands`, which all jobs share, give a spectrum every 10 ms, and the log power
   of its 14 bands.
2. `mask_network`, as the stage `denoise_masks`, reads those levels. It gives each frame's masks:
   the fraction of each band that is noise.
3. `denoise_recurrent` gives each bin its band's mask. With `resynthesis` it transforms the masked
   spectrum back, and subtracts that from the input.
"""
