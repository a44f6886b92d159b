"""The segmenter of Javed et al.: wavelet details, Shannon energy, peaks and boundaries."""

import numpy as np

from ....fixedpoint.segment.paper.envelope import details as fixed_details
from ....fixedpoint.segment.paper.envelope import peaks as fixed_peaks
from ....fixedpoint.segment.paper.envelope import shannon as fixed_shannon
from ....fixedpoint.segment.paper.search.contour import BITS
from ....reference.segment.paper.envelope import details, peaks, shannon
from ...pipelines.stage import Record, Stage, Streaming, scaled
from ..decimate import DECIMATE
from ..segment import heart_rate_of
from .beat_search import CANDIDATE, CANDIDATES, pairing_of, segmenter_of

APPROXIMATION = Stage(
    name="approximation",
    source="details",
    inputs={"push": DECIMATE},
    c=Streaming("stethos_decimate", "stethos_details_init_approximation(self);"),
    record=Record(np.int32),
    reference=details.approximation,
    fixed=fixed_details.approximation,
    to_float=scaled(fixed_details.APPROXIMATION_BITS),
    min_snr_db=70,
)

DETAILS = Stage(
    name="details",
    source="details",
    inputs={"push": APPROXIMATION},
    c=Streaming("stethos_decimate", "stethos_details_init(self);"),
    record=Record(np.int32),
    reference=details.details,
    fixed=fixed_details.details,
    to_float=scaled(fixed_details.BITS),
    min_snr_db=65,
)

SHANNON = Stage(
    name="shannon",
    source="shannon",
    inputs={"push": DETAILS},
    c=Streaming("stethos_shannon"),
    record=Record(np.int16),
    reference=shannon.shannon_energy,
    fixed=fixed_shannon.shannon_energy,
    to_float=scaled(BITS),
    min_snr_db=25,
)

PEAKS = Stage(
    name="peaks",
    source="peaks",
    inputs={"push": SHANNON},
    c=Streaming("stethos_peaks"),
    record=CANDIDATE,
    reference=peaks.peaks,
    fixed=fixed_peaks.peaks,
    to_float=scaled(BITS, slice(3, 4)),
    min_snr_db=35,
    events=CANDIDATES,
)

SEGMENT_ENVELOPE = segmenter_of(pairing_of(PEAKS, "envelope"), "envelope")
HEART_RATE_ENVELOPE = heart_rate_of(SEGMENT_ENVELOPE)
