"""What the envelope and paper segmenters share: from candidate sounds to final intervals."""

import numpy as np

from ....fixedpoint.segment.paper.search import beat_search as fixed_beat_search
from ....fixedpoint.segment.paper.search import contour as fixed_contour
from ....fixedpoint.segment.paper.search import pairing as fixed_pairing
from ....fixedpoint.segment.paper.search import period as fixed_period
from ....fixedpoint.segment.paper.search import timeline as fixed_timeline
from ....fixedpoint.segment.paper.search.contour import BITS
from ....reference.segment.paper.search import beat_search, contour, pairing, period, timeline
from ...pipelines.stage import INTERVAL, INTERVALS, Events, Record, Stage, Streaming, scaled
from ..decimate import DECIMATE
from ..segment import SEGMENT_MEANING

CANDIDATE = Record(np.int32, 5, "stethos_candidate")
CANDIDATES = Events((pairing.PEAK,), 1)


CONTOUR = Stage(
    name="contour",
    source="contour",
    inputs={"push": DECIMATE},
    c=Streaming("stethos_contour"),
    record=Record(np.int16, 4, "stethos_contour_frame"),
    reference=contour.contour,
    fixed=fixed_contour.contour,
    to_float=scaled(BITS),
    min_snr_db=65,
)

PERIOD = Stage(
    name="period",
    source="period",
    inputs={"push": CONTOUR},
    c=Streaming("stethos_period", flushes=True),
    record=Record(np.int32, period.STRENGTHS.stop, "stethos_periods"),
    reference=period.periods,
    fixed=fixed_period.periods,
    to_float=scaled(BITS, period.STRENGTHS),
    signal=lambda rows: rows[:, period.STRENGTHS],
    min_snr_db=25,
)


def pairing_of(candidates: Stage, method: str) -> Stage:
    return Stage(
        name=f"pairing_{method}",
        source="pairing",
        inputs={"push": candidates, "contour": CONTOUR},
        c=Streaming("stethos_pairing"),
        record=Record(np.int32, pairing.KNOWN + 1, "stethos_beat"),
        reference=pairing.pair,
        fixed=fixed_pairing.pair,
        to_float=scaled(BITS, slice(pairing.SCORE, pairing.KNOWN)),
        signal=lambda rows: rows[:, pairing.SCORE],
        min_snr_db=15,
        events=Events((pairing.S1.start, pairing.S2.start), 1),
    )


def segmenter_of(beats: Stage, method: str) -> Stage:
    """The search through the possible `beats`, and then the timeline, which is returned."""
    search = Stage(
        name=f"beat_search_{method}",
        source="beat_search",
        inputs={"beats": beats, "push": PERIOD},
        c=Streaming("stethos_beat_search"),
        record=Record(np.int32, timeline.WIDTH, "stethos_proposal"),
        reference=beat_search.search,
        fixed=fixed_beat_search.search,
        min_snr_db=40,
        events=Events((timeline.NOW, timeline.PEAK), 1, (timeline.STATE,)),
    )
    return Stage(
        name=f"segment_{method}",
        source="timeline",
        inputs={"push": search},
        c=Streaming("stethos_timeline"),
        record=INTERVAL,
        reference=timeline.intervals,
        fixed=fixed_timeline.intervals,
        min_snr_db=40,
        events=INTERVALS,
        meaning=SEGMENT_MEANING,
        job="segment",
        method=method,
    )
