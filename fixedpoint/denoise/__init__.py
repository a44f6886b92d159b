"""The denoiser in integers. `reference.denoise` gives its chain of stages."""
