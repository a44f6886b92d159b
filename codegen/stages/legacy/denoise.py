"""The denoise method `kalman`."""

import numpy as np

from ....fixedpoint.denoise.legacy import band_snr as fixed_band_snr
from ....fixedpoint.denoise.legacy import denoise as fixed_denoise
from ....reference import bands
from ....reference.denoise.legacy import band_snr, denoise
from ....reference.rfft import deinterleave
from ...pipelines.stage import AUDIO, SAMPLE, Record, Stage, Streaming
from ..denoise import DENOISE_RECURRENT
from ..spectra import BANDS, STFT

BAND_SNR = Stage(
    name="band_snr",
    source="band_snr",
    inputs={"push": BANDS},
    c=Streaming("stethos_band_snr"),
    record=Record(np.int16, bands.COUNT, "stethos_band_snrs"),
    reference=band_snr.band_snr,
    fixed=fixed_band_snr.band_snr,
    to_float=BANDS.to_float,
    min_snr_db=30,
)

DENOISE = Stage(
    name="denoise",
    source="denoise",
    inputs={"snrs": BAND_SNR, "spectra": STFT, "samples": AUDIO},
    c=Streaming("stethos_denoise", flushes=True),
    record=SAMPLE,
    reference=lambda snrs, spectra, x: denoise.denoise(snrs, deinterleave(spectra), x),
    fixed=fixed_denoise.denoise,
    job="denoise",
    method="kalman",
    default_until="0.1.0",
    min_snr_db=35,
    meaning=DENOISE_RECURRENT.meaning,
)
