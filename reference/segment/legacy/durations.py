"""The search's costs up to release 0.2.0. It has no pauses, and reaches only to about 220 bpm."""

from dataclasses import replace

import numpy as np

from .. import viterbi
from ..durations import duration_table

PATH_COSTS = replace(
    viterbi.PATH_COSTS,
    durations=duration_table(np.geomspace(0.3, 1.6, 7), diastole_spread=0.12, diastole_reach=2.4),
    pauses=False,
)
