"""Fits the default canceller's network, and the feedforward one's on the same kind of example."""

from collections.abc import Sequence

import numpy as np

from ...codegen.models.model_file import StoredModel
from ...codegen.stages.lung import LUNG_MASKS
from ...reference.lung.lung_bands import COUNT, WIDTHS
from ...reference.lung.lung_recurrent import DESIGN
from ...reference.lung.lung_spectrum import HOP, SIZE
from ..dataset import Recording
from ..masks.errors import Spectrum
from ..masks.network import Plan, fit_masks
from ..recipe import Context
from .examples import Examples
from .feedforward import fit_feedforward
from .mixing import Sources

PLAN = Plan(
    LUNG_MASKS,
    DESIGN,
    Spectrum(SIZE, HOP, SIZE, np.arange(COUNT).repeat(WIDTHS)),
    hidden=72,
    first_slope=0.0,
    enough=0.02,
    protection=1.2,
    most_examples=8000,
    piece_frames=160,
    piece_steps=9000,
    whole_steps=1500,
)


def fit(recordings: Sequence[Recording], context: Context) -> dict[str, StoredModel]:
    sources = Sources.among(recordings)
    draw, used = Examples(sources).draw, [*sources.lungs, *sources.hearts]
    return fit_masks(PLAN, draw, used, context) | fit_feedforward(draw, used, context)
