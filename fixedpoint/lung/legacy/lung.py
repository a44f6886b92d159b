"""The feedforward canceller in integers. The model's scores are its masks."""

from ....reference.arrays import Ints
from ....reference.lung.legacy.lung import BINS, MASKS, per_bin
from ...arith import Constants
from ...models.model import SCORE_BITS, Model
from ..lung_resynthesis import remove


def cancel_heart(features: Ints, spectra: Ints, x: Ints, model: Model) -> Ints:
    """The samples `x` less the heart's part of their `spectra`, in int16."""
    masks = model.scores(features).clip(0, 1 << SCORE_BITS)
    return remove(x, spectra, per_bin(masks), SCORE_BITS)


def c_constants() -> Constants:
    return {"lung_masks": MASKS, "lung_bins": BINS}
