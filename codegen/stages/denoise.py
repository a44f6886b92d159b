"""The default denoiser: a network finds the noise in each band, and that part is subtracted."""

from ...fixedpoint.denoise import denoise_recurrent as fixed_recurrent
from ...reference.denoise import denoise_recurrent
from ...reference.denoise.denoise_recurrent import DESIGN
from ...reference.rfft import deinterleave
from ..pipelines.stage import AUDIO, SAMPLE, Stage, Streaming
from .mask_network import masks_stage
from .spectra import BANDS, STFT

DENOISE_MASKS = masks_stage("denoise", BANDS, DESIGN)

DENOISE_RECURRENT = Stage(
    name="denoise_recurrent",
    source="denoise_recurrent",
    inputs={"masks": DENOISE_MASKS, "spectra": STFT, "samples": AUDIO},
    c=Streaming("stethos_denoise_recurrent", flushes=True),
    record=SAMPLE,
    reference=lambda masks, spectra, x: denoise_recurrent.denoise(masks, deinterleave(spectra), x),
    fixed=fixed_recurrent.denoise,
    min_snr_db=18,
    job="denoise",
    handler="denoise",
    meaning="The heart sound with less noise, as samples at STETHOS_RATE_HZ. A sample leaves 20"
    " to 30 ms after it came, which suits live listening. After stethos_flush, as many"
    " have come out as went in, aligned one for one.",
)
