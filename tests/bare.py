"""Calls single kernels on a simulated core, with arrays for their pointers."""

from functools import cache

import numpy as np
from support import CHECKED

from stethos.board_sim.building.compiler import ZIG, build_image
from stethos.board_sim.building.cores import CORES
from stethos.board_sim.building.image import Image
from stethos.board_sim.machine.emulator import SCRATCH, Machine
from stethos.codegen.library.gathering import with_kernels
from stethos.codegen.models.model_c import model_files

PATHS = "cortex-m4", "cortex-m0plus", "rv32imc"
"""A core for each implementation. The last runs the plain C, and traps on a false range claim."""

_FENCE = b"\x5a" * 16


@cache
def _image(core, files, keep, compiler=None):
    compiler = compiler or (ZIG if CORES[core].is_arm else CHECKED)
    return Image(build_image(with_kernels(dict(files)), CORES[core], keep, compiler), CORES[core])


class Bare:
    """The functions `keep` of `source`, or of the library's files that it includes."""

    def __init__(self, core, source, *keep, files=(), compiler=None):
        self.machine = Machine(_image(core, (("src/bare.c", source), *files), keep, compiler))
        self._free = SCRATCH
        self._fences = []

    def put(self, values, dtype, skew=0):
        """The address of a copy of `values`, `skew` bytes past a word boundary and fenced in."""
        data = np.asarray(values).astype(dtype).tobytes()
        start = self._free + skew + len(_FENCE)
        self.machine.write(start - len(_FENCE), _FENCE + data + _FENCE)
        self._fences += [start - len(_FENCE), start + len(data)]
        self._free = (start + len(data) + len(_FENCE) + 3) & ~3
        return start

    def room(self, count, dtype, skew=0):
        return self.put(np.full(count, -0x5B5B), dtype, skew)

    def get(self, address, count, dtype):
        """Values from memory, once it is seen that nothing wrote beyond an array."""
        assert all(self.machine.read(at, len(_FENCE)) == _FENCE for at in self._fences)
        data = self.machine.read(address, count * np.dtype(dtype).itemsize)
        return np.frombuffer(data, dtype).astype(np.int64)

    def call(self, function, *arguments):
        return self.machine.call(function, *map(int, arguments))


def model_scores(core, model, features):
    """The scores that the generated C of the integer `model` gives for each row of `features`."""
    files = model_files("test", model).items()
    bare = Bare(core, '#include "stethos/models/test.h"\n', "stethos_test_model", files=files)
    rows, scores = bare.put(features, np.int32), bare.room(len(features) * model.outputs, np.int32)
    for row in range(len(features)):
        offsets = 4 * row * model.inputs, 4 * row * model.outputs
        bare.call("stethos_test_model", rows + offsets[0], scores + offsets[1])
    return bare.get(scores, len(features) * model.outputs, np.int32).reshape(len(features), -1)


def extremes(rng, rows, width):
    """Rows of the two most distant 32-bit values."""
    return rng.choice([-(2**31), 2**31 - 1], (rows, width))
