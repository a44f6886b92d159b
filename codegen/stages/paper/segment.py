"""The segmenter of Rao et al., PMGDP."""

from dataclasses import replace

import numpy as np

from ....fixedpoint import swt as fixed_swt
from ....fixedpoint.segment.paper import beat_prior as fixed_beat_prior
from ....fixedpoint.segment.paper import group_delay as fixed_group_delay
from ....fixedpoint.segment.paper import mixture as fixed_mixture
from ....fixedpoint.segment.paper import multiscale as fixed_multiscale
from ....reference import swt
from ....reference.segment.paper import beat_prior, group_delay, mixture, multiscale
from ....reference.segment.paper.multiscale import LEVELS, WAVELET
from ...pipelines.stage import Record, Stage, Streaming, scaled
from ..decimate import DECIMATE
from ..segment import heart_rate_of
from .beat_search import CANDIDATE, CANDIDATES, CONTOUR, pairing_of, segmenter_of

SWT = Stage(
    name="swt",
    source="multiscale",
    inputs={"push": DECIMATE},
    c=Streaming("stethos_scales"),
    record=Record(np.int32, LEVELS + 1, "stethos_scales_row"),
    reference=lambda x: swt.swt(x, swt.filters(WAVELET), LEVELS),
    fixed=lambda x: fixed_swt.swt(x, fixed_swt.filters_q15(WAVELET), LEVELS),
    to_float=DECIMATE.to_float,
    min_snr_db=70,
)

MULTISCALE = Stage(
    name="multiscale",
    source="multiscale",
    inputs={"push": SWT},
    c=Streaming("stethos_multiscale"),
    record=Record(np.int32),
    reference=multiscale.multiscale_product,
    fixed=fixed_multiscale.multiscale_product,
    to_float=scaled(fixed_multiscale.BITS),
    min_snr_db=45,
)

GROUP_DELAY = Stage(
    name="group_delay",
    source="group_delay",
    inputs={"push": MULTISCALE},
    c=Streaming("stethos_group_delay"),
    record=CANDIDATE,
    reference=group_delay.candidates,
    fixed=fixed_group_delay.candidates,
    min_snr_db=50,
    events=CANDIDATES,
)

PAIRING = pairing_of(GROUP_DELAY, "paper")

MIXTURE = replace(
    PAIRING,
    name="mixture",
    source="mixture",
    inputs={"push": PAIRING, "contour": CONTOUR},
    c=Streaming("stethos_mixture"),
    reference=mixture.score_beats,
    fixed=fixed_mixture.score_beats,
    min_snr_db=15,
)

BEAT_PRIOR = replace(
    MIXTURE,
    name="beat_prior",
    source="beat_prior",
    inputs={"push": MIXTURE},
    c=Streaming("stethos_beat_prior", init=""),
    reference=beat_prior.with_prior,
    fixed=fixed_beat_prior.with_prior,
)

SEGMENT_RAO = replace(segmenter_of(BEAT_PRIOR, "rao"), method="paper", handler="segment_paper")
HEART_RATE_RAO = heart_rate_of(SEGMENT_RAO)


def _without_prior(stage: Stage) -> Stage:
    return replace(stage, method="paper_strict", default_until="0.1.0", former_method="paper")


SEGMENT_PAPER = _without_prior(segmenter_of(MIXTURE, "paper"))
HEART_RATE_PAPER = _without_prior(heart_rate_of(SEGMENT_PAPER))
