"""Ways to reach a vector runner: a serial port, the host, or a simulated board."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Protocol

import serial

from ...codegen.library.gathering import Files
from ...common.errors import StethosError
from ..building.compiler import Compiler, build_image, build_library, harness_file
from ..building.cores import Core
from ..building.image import Image
from ..machine.emulator import BLOCK_LIMIT, SCRATCH, Machine
from ..running.host_process import HostProcess

_WIRE_BYTES, _MEMORY_BYTES = 4 << 20, 4 << 20


class Link(Protocol):
    """`timeout_s` is how long the other end may be silent."""

    timeout_s: float

    def send(self, data: bytes) -> None: ...

    def receive(self) -> bytes:
        """Whatever has arrived, after at most a short wait."""


class SerialLink:
    """`port` is a device, or any URL that pyserial knows."""

    def __init__(self, port: str, baud: int, timeout_s: float) -> None:
        self.timeout_s = timeout_s
        with _failing("cannot open the port"):
            self._port = serial.serial_for_url(port, baud, timeout=0.05, write_timeout=timeout_s)

    def send(self, data: bytes) -> None:
        with _failing("cannot send"):
            self._port.write(data)

    def receive(self) -> bytes:
        with _failing("cannot receive"):
            return bytes(self._port.read(max(1, self._port.in_waiting)))

    def close(self) -> None:
        with _failing("cannot close the port"):
            self._port.close()


@contextmanager
def _failing(what: str) -> Iterator[None]:
    try:
        yield
    except (OSError, ValueError, OverflowError) as error:
        raise StethosError(f"{what}: {getattr(error, 'strerror', None) or error}") from error


class BuiltLink:
    """The runner in `files`, built for `core` and simulated, or without one, for the host."""

    timeout_s = 0.0

    def __init__(self, files: Files, core: Core | None, compiler: Compiler) -> None:
        files = files | {"src/harness_link.c": harness_file("link.c")}
        self._machine: Machine | HostProcess
        self._call: Callable[..., int]
        if core:
            image = build_image(
                files, core, ["harness_link_open", "harness_link_exchange"], compiler
            )
            self._machine, self._wire = Machine(Image(image, core)), SCRATCH
            # The self-test is seconds of audio in one call.
            self._call = partial(self._machine.call, block_limit=4 * BLOCK_LIMIT)
        else:
            self._machine = HostProcess(build_library(files, compiler), _WIRE_BYTES + _MEMORY_BYTES)
            self._wire, self._call = self._machine.scratch, self._machine.call
        self._call("harness_link_open", self._wire + _WIRE_BYTES, _MEMORY_BYTES)
        self._arrived = b""

    def send(self, data: bytes) -> None:
        self._machine.write(self._wire, data)
        size = self._call("harness_link_exchange", self._wire, len(data), _WIRE_BYTES)
        self._arrived += self._machine.read(self._wire + len(data), min(size, _WIRE_BYTES))

    def receive(self) -> bytes:
        data, self._arrived = self._arrived, b""
        return data

    def close(self) -> None:
        if isinstance(self._machine, HostProcess):
            self._machine.close()
