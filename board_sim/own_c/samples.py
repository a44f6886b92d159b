"""The types of sample that a user's function may take and give."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...common.errors import StethosError
from ...reference.arrays import Floats


class SampleType(NamedTuple):
    dtype: np.dtype[Any]
    full_scale: float

    def encode(self, values: NDArray[Any]) -> NDArray[Any]:
        """Samples of this type from values whose full scale is 1."""
        if self.dtype.kind == "f":
            return values.astype(self.dtype)
        counts = np.rint(values * self.full_scale).clip(-self.full_scale, self.full_scale - 1)
        return np.asarray(counts, self.dtype)

    def decode(self, samples: NDArray[Any]) -> Floats:
        return samples.astype(np.float64) / self.full_scale


SAMPLE_TYPES = {
    "int16": SampleType(np.dtype("<i2"), 2.0**15),
    "int32": SampleType(np.dtype("<i4"), 2.0**31),
    "float": SampleType(np.dtype("<f4"), 1.0),
}


def check_sample(name: str | None) -> None:
    if name is not None and name not in SAMPLE_TYPES:
        raise StethosError(f"unknown sample type {name!r}; use {', '.join(SAMPLE_TYPES)}")
