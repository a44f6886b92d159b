"""What a user says of their own code, and the function that it comes to on a core."""

import os
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from ...common.errors import StethosError
from ...common.files import PathLike
from ..building.compiler import find_compiler
from ..building.cores import Core
from ..building.image import Image, Symbol
from ..running.session import LARGEST_BLOCK
from .binaries import read_image
from .build import build_image
from .entry import Prototype, check_init, find_function, prototype_of
from .samples import check_sample

Paths = Iterable[PathLike] | PathLike


@dataclass(frozen=True)
class Function:
    """A function of an image, to be called on each `block` samples after one call of `init`.

    `origin` names the compiler that built the image, or the file that it was read from.
    """

    image: Image
    entry: Symbol
    init: Symbol | None
    prototype: Prototype
    block: int
    origin: str


@dataclass(frozen=True)
class OwnCode:
    """Either the files `c`, which are built with `cc`, or the image `elf` that the user linked."""

    c: list[Path]
    elf: PathLike | None
    entry: str
    init: str | None
    include: list[Path]
    block: int
    sample: str | None
    cc: str | None
    cflags: str

    def __post_init__(self) -> None:
        if not 1 <= self.block <= LARGEST_BLOCK:
            raise StethosError(f"the block must be 1 to {LARGEST_BLOCK} samples, not {self.block}")
        check_sample(self.sample)
        if self.elf is None and not self.c:
            raise StethosError("--entry needs --c or --elf")
        for option in ("c", "include", "cc", "cflags") if self.elf is not None else ():
            if getattr(self, option):
                raise StethosError(f"--elf is already built, so it takes no --{option}")

    def on(self, core: Core) -> Function:
        """Build the code for `core`, or check that the image is for it."""
        names = [self.entry] if self.init is None else [self.entry, self.init]
        if self.elf is None:
            compiler = find_compiler(self.cc, self.cflags)
            image, names = build_image(self.c, self.include, names, core, compiler)
            origin, where = compiler.name, ", ".join(map(str, self.c))
        else:
            image = read_image(Path(self.elf), core)
            origin, where = Path(self.elf).name, os.fspath(self.elf)
        functions = [name for name, symbol in image.symbols.items() if image.is_function(symbol)]
        entry, *init = (image.symbols[find_function(name, functions, where)] for name in names)
        for each in init:
            check_init(image, each)
        prototype = prototype_of(image, entry, self.sample)
        return Function(image, entry, next(iter(init), None), prototype, self.block, origin)


def paths(given: Paths) -> list[Path]:
    return [Path(given)] if isinstance(given, str | os.PathLike) else list(map(Path, given))
