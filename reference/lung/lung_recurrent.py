"""The default canceller: a recurrent network says what fraction of each band is heart.

It reads 64 ms beyond the frame that it masks.
"""

from ..arrays import Complexes, Floats
from ..mask_network import Design
from .lung_bands import WIDTHS, floors
from .lung_resynthesis import remove
from .lung_spectrum import AHEAD, OVERLAP

DESIGN = Design(floors(), units=24, ahead=AHEAD, lead_in=OVERLAP - 1)


def cancel_heart(masks: Floats, spectra: Complexes, x: Floats) -> Floats:
    """`x` less the heart sound in its `spectra`, given the rows of `mask_network.masks`."""
    return remove(x, spectra, masks[AHEAD:].repeat(WIDTHS, axis=1))
