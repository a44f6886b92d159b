"""How much stack the C behind an export's header needs."""

import math

import numpy as np

from ...codegen.library.gathering import Files
from ...reference import RATE
from ...reference.arrays import Ints
from ..building.compiler import ZIG, Compiler, build_image, harness_file
from ..building.cores import CORES, Core
from ..building.image import Image
from ..machine.emulator import BLOCK_LIMIT, SCRATCH, Machine
from ..signals import demo_recording

MARGIN = 1.75
"""For other cores, compilers and flags, and for paths that the recording does not take. GCC with
canaries and profiling hooks, or without optimisation, uses about 1.6 times as much."""

_STEP = 256
_PROBE_RATE = 16000
_PROBE_S = 6.0


def stack_needed(files: Files) -> int:
    """What a Cortex-M4 uses, with the margin, rounded up."""
    return _STEP * math.ceil(stack_used(files, CORES["cortex-m4"]) * MARGIN / _STEP)


def stack_used(files: Files, core: Core, compiler: Compiler = ZIG) -> int:
    """The most bytes in the self-test, and in a recording with every handler set."""
    probe = files | {"src/harness_stack_probe.c": harness_file("stack_probe.c")}
    image = build_image(
        probe, core, ["harness_probe_self_test", "harness_probe_recording"], compiler
    )
    machine = Machine(Image(image, core))
    samples = _recording()
    machine.write(SCRATCH, samples.astype("<i4").tobytes())
    limit = 40 * BLOCK_LIMIT  # Each call is seconds of audio, perhaps through every stage.
    machine.call("harness_probe_self_test", block_limit=limit)
    machine.call("harness_probe_recording", SCRATCH, len(samples), block_limit=limit)
    return machine.stack_bytes()


def _recording() -> Ints:
    """A quiet 32-bit heart with mains hum, so that every part of the front end is at work."""
    heart = np.repeat(demo_recording(_PROBE_S), _PROBE_RATE // RATE)
    hum = 1000 * np.sin(2 * np.pi * 50 * np.arange(len(heart)) / _PROBE_RATE)
    return np.asarray(np.round((heart + hum) * 2**12), np.int64)
