"""The 2 kHz signal that several papers work on."""

import numpy as np

from ...fixedpoint import decimate as fixed_decimate
from ...reference import decimate
from ..pipelines.stage import Record, Stage, Streaming, scaled
from .spectra import DC

DECIMATE = Stage(
    name="decimate",
    source="decimate",
    inputs={"push": DC},
    c=Streaming("stethos_decimate", "stethos_decimate_init_half_band(self);"),
    record=Record(np.int32),
    reference=decimate.decimate,
    fixed=fixed_decimate.decimate,
    to_float=scaled(fixed_decimate.BITS),
    min_snr_db=70,
)
