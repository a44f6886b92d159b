"""Fits the default denoiser's network."""

from collections.abc import Sequence

from ...codegen.models.model_file import StoredModel
from ...codegen.stages.denoise import DENOISE_MASKS
from ...reference.bands import BAND_OF_BIN
from ...reference.denoise.denoise_recurrent import DESIGN
from ...reference.stft import DEFAULT
from ..dataset import Recording
from ..masks.errors import Spectrum
from ..masks.network import Plan, fit_masks
from ..recipe import Context
from .examples import Sources

PLAN = Plan(
    DENOISE_MASKS,
    DESIGN,
    Spectrum(DEFAULT.window(), DEFAULT.hop(), DEFAULT.size(), BAND_OF_BIN),
    hidden=40,
    first_slope=-1.6,
    enough=0.025,
    protection=3.5,
    most_examples=10000,
    piece_frames=448,
    piece_steps=7000,
    whole_steps=1000,
)


def fit(recordings: Sequence[Recording], context: Context) -> dict[str, StoredModel]:
    sources = Sources(recordings)
    return fit_masks(PLAN, sources.example, sources.used, context)
