"""The default canceller: a network finds the heart in each band, and that part is subtracted."""

import numpy as np

from ...fixedpoint import rfft as fixed_rfft
from ...fixedpoint.lung import lung_bands as fixed_bands
from ...fixedpoint.lung import lung_recurrent as fixed_recurrent
from ...fixedpoint.lung import lung_spectrum as fixed_spectrum
from ...reference.lung import lung_bands, lung_recurrent, lung_spectrum
from ...reference.lung.lung_recurrent import DESIGN
from ...reference.rfft import deinterleave, interleave
from ..pipelines.stage import AUDIO, SAMPLE, Record, Stage, Streaming
from .mask_network import masks_stage
from .spectra import BANDS, DC

LUNG_SPECTRUM = Stage(
    name="lung_spectrum",
    source="lung_spectrum",
    inputs={"push": DC},
    c=Streaming("stethos_lung_stft", flushes=True),
    record=Record(np.int16, lung_spectrum.SIZE + 3, "stethos_lung_spectrum"),
    reference=lambda x: interleave(lung_spectrum.spectra(x)),
    fixed=fixed_spectrum.spectra,
    to_float=fixed_rfft.to_float,
    min_snr_db=45,
)

LUNG_BANDS = Stage(
    name="lung_bands",
    source="lung_bands",
    inputs={"push": LUNG_SPECTRUM},
    c=Streaming("stethos_lung_bands", init=""),
    record=Record(np.int16, lung_bands.COUNT, "stethos_lung_bands"),
    reference=lambda spectra: lung_bands.band_levels(deinterleave(spectra)),
    fixed=fixed_bands.band_levels,
    to_float=BANDS.to_float,
    min_snr_db=35,
)

LUNG_MASKS = masks_stage("lung", LUNG_BANDS, DESIGN)

LUNG_RECURRENT = Stage(
    name="lung_recurrent",
    source="lung_recurrent",
    inputs={"masks": LUNG_MASKS, "spectra": LUNG_SPECTRUM, "samples": AUDIO},
    c=Streaming("stethos_lung_recurrent"),
    record=SAMPLE,
    reference=lambda masks, spectra, x: lung_recurrent.cancel_heart(
        masks, deinterleave(spectra), x
    ),
    fixed=fixed_recurrent.cancel_heart,
    min_snr_db=15,
    job="lung",
    handler="lung",
    meaning="The lung sound without the heart sounds, as samples at STETHOS_RATE_HZ. A sample"
    " leaves at most 138 ms after it came. After stethos_flush, as many have come out as"
    " went in.",
)
