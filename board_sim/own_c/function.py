"""A user's `void f(const int16_t *in, int16_t *out, size_t n)`, as firmware to profile."""

from collections.abc import Collection

import numpy as np

from ...codegen.pipelines.pipeline import Pipeline
from ...codegen.pipelines.stage import SAMPLE, Stage, Streaming
from ...reference.arrays import Samples
from ..board_memory import Memory
from ..building.image import Image
from ..machine.emulator import BLOCK_LIMIT, SCRATCH, FirmwareError, Machine
from ..running.firmware import HARNESS
from ..running.session import LARGEST_BLOCK, POISON

_GUARD = bytes([POISON]) * 4096
_IN = SCRATCH
_OUT = _IN + 2 * LARGEST_BLOCK + len(_GUARD)


class FunctionFirmware:
    """It looks like a pipeline of one stage, named `entry`. `init` is called once, before that.

    The buffers of `block` samples are the caller's, so they are no part of its RAM. `outputs` has
    what each call wrote.
    """

    def __init__(self, image: Image, entry: str, init: str | None, block: int) -> None:
        self.image, self.entry, self.init, self.block = image, entry, init, block
        self.pipeline = Pipeline([Stage(entry, "", Streaming(""), SAMPLE, np.asarray, np.asarray)])
        self.flash_bytes = image.flash_bytes
        self.state_bytes = {entry: 0}  # Its state is static, and is found from its code.
        self.roots = {entry: [entry, *filter(None, [init])]}
        self.outputs: list[Samples] = []

    def start(self, capture: Collection[Stage] = (), memory: Memory | None = None) -> "_Session":
        return _Session(self, memory)


class _Session:
    def __init__(self, firmware: FunctionFirmware, memory: Memory | None) -> None:
        self._firmware = firmware
        owners = {firmware.entry: firmware.entry, "harness_capture": HARNESS}
        self.machine = Machine(firmware.image, owners, memory)
        self._guard = _OUT + 2 * firmware.block
        self.machine.write(self._guard, _GUARD)
        if firmware.init:
            self.machine.call(firmware.init)

    def push(self, samples: Samples) -> None:
        """The last block may be short. Silence follows it, for code that counts on whole ones."""
        entry, block = self._firmware.entry, self._firmware.block
        self.machine.write(_IN, samples.astype("<i2").tobytes().ljust(2 * block, b"\0"))
        self.machine.write(_OUT, bytes(2 * block))
        limit = BLOCK_LIMIT + 20_000 * block
        self.machine.call(entry, _IN, _OUT, len(samples), block_limit=limit)
        if self.machine.read(self._guard, len(_GUARD)) != _GUARD:
            raise FirmwareError(
                f"{entry} wrote beyond the {block} samples of its output; --block sets their number"
            )
        self._firmware.outputs.append(np.frombuffer(self.machine.read(_OUT, samples.nbytes), "<i2"))

    def finish(self) -> None:
        """Nothing is pending, since each call gives all of its samples."""
