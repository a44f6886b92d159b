"""The flags with which a user's code, and the libraries under it, are compiled for a core."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

from ..building.compiler import Compiler, target_flags
from ..building.cores import Core
from . import libraries
from .endings import CPP, SKETCH

_COMMON = (
    "-O2 -DNDEBUG -fomit-frame-pointer -fno-math-errno -fno-sanitize=undefined"
    " -fno-stack-protector -ffunction-sections -fdata-sections -fno-unwind-tables"
    " -fno-asynchronous-unwind-tables -DARM_MATH_LOOPUNROLL"
)
_FPU = {
    "cortex-m4": ("+vfp4d16sp", "-mfpu=fpv4-sp-d16"),
    "cortex-m33": ("+fp_armv8d16sp", "-mfpu=fpv5-sp-d16"),
}
"""For zig and for GCC: the single-precision unit that nearly all chips with these cores have."""

_FOR_THE_MACHINE = re.compile(r"-m|-O|--?specs=|-f(no-)?short-(enums|wchar)")


@dataclass(frozen=True)
class Toolchain:
    """With `hard_float`, floats are passed in the registers of a core's floating-point unit."""

    compiler: Compiler
    core: Core
    hard_float: bool = True

    @property
    def target(self) -> list[str]:
        flags, compiler = target_flags(self.core, self.compiler), self.compiler
        if self.core.name not in _FPU or "-mfloat-abi=soft" in compiler.flags:
            return flags
        is_hard = self.hard_float and "-mfloat-abi=softfp" not in compiler.flags
        zig, gcc = _FPU[self.core.name]
        if not compiler.is_zig:
            return [*flags, gcc, f"-mfloat-abi={'hard' if is_hard else 'softfp'}"]
        flags = [f + "hf" * (is_hard and f.endswith("-eabi")) for f in flags]
        flags = [f + zig * f.startswith("-mcpu=") for f in flags]
        return flags if is_hard else [*flags, "-mfloat-abi=softfp"]

    @property
    def machine_flags(self) -> list[str]:
        """Those of the user's flags that the C and C++ libraries must share."""
        return list(filter(_FOR_THE_MACHINE.match, self.compiler.flags))

    def arguments(self, file: Path, flags: Iterable[str], folders: Sequence[Path]) -> list[str]:
        """How to compile `file`, in the language of its ending and with `flags` added."""
        is_cpp = file.suffix in CPP
        usual = [*self.target, *_COMMON.split(), "-std=gnu++17" if is_cpp else "-std=gnu11"]
        own = [f for f in flags if not f.startswith("-std=") or ("++" in f) == is_cpp]
        includes = [f"-I{folder}" for folder in folders]
        if self.compiler.is_zig:
            includes += ["-fhosted", *libraries.zig_headers(self.core, is_cpp)]
        if is_cpp:
            usual.append("-fno-threadsafe-statics")
        if file.suffix == SKETCH:
            includes += ["-include", "Arduino.h"]
        # Without a language, g++ would take C for C++, and no compiler knows a sketch.
        language = ["-x", "c++"] if is_cpp else ["-x", "c"] * (file.suffix == ".c")
        return [*usual, *own, *includes, *language, str(file)]
