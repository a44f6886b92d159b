"""Names for the array types that every layer passes around."""

from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Singles = NDArray[np.float32]
Complexes = NDArray[np.complex128]
Ints = NDArray[np.int64]
Samples = NDArray[np.int16]
Flags = NDArray[np.bool_]

Number = TypeVar("Number", np.float64, np.int64)
"""Types the searches that only compare and pick, which the float and the integer layer share."""
