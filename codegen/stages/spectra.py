"""The spectrum that the jobs share: DC removal, the STFT and its summaries."""

from dataclasses import replace

import numpy as np

from ...fixedpoint import bands as fixed_bands
from ...fixedpoint import dc as fixed_dc
from ...fixedpoint import magnitude as fixed_magnitude
from ...fixedpoint import rfft as fixed_rfft
from ...fixedpoint import stft as fixed_stft
from ...reference import bands, dc, magnitude, stft
from ...reference.rfft import deinterleave, interleave
from ..pipelines.stage import Record, Stage, Streaming, scaled

DC = Stage(
    name="dc",
    source="dc",
    c=Streaming("stethos_dc"),
    record=Record(np.int32),
    reference=dc.remove_dc,
    fixed=fixed_dc.remove_dc,
    to_float=scaled(fixed_dc.BITS),
    min_snr_db=140,
)

STFT = Stage(
    name="stft",
    source="stft",
    inputs={"push": DC},
    c=Streaming("stethos_stft"),
    record=Record(np.int16, 2 * fixed_stft.BINS + 1, "stethos_spectrum"),
    reference=lambda x: interleave(stft.stft(x)),
    fixed=fixed_stft.stft,
    to_float=fixed_rfft.to_float,
    min_snr_db=50,
)

STFT_PAPER = replace(
    STFT,
    name="stft_paper",
    c=Streaming("stethos_stft", init="stethos_stft_init_paper(self);"),
    reference=lambda x: interleave(stft.stft(x, stft.PAPER)),
    fixed=lambda x: fixed_stft.stft(x, stft.PAPER),
)

BANDS = Stage(
    name="bands",
    source="bands",
    inputs={"push": STFT},
    c=Streaming("stethos_bands", init=""),
    record=Record(np.int16, bands.COUNT, "stethos_bands"),
    reference=lambda spectra: bands.band_levels(deinterleave(spectra)),
    fixed=fixed_bands.band_levels,
    to_float=scaled(fixed_bands.BITS),
    min_snr_db=40,
)

MAGNITUDE = Stage(
    name="magnitude",
    source="magnitude",
    inputs={"push": STFT_PAPER},
    c=Streaming("stethos_magnitudes", init=""),
    record=Record(np.int32, fixed_stft.BINS, "stethos_magnitudes"),
    reference=lambda spectra: magnitude.magnitude(deinterleave(spectra)),
    fixed=fixed_magnitude.magnitudes,
    to_float=scaled(fixed_magnitude.BITS),
    min_snr_db=50,
)
