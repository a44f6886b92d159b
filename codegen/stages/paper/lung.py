"""Heart-sound cancellation after Charleston-Villalobos et al."""

from dataclasses import replace

import numpy as np

from ....fixedpoint.lung.paper import heart_modes as fixed_heart_modes
from ....fixedpoint.lung.paper import lung_paper as fixed_paper
from ....reference.lung.paper import heart_modes
from ....reference.lung.paper import lung_paper as paper
from ...pipelines.stage import SAMPLE, Record, Stage, Streaming

HEART_MODES = Stage(
    name="heart_modes",
    source="heart_modes",
    c=Streaming("stethos_heart_modes", flushes=True),
    record=Record(np.int16, 2, "stethos_modal_sample"),
    reference=heart_modes.heart_modes,
    fixed=fixed_heart_modes.heart_modes,
    signal=lambda rows: rows[:, heart_modes.SLOW],
    min_snr_db=35,
)


def lung_paper(settings: paper.Settings) -> Stage:
    start, end = settings.hold or (0, 0)
    return Stage(
        name="lung_paper",
        source="lung_paper",
        inputs={"push": HEART_MODES},
        c=Streaming(
            "stethos_lung_paper",
            f"stethos_lung_paper_init(self, {settings.warping:d}, {start}, {end});",
            flushes=True,
        ),
        record=SAMPLE,
        reference=lambda modes: paper.cancel_heart(modes, settings),
        fixed=lambda modes: fixed_paper.cancel_heart(modes, settings),
        job="lung",
        method="paper",
        min_snr_db=25,
        meaning="The lung sound without the heart sounds, as samples at STETHOS_RATE_HZ. A sample"
        " leaves 800 ms after it came. After stethos_flush, as many have come out as went in.",
    )


LUNG_PAPER = lung_paper(paper.Settings())
LUNG_PAPER_WARPED = replace(
    lung_paper(paper.Settings(warping=True)), name="lung_paper_warped", job=""
)
