"""The default denoiser: a recurrent network says what fraction of each band is noise.

It reads nothing beyond the frame that it masks, so it adds no delay to that of the resynthesis.
"""

from ..arrays import Complexes, Floats
from ..bands import BAND_OF_BIN, FLOORS, LEAD_IN
from ..mask_network import Design
from ..resynthesis import remove

DESIGN = Design(FLOORS, units=16, ahead=0, lead_in=LEAD_IN)


def denoise(masks: Floats, spectra: Complexes, x: Floats) -> Floats:
    """`x` with less noise, given its spectra and the rows of `mask_network.masks`."""
    return remove(x, spectra, masks[:, BAND_OF_BIN])
