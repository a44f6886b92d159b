"""Which values a layer reads. The float and the integer layers share this, since it only picks.

A tensor is a flat row of values, with its last axis running fastest. Layers take many rows at once.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product

import numpy as np
from numpy.typing import NDArray

from ..arrays import Ints, Number


@dataclass(frozen=True)
class Axis:
    """A kernel slides along `size` inputs and gives `count` outputs. It starts `padding` early."""

    size: int
    count: int
    kernel: int = 1
    stride: int = 1
    dilation: int = 1
    padding: int = 0

    def positions(self, tap: int) -> Ints:
        """The input that a tap of the kernel meets for each output. Padding is at `size`."""
        at = np.arange(self.count) * self.stride + tap * self.dilation - self.padding
        return np.where((at >= 0) & (at < self.size), at, self.size)


@dataclass(frozen=True)
class Window:
    """A kernel that slides down and across each of some images, whose last axis is the channel."""

    images: int
    down: Axis
    across: Axis
    channels: int

    @property
    def pixels(self) -> int:
        """The positions of the kernel in all images."""
        return self.images * self.down.count * self.across.count

    @property
    def taps(self) -> int:
        return self.down.kernel * self.across.kernel

    def under_taps(self, x: NDArray[Number], padding: float) -> Iterator[NDArray[Number]]:
        """For each tap of the kernel, the values under it, by row, pixel and channel."""
        images = x.reshape(-1, self.down.size, self.across.size, self.channels)
        padded = np.pad(images, [(0, 0), (0, 1), (0, 1), (0, 0)], constant_values=padding)
        for row, column in product(range(self.down.kernel), range(self.across.kernel)):
            under = padded[:, self.down.positions(row)[:, None], self.across.positions(column)]
            yield under.reshape(len(x), self.pixels, self.channels)

    def taps_inside(self) -> Ints:
        """For each pixel, as a column: how many taps lie on the image and not on its padding."""
        down, across = (
            np.sum([axis.positions(tap) < axis.size for tap in range(axis.kernel)], axis=0)
            for axis in (self.down, self.across)
        )
        return np.tile(np.outer(down, across).reshape(-1, 1), (self.images, 1))


@dataclass(frozen=True)
class View:
    """Some values of a tensor in some order: from `start`, with a step along each axis."""

    start: int
    shape: tuple[int, ...]
    steps: tuple[int, ...]

    @property
    def size(self) -> int:
        return math.prod(self.shape)

    def indices(self) -> Ints:
        at = np.array(self.start)
        for count, step in zip(self.shape, self.steps, strict=True):
            at = at[..., None] + step * np.arange(count)
        return at.ravel()

    def is_all_of(self, size: int) -> bool:
        """Whether it is a whole tensor of that size, in its own order."""
        return self.size == size and np.array_equal(self.indices(), np.arange(size))
