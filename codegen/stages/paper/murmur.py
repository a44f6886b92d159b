"""Murmur detection and timing after Javed et al."""

from dataclasses import replace

import numpy as np

from ....fixedpoint.murmur.paper import maxima as fixed_maxima
from ....fixedpoint.murmur.paper import murmur_paper as fixed_murmur_paper
from ....reference.murmur.paper import maxima, murmur_paper, spwvd_bands
from ....reference.rfft import deinterleave
from ...pipelines.stage import (
    TOLERANCE,
    Events,
    Record,
    Stage,
    Streaming,
    scaled,
)
from ..legacy.murmur import MURMUR, detector_c, models_of, typical_cycle_of
from ..spectra import STFT_PAPER
from .segment import SEGMENT_PAPER
from .spwvd import SPWVD_BANDS

MAXIMA = Stage(
    name="maxima",
    source="maxima",
    inputs={"spectra": STFT_PAPER, "intervals": SEGMENT_PAPER},
    c=Streaming("stethos_maxima"),
    record=Record(np.int32, maxima.HEAD + maxima.PARTS, "stethos_part_maxima"),
    reference=lambda spectra, intervals: maxima.maxima(deinterleave(spectra), intervals),
    fixed=fixed_maxima.maxima,
    to_float=scaled(fixed_maxima.BITS, slice(maxima.HEAD, None)),
    signal=lambda rows: rows[:, maxima.HEAD :],
    min_snr_db=50,
    events=Events((maxima.END,), TOLERANCE, (maxima.STATE,)),
)

TYPICAL_SPWVD = typical_cycle_of("typical_spwvd", SPWVD_BANDS, SEGMENT_PAPER, spwvd_bands.LAG)

MURMUR_PAPER = replace(
    MURMUR,
    name="murmur_paper",
    source="murmur_paper",
    inputs={"maxima": MAXIMA, "typical": TYPICAL_SPWVD},
    models=models_of("murmur_paper", maxima.PARTS),
    c=detector_c("murmur_paper"),
    reference=murmur_paper.murmurs,
    fixed=fixed_murmur_paper.murmurs,
    method="paper",
    default_until="",
    min_snr_db=40,
)
