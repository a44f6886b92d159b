"""librosa's MFCC, with one choice of settings, so that `stethos/mel.h` is verified and profiled."""

import numpy as np

from ...fixedpoint import mel as fixed_mel
from ...fixedpoint import mfcc as fixed_mfcc
from ...reference import mfcc
from ..pipelines.stage import Record, Stage, Streaming, scaled

MFCC = Stage(
    name="mfcc",
    source="mfcc",
    c=Streaming("stethos_mfcc", flushes=True),
    record=Record(np.int32, mfcc.SETTINGS.width),
    reference=mfcc.mfcc,
    fixed=fixed_mfcc.mfcc,
    to_float=scaled(fixed_mel.BITS),
    min_snr_db=75,
)
