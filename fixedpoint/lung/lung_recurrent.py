"""The default canceller's last stage, which subtracts what the masks mark as heart sound."""

from ...reference.arrays import Ints
from ...reference.lung.lung_bands import WIDTHS
from ...reference.lung.lung_recurrent import DESIGN
from ...reference.lung.lung_spectrum import AHEAD
from ..arith import Constants
from ..mask_network import BITS, design_constants
from .lung_resynthesis import remove


def cancel_heart(masks_q15: Ints, spectra: Ints, x: Ints) -> Ints:
    """Samples `x` less the heart sound in their `spectra`, in int16."""
    return remove(x, spectra, masks_q15[AHEAD:].repeat(WIDTHS, axis=1), BITS)


def c_constants() -> Constants:
    return design_constants("lung_recurrent", DESIGN)
