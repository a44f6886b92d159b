"""The flags that tell the jobs where samples were lost."""

import numpy as np

from ...reference.front_end import lost
from ..pipelines.stage import Record, Stage, Streaming

LOST = Stage(
    name="lost",
    source="lost",
    c=Streaming("stethos_lost"),
    record=Record(np.int8),
    reference=lost.lost_hops,
    fixed=lost.lost_hops,
    min_snr_db=100,
)
