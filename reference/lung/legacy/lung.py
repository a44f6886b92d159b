"""The feedforward canceller: an MLP says what fraction of each low band is heart, to be removed.

Nothing is taken from the bins at 250 Hz and above, where most of a wheeze or a crackle lies.
"""

from numpy.typing import NDArray

from ...arrays import Complexes, Floats, Number
from ...models.model import Model
from ..lung_resynthesis import remove
from ..lung_spectrum import AHEAD
from .lung_features import EDGES, WIDTHS

MASKS = 9
BINS = int(EDGES[MASKS])


def per_bin(masks: NDArray[Number]) -> NDArray[Number]:
    """From the model's rows, the mask of each bin in each frame that holds any input."""
    return masks[AHEAD:].repeat(WIDTHS[:MASKS], axis=1)


def cancel_heart(features: Floats, spectra: Complexes, x: Floats, model: Model) -> Floats:
    """`x` less the heart's part of its `spectra`."""
    return remove(x, spectra, per_bin(model.scores(features).clip(0, 1)))
